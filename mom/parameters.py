"""The tuning constants of `mom`.

A derived one follows from an error bound or a budget. A fitted one was set by trial. The shares of the
estimates were fitted on the campaign's cases alone, against `fem` at a far tighter tolerance.
"""

# The budget

MOST_CELLS = 8100
"""Derived: the kernel and one factorisation then take 0.8 GB."""
MOST_MAGNETIC_WAVE_CELLS = 6000
"""Derived: a wave's kernel is complex, and a magnetic rim adds up to half as many panels to it: 1.6 GB."""
MOST_PANELS = 7500
"""Derived: the two matrices of the panels of charge then take 0.9 GB."""
MOST_HARMONICS = 300
"""Derived: enough for 1e-6 between two wires whose gap is 1/2000 of their radius."""
SLOWEST_DECAY = 0.995
"""Derived: the factor between harmonics is kept below 1, so that their series ends."""
HIGHEST_LEVEL = 4
"""Derived: at 16 cells a patch, the budget still holds 500 patches."""
MOST_ADAPTATIONS = 40
"""Derived: as many halvings span twelve decades, from a skin to the edge of the soil."""
MOST_HALVINGS = 100
"""Derived: only a guard, since a panel cannot be halved so often in double precision."""
MOST_ENRICHMENTS = 120
"""Fitted: only a guard. If it is reached, the last change enters the estimate."""

# The kernels

SERIES_ORDER = 8
"""Derived with the next two: the highest moment of a cell that a far pair uses."""
FAR_CELLS = 2.5
"""Derived: the distance of two cells, over the sum of their radii, beyond which that series holds to 1e-6."""
FAR_POINT = 4.0
"""Derived: the same for a point, for 1e-7."""
FAR_PANELS = 6.0
"""Derived: the same for two panels, whose series ends at the fourth power."""
SMALL_STEP = 1e-3
"""Derived: three differences over so small a share of the span lose nine digits, and leave seven."""
SLIVER = 1e-8
"""Derived: with less area than this over its radius squared, a rim integral keeps under eight digits."""
KERNEL_MISS = 1e-3
"""Derived: ten times what Gauss's rule may err by, on flat cells that touch."""

# The patches

GROUND_WIDTH = 3000
"""Derived: in skin depths or sizes of the case. What lies beyond holds 1/3000² of the energy."""
GROUND_DEPTH = 14
"""Derived: in skin depths. The current there is down to 1e-6."""
CURRENT_REACH = 200
"""Fitted: in skin depths. Beyond it an indicator shows only the round-off of very flat cells."""
STEEP = 3.0
"""Fitted: the slope above which a side gets walls at its corners, since a line cannot bridge them."""
SHARP_TURN = 0.4
"""Fitted: in radians. A smaller turn is a kink in a curve, and a larger one a corner."""
MISFIT_SHARE = 0.3
"""Derived: how far an outline may stray from its line, over the patch's thickness, for lines not to cross."""
ROUGHNESS = 0.5
"""Fitted: the misfit of an outline over its distance, in units of √rtol. Its error is of second order."""
LONGEST_PATCH = 3.1
"""Fitted: over its distance from a conductor. Just above 3, so that quartering ends."""
THICKEST_SKIN = 3
"""Derived: in skin depths. Behind an exposed side, level 3 then has a cell for each."""
CORNER_REACH = 6
"""Fitted: the longest patch, over its distance from a corner, in which the bend of the current shows."""
LONE_SLIVER = 1e-4
"""Fitted: a conductor's area over its perimeter squared, below which all its patches pass by its middle."""
SCREENING = 0.1
"""Derived: |s|·σ·area·μ0/2π of a body, which is about the share of the field that its current cancels."""
DIPOLE_SHARE = 0.05
"""Fitted: of the tolerance, the loss round two opposite currents that the first patches need not follow."""
RIM_CORNER_STEPS = tuple(3.0**-power for power in range(1, 7))
"""Fitted: a magnetic rim's panels shrink so towards a corner, where the sheet's current is singular."""
RING_STEP = 0.2
"""Fitted against Bessel functions: the step in asinh(depth) at which three levels of rings reach 1e-7."""
FINEST_RING = 0.7
"""Fitted against Bessel functions: the depth, in skin depths, within which rings are evenly spaced."""

# A resistivity section

MOST_SEPARATE_CELLS = 24
"""Fitted: up to so many, each soil of a section is an area of its own. More are projected on the patches."""
LEAST_CONDUCTIVITY_SHARE = 0.2
"""Derived: of a patch's mean, the least that its projection may dip to, so that it stays smooth in 1/σ."""

# Waves

PHASE_OVER_DECAY = 2.6
"""Fitted: above this ratio of a wavenumber's parts, a wave outruns cells that are graded for a skin."""
SMALL_BODY = 3.0
"""Derived: in radians round its rim. A smaller body is under a radian across, and holds no wave."""
BOX_HEIGHTS = 1.5
"""Fitted: how far the box reaches to each side of an overhead conductor, over its height."""
UNSEEN_NEPERS = 8.0
"""Derived: the echo of an interface behind so much loss is 1e-7, so the box need not reach it."""
SCALED_DEPTH = 300
"""Derived: replaces `GROUND_DEPTH`, as a grazing wave dies slowly. Its echo goes as the inverse cube."""
SHOWN_STEPS = 4
"""Derived: about a wavelength, which a map of the current shows beneath and beside the conductors."""
WAVE_LEVELS = 4
"""Derived: for a wave's phase a fourth level gains as much as four times the patches would."""
PATCH_RADIANS = 1.5
"""Derived: the lattice's step. At an interface the last term of four levels is then 2e-5."""
LARGEST_PATCH_RADIANS = 2.2
"""Derived: the step at a loose tolerance, with which level 1 still has three cells to a wavelength."""
LATTICE_MARGIN = 0.3
"""Fitted: the thinnest part, in steps, that a cut along the lattice may leave."""
COARSEST_ROW = 3.3
"""Derived: in steps. In a thicker row, level 2 has too few cells for a wave to pass."""
STRONG_WAVE = 100
"""Fitted: in tolerances. With less of the line's power than this, rows may be thicker than a step."""
FAINT_WAVE = 0.1
"""Derived: in tolerances. A wave with less of the line's power is left to the indicators."""
FIELD_NEPERS = 10.0
"""Derived: a wave that has lost so much is under `FIELD_FLOOR`, and need not be followed to a point."""
WAVE_TRIES = ((1, MOST_CELLS // 20), (2, MOST_CELLS // 17), (2, MOST_CELLS // 9))
"""Derived: factors on the first patches' size, and how many of them leave room for four levels, or three."""
WAVE_SHARE = 0.3
"""Fitted with the next four, against the Sommerfeld integral: the weight of a small patch's indicator."""
WAVE_ONSET = 0.3
"""Fitted: in radians. What varies in a longer patch is mostly the wave, which the levels mend."""
WAVE_LIMIT = 5.0
"""Fitted: in radians. Four levels cannot follow a wave through a longer patch."""
ECHO_WEIGHT = 3.0
"""Fitted: the weight of such a patch if it is a row of the box, since it reflects all that reaches it."""
SCALED_SHARE = 0.4
"""Fitted: its weight along a scaled axis, where the wave dies within it."""
COLUMN_SHARE = 0.1
"""Fitted: of the threshold, above which a patch is cut across along with the rest of its column."""
WAVE_THRESHOLD = 10.0
"""Fitted: the factor on `FIRST_THRESHOLD` where there are four levels."""
WAVE_FORECASTS = {2: 0.008, 3: 0.003}
"""Fitted: the estimate that four levels will give, over the sum of the indicators at these levels."""
BULK_SHARE = 0.85
"""Fitted: the share of that sum whose patches are split when level 3 forecasts a shortfall."""
WAVE_ZONE_DECADES = 1.05
"""Fitted: the band of waves that one factorisation preconditions in the least time."""
WIDEST_BAND = 1.5
"""Fitted: the ratio of frequencies within which halving a band of waves would save no patches."""

# Adaptive refinement

FIRST_THRESHOLD = 0.9e-4
"""Fitted: the indicator above which a patch is split, which mostly meets an `rtol` of 1e-4 at once."""
THRESHOLD_POWER = 1.3
"""Fitted: how that threshold goes with the tolerance. There are more patches at a tighter one."""
SMOOTH_SHARE = 0.01
"""Fitted: what extrapolation leaves of the error of a patch over which the current varies little."""
CURVATURE_WEIGHT = 12
"""Derived: puts curvature on the same scale as slope, for a current that falls exponentially."""
UNRESOLVED_WEIGHT = 40
"""Fitted: extrapolation gains little in a patch of six skin depths, or whose current lies at one end."""
MARGIN = 0.75
"""Fitted: a further round aims at this share of the tolerance, so that it is mostly the last."""
IRREDUCIBLE_FACTOR = 2.4
"""Fitted: refinement ends within this factor of what no refinement removes."""
ZONE_DECADES = 2.05
"""Fitted: the band that one factorisation preconditions in the least time."""

# The estimate of Z

STEP_SHARE = 0.25
"""Derived: twice the last term of the extrapolation, which is an eighth of the step between two."""
INDICATOR_SHARE = 0.007
"""Fitted: of the indicators' sum, since steps may cancel between patches."""
WORST_PATCH_WEIGHT = 6
"""Fitted: the largest indicator counts so many times more in that sum, as its patch may hide a feature."""
TRUNCATION = 2e-6
"""Derived: the sum of what the soil's edges and the kernel's series cost."""
MINOR_SHARE = 0.01
"""Derived: of the tolerance, for the reduced-order model and for the harmonics, so that neither matters."""
MODEL_GAIN = 4
"""Derived: the weights of three levels sum to 3.1 in size, and carry the model's error. Four, twice that."""

# The panels of charge

CIRCLE_PANELS = 12
"""Fitted: the coarsest circle whose levels extrapolate."""
PANEL_GROWTH = 0.7
"""Fitted: how much a panel may lengthen for each metre that it lies from a shorter one."""
PANEL_LEVELS = (1, 2, 3, 4, 6, 8, 12, 16, 24)
"""Derived: each about triples the cost of the last."""
CHEAP_PANELS = 1200
"""Derived: so many panels take a tenth of a second, which is less than Z takes."""
CHEAP_MARGIN = 6
"""Fitted: while panels are cheap, C goes this far past the tolerance."""
OUTLINE_TRIES = ((0.05, 400), (0.2, 1000), (0.7, MOST_PANELS // 3))
"""Derived: shares of `rtol` to which corners and kinks are followed, and the panels that each may take."""
OUTLINE_SHARE = 0.7
"""Fitted: of that tolerance, what corners and kinks leave in C after extrapolation."""
PANEL_STEP_SHARE = 2.0
"""Derived: twice the last term of the extrapolation, for the terms that follow it."""
PANEL_FLOOR = 3e-6
"""Derived: the sum of what the thinning and the ground's edges cost."""
THINNING = 4e-6
"""Derived: coatings may touch, and lose this share so that their panels cannot cross."""
MIRROR_PANELS = 2
"""Fitted: a perfect ground has this many panels of current for each of charge, as Z has only three levels."""

# The earth's admittance: panels

EARTH_ORDERS = (4, 6)
"""Fitted: the nodes on a panel for the estimate, and for the answer."""
MOST_NODES = 3300
"""Derived: the eight complex matrices of a solve then take 1.4 GB."""
SCALING = complex(0.5**0.5, -(0.5**0.5))
"""Derived: exp(−jπ/4), by which a wave without loss decays as fast as its phase turns."""
BOX_MARGIN = 0.1
"""Fitted: of the features' width, what lies between them and the complex scaling."""
FAR_GROWTH = 10.0
"""Fitted: the ratio of the ends of a scaled panel, before any is refined."""
LEAST_REACH = 1000
"""Derived: in sizes of the box. What lies beyond holds 1/1000² of the conductors' own energy."""
FEATURE_LENGTHS = 3.0
"""Fitted: the longest panel, over its distance from a conductor or body, whose nodes still feel it."""
LEAST_CHORD = 0.89
"""Derived: over a panel's length. It lets a quarter of a circle pass, which order 4 fits to 1e-4."""
MOST_SLOPE_MISFIT = 0.2
"""Fitted: in radians. With more, a panel is too far from its interface for its indicator to hold."""
THIN_GAP = 0.05
"""Fitted: over a panel's length. Across a narrower gap, breaks face each other."""
SHORTEST_PANEL = 1e-12
"""Derived: over its distance from the origin. Its nodes then keep three digits of their spacing."""
SAMPLING_TURN = 0.004
"""Derived: in radians, just over that of a circle's polygon. So small a kink only samples a curve."""
CORNER_TURN = 0.1
"""Fitted: in radians. Panels shrink geometrically towards a sharper kink."""
CORNER_CUT = 0.25
"""Fitted: the ratio by which they shrink."""
CORNER_REACH_SHARE = 0.2
"""Derived: of a panel's length. A corner this near its end is at it; the next in a grading is farther."""

# The earth's admittance: quadrature

TABLE_LIMIT = 8.0
"""Derived with the next two: the largest argument of K0 whose series in the table holds to 1e-11."""
TABLE_STEP = 1 / 16
"""Derived: in the logarithm of the argument."""
TABLE_DEGREE = 8
"""Derived: of the series."""
FAR_RULE_ERROR = 1e-8
"""Derived: what a far panel's own nodes may err by. A contrast of 1e4 in the soil multiplies it."""
INTERVAL_NODES = 10
"""Derived with the next two: for 1e-10, since V's error enters the voltage times |b| times the height."""
INTERVAL_GROWTH = 3.0
"""Derived: the ratio of the ends of an interval, as seen from the kernel's singularity."""
INTERVAL_RADIANS = 10.0
"""Derived: |b| times the widest interval."""
FACING_GROWTH = 2.0
"""Derived: the growth for a target that faces a panel, for 1e-15."""
SPENT_KERNEL = 24.0
"""Derived: in nepers. K0 is then down to 1e-11."""
NEAREST_STEPS = 6
"""Derived: the steps converge quadratically for a target so close that its nearest point matters."""
PATH_NODES = 8
"""Derived: for 1e-9 on an interval of a voltage's path that is no longer than its distance from a panel."""
GAUSS_MISS = 1e-3
"""Derived: a panel that is missing, reversed or crossed costs up to ½, and the air's open ends 1e-4."""

# The earth's admittance: refinement and the estimate

CAPACITANCE_SHARE = 0.5
"""Derived: of the tolerance, for the equipotential C. What that does not use goes to the earth's part."""
LEAST_EARTH_SHARE = 0.3
"""Derived: of the tolerance, what the earth's part may use even where C has used it all."""
SOLVE_SHARE = 0.4
"""Derived: of that, for each solve of a sweep, since the weights of an interpolation sum to about 2."""
REACH_SHARE = 0.01
"""Derived: of a solve's tolerance, for the ground that is left out, so that it does not matter."""
SHOWN_SHARE = 0.25
"""Fitted: of the higher order's indicators, what its error may be where the two orders agree by chance."""
LOCKING_CONTRAST = 30
"""Derived with the next: an island locks by its contrast times (|b|·size)², times an error under 1e-4."""
LOCKING_SIZE = 0.01
"""Derived: |b| times its size. With less, that product stays small at the contrast of metal to rock."""
LOCKING_TURN = 0.5
"""Fitted: the jump of the unit normal at a corner that can lock a out of a whole island."""
UNLOCKED_SKINS = 5.0
"""Fitted: |b| times the longest panel at such a corner that lets it in. 20 is still too long."""
LOCKED_SHARE = 0.3
"""Fitted: of 1/n² of the poorest soil, a bound on what that costs ε0·P. A square bar of steel costs 0.05."""
NOISE_SHARE = 0.05
"""Fitted: of the bound on round-off, what is left as its terms cancel."""
VECTOR_WEIGHT = 0.1
"""Fitted: puts the indicators of a on the scale of those of φ."""
RESOLVED_SKINS = 15.0
"""Fitted: |b| times the longest panel whose nodes see into the skin at a corner."""
PROJECTED_SKINS = 1000.0
"""Derived: the same for the points of Galerkin's outer rule, of which two then lie within the skin."""
CUT_GAIN = 25.0
"""Fitted: by how much a cut lowers a panel's indicator."""
MOST_CUTS = 3
"""Fitted: of one panel in one round. Beyond that its indicator says too little of where the error lies."""
MOST_CONTRAST = 1e5
"""Derived: that of sea water to rock. A sliver between metal and soil is no more a barrier than that."""
STENCIL = 8
"""Fitted: the solves through which a sweep is interpolated, as a polynomial in ln s."""
WIDEST_CHECK = 2.5
"""Fitted: in ln s. Over a wider gap, a solve that matches the interpolation may do so by chance."""
CHECK_GAIN = 30.0
"""Fitted: the least by which halving a gap lowers the error in it. With even steps it is 2⁸."""

# Fields

FIELD_SHARE = 2.0
"""Derived: next to a cell a field errs as 1/level, and the limit is then under twice the last step away."""
FIELD_FLOOR = 2e-4
"""Fitted: a field feels the misfit of outlines and the harmonics left out at first order."""

# mom-cosine

MOST_RECTANGLES = 7500
"""Derived: the complex matrix then takes 0.9 GB."""
LEAST_DIVISIONS = 9
"""Derived: the coarsest grid of Freitas et al. (2015)."""
COSINE_SOIL_RTOL = 1e-3
"""Derived: the soil's cells then err far less than the staircase does."""
