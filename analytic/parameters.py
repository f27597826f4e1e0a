"""The tuning constants of the analytic back-end.

Each is *derived* (it follows from a bound, from double precision or from a budget) or *fitted* (it was chosen
by trial, or by measuring a formula against its integral). Constants that belong to a published formula stay
with that formula.
"""

import math

# Budgets

BLOCK = 1_000_000
"""Derived: the entries of one work array, 16 MB. Longer lists of frequencies or points go in batches."""

MOST_MULTIPOLES = 3000
"""Derived: a dense system of this size takes about 1 GB, and a few seconds, to build and solve."""

MOST_NODES = 2_000_000
"""Derived: the quadrature nodes of one Sommerfeld integral, 32 MB for each array over them."""

# Bessel functions

BESSEL_ASYMPTOTIC = 1e8
"""Derived: from this |z| on, one term of the large-argument expansion is exact. SciPy soon gives NaN."""

MILLER_ORDERS = 60
"""Fitted: how far above the wanted order Miller's downward recurrence starts, to forget its rough start."""

NEARLY_STATIC = 1e-5
"""Derived: below this |k·wall|², a tube's R + sL at DC is good to 1e-10; the Bessel form loses L there."""

# Sommerfeld integrals

QUADRATURE_DECAY = 30.0
"""Derived: each error of the trapezoidal rule is kept below exp(−30), or 1e-13, close to round-off."""

PATH_GROWTH = 3.0
"""Fitted: an integrand may grow to exp(3) along its path, which costs about one digit."""

PANEL_NODES = 16
"""Derived: the Gauss nodes on each panel of a bent contour. See `PANEL_LENGTH`."""

PANEL_LENGTH = 2.0
"""Derived: a panel's length over its distance from any singularity. Its error is (1 + √2)^−32, or 6e-13."""

RESONANCE_MARGIN = 25
"""Fitted: how much nearer the origin the surface wave of several layers may lie than that of any one."""

EXPONENT_RANGE = 40
"""Derived: circles share a table of powers while their ratios stay within exp(4·40), far from overflow."""

BAND = 24
"""Fitted: how many frequencies share a contour. More would stretch it, and fewer would repeat its set-up."""

NEGLIGIBLE_MOMENT = 1e-13
"""Derived: higher moments of Carson's integral are dropped once they weigh less than its own error."""

CARSON_SERIES_LIMIT = 20.0
"""Fitted: at this a the series' round-off equals the asymptote's error. The customary 5 leaves 7 %."""

# The multipole series

USUAL_ERROR = 1e-7
"""Derived: what `exact` claims by default, a thousandth of the default `rtol` that it serves to judge."""

LEAST_ERROR = 1e-9
"""Fitted: the least that `exact` ever claims. Quadrature and round-off stay below it."""

TRUNCATION_MARGIN = 100
"""Fitted: covers the factor that the geometric bound on the first neglected order leaves out."""

TRUSTED_ORDER = 8
"""Fitted: up to this order, the geometric bound is cheaper to meet than to test."""

FIRST_TESTED_ORDER = 4
"""Fitted: below this order a doubling may change nothing by symmetry alone, so it proves no convergence."""

GAIN_MARGIN = 10
"""Fitted: covers the factor that the geometric bound leaves out of what one doubling gains."""

TAIL_MARGIN = 2
"""Fitted: covers a ratio of successive changes that is still rising, as it is where two metals touch."""

SLOWEST_RATIO = 0.99
"""Fitted: changes that do not shrink give an estimate of 200 times the last, which nobody would trust."""

FIELD_MARGIN = 2
"""Derived: twice a doubling's change covers a field whose error falls as slowly as order^−0.6."""

ROUND_OFF = 1e-15
"""Derived: the relative error of an entry of Z or P from rounding, about four units in the last place."""

CHEAP_UNKNOWNS = 200
"""Derived: up to this size, a few ms a frequency, the earth's admittance is refined beyond `rtol`."""

RESOLVED_NECK = 3
"""Fitted: from this order times η₁ + η₂ on, a series has resolved a neck, and its changes bound its error."""

NEUMANN_RATIO = 0.02
"""Fitted: the Neumann series beats a factorisation while each term is this much smaller than the last."""

NEUMANN_TAIL = 1e-13
"""Derived: the series stops at a term of this size, so the rest is round-off, even to an R far below X."""

PROBE_RADIUS = 1e-12
"""Derived: in m. Any radius gives the gradient; one this small never narrows the quadrature's sector."""

CHEBYSHEV_STRETCH = 1.5 * math.log(10)
"""Fitted: the length in ln ω of one Chebyshev series of a long sweep, 1.5 decades."""

CHEBYSHEV_NODES = 24
"""Derived: Z is analytic within π/2 of the ln ω axis, so on such a stretch 24 terms reach about 1e-8."""

# Wait's modal equation

PANEL_NODES = 16
"""Fitted: the Gauss nodes of one panel on the real λ axis."""

PANEL_RATIO = 2.0
"""Derived: on panels that grow by this ratio, a singularity near the origin leaves a tail of 5.8^−14."""

PANEL_PHASE = 12.0
"""Derived: the radians of cos(xλ) on one panel, which 16 nodes integrate to round-off."""

PANEL_TAIL = 1e-9
"""Fitted: the Legendre tail that a panel may have, over the whole integral. Its error is far smaller."""

MOST_BISECTIONS = 30
"""Derived: a singularity that this many do not resolve is within 1e-9 of the path."""

DIFFERENCE_STEP = 1e-7
"""Derived: the relative step of the slope in Newton's method, near the square root of round-off."""

TEM_EXCESS = 1e-7
"""Derived: a (γ/γ0)² − 1 below this is judged by its absolute error, since round-off bounds that."""

ROOT_TOLERANCE = 1e-6
"""Derived: Newton's method converges quadratically, so a relative move of this size leaves about 1e-10."""

MOST_CORRECTIONS = 12
"""Fitted: Newton's steps at one frequency. From a prediction it takes two or three."""

START_FREQUENCY = 100.0
"""Fitted: in Hz. Here a line's modes are quasi-TEM, and far from the surface wave, over any real soil."""

FIRST_EXCESS = 0.3 - 0.1j
"""Fitted: the (γ/γ0)² − 1 of a usual ground mode, about which the equation is first made linear."""

PREDICTION = 0.01
"""Fitted: how far a root may lie from its prediction, over its size."""

CONTRACTION = 0.1
"""Derived: a correction this far below the last puts any other root about ten times as far away."""

LONGEST_STEP = 0.7
"""Fitted: in ln f. About an octave."""

SHORTEST_STEP = 1e-6
"""Fitted: in ln f. A root that no such step can follow has ended."""

# Where a method warns

THIN_WIRE = 0.1
"""Derived: the proximity effect adds about 2·(radius/distance)² to a resistance, 2 % at this ratio."""

CONCENTRIC = 1e-6
"""Derived: centres closer than this, over the bore's radius, are concentric. The error is its square."""

DISPLACEMENT = 0.05
"""Fitted: the ωε/σ at which leaving out the displacement current costs 1 % of the earth's resistance."""

EQUIPOTENTIAL_LIMIT = 10
"""Fitted: the ωε/σ beyond which `exact` warns that the surface is no equipotential, as fem and mom do."""

HIGHEST_FREQUENCY = 1e7
"""Fitted: in Hz, the top of the band over which the methods were checked."""

QUASI_TEM_HEIGHT = 0.03
"""Fitted: the k·h·|Δ| at which a quasi-TEM attenuation is about 10 % off that of full-wave."""

DEEP_RETURN = 0.15
"""Fitted: the Carson's a up to which his leading term is within 3.5 % of his integral."""

SHALLOW_BURIAL = 0.25
"""Fitted: the Carson's a up to which Wedepohl's form is within 1.5 % of Pollaczek's integral."""

DE_CONTI_RANGES = ((0.1, 0), (1, 30))
"""Fitted: each |γ1|·D up to which, with a least |n²|, De Conti's forms are within 9 % of their integrals."""

DE_CONTI_CLOSE_PAIR = 100
"""Fitted: the |n²| above which they are that close at any |γ1|·D, for a spacing below the depths' sum."""

WEAK_EXCITATION = 0.8
"""Fitted: below this share of a TEM mode's current, the surface wave's own root may take more than a mode."""

WIDE_ANGLE = math.radians(75)
"""Fitted: the Carson's θ up to which a complex image is within 5 % of his integral, at any a."""

IMAGE_TRANSITION = (0.5, 30)
"""Fitted: the range of Carson's a in which a complex image of a wider pair is more than 5 % off."""

TOLERATED_ERROR = 0.05
"""Derived: a formula with no simple range warns at the error that `WIDE_ANGLE` allows the others."""

CHECKED_FREQUENCIES = 24
"""Fitted: at how many frequencies such a formula is set against its integral, at a small cost."""

DISPLACEMENT_ANGLE = 0.8
"""Derived: in radians. arg γ is π/4 in a soil that only conducts, and the stated ranges need that."""
