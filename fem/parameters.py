"""The tuning constants of `fem`.

A derived one follows from an error bound or a budget. A fitted one was set by trial. The shares of the
estimates were fitted on the campaign's cases alone, against far finer solves.
"""

from __future__ import annotations

from dataclasses import dataclass

# The budget

MEMORY = 1.6e9
"""Derived: in bytes, so that a process stays under 2 GB with its libraries."""
BYTES_AN_UNKNOWN = 2600
"""Fitted to the peak memory at order 4: matrices, their assembly and one complex factorisation."""
BYTES_A_CONDUCTOR = 130
"""Derived: for each unknown, eight complex vectors."""
SECTION_COUPLED_COST = 2
"""Fitted to the peak memory: the factor on the next two in a section, whose every edge joins φ to a."""
LOW_ORDER_COUPLED_COST = 6.5
"""Fitted to the peak memory: as the next, up to order 3, since an unknown costs no less there than at 6."""
COUPLED_COST = 3.5
"""Fitted to the peak memory: a cell with φ and the two parts of a costs as much as so many with A."""
FACTOR_BYTES = 900
"""Fitted to the peak memory: for each unknown, in one real factorisation."""
RESERVED_BYTES = 720
"""Derived: for each entry of a matrix, SuperLU reserves thirty in each of four arrays, mostly unused."""
MESHER_MEMORY = 1_000_000_000
"""Derived: in bytes. It is within `MEMORY`, and no matrix is held while gmsh runs."""
MESHER_SECONDS = 120
"""Fitted: only a guard, since a mesh within `MEMORY` takes seconds."""
HIGHEST_ORDER = 6
"""Fitted: beyond it a finer mesh gains more, since the outlines are only parabolas."""
FINEST_LEVEL = 3
"""Derived: its floor is about 1e-7, near that of round-off."""
MOST_HALVINGS = 80
"""Derived: only a guard, since an edge cannot be halved so often in double precision."""
MOST_UNFOLDINGS = 8
"""Derived: each halves the edges of folded cells, and so quarters their sag."""
MOST_ENRICHMENTS = 40
"""Fitted: only a guard. If it is reached, the last change enters the estimate."""

# The mesh

CORE_MARGIN = 2.2
"""Fitted: the core's half-width over the features' extent, beyond which rings of cells serve."""
SHARP_TURN = 0.3
"""Fitted: in radians. A smaller turn is a kink in a curve, and a larger one a corner."""
NEAREST_SOURCES = 4
"""Fitted: so many of each size set the wanted length of an edge, which need not be exact."""
CORNER_RATIO = 3.5
"""Fitted: the ratio of the geometric grading towards a corner, for orders 4 to 6."""
FLATTEST = 1e8
"""Derived: a cell's length over its thickness. Capping it costs its inverse, as round-off then does."""
NEEDLE = 30
"""Fitted: the ratio of a cell's sides from which its two long ones are tied together."""
SLENDER = 2
"""Fitted: the ratio of a cell's sides from which it may be half of a quadrilateral."""
CAP_ANGLE = 3.1
"""Fitted: in radians. A cell with a wider angle is flat, and its long side is flipped if it is free."""
LEAST_JACOBIAN = 0.15
"""Fitted: over that of the straight cell. A cell that is pinched more is taken as folded."""
SAG_ROOM = 6.5
"""Derived: a side with so many sags of room leaves its cell more than twice that Jacobian."""
THINNING = 2e-5
"""Derived: coatings that touch lose this share, which opens the cusp and costs far less than 1e-4."""
PHASE_OVER_DECAY = 1.8
"""Fitted against the Sommerfeld integral: above this ratio of a wavenumber's parts, cells follow the wave."""
BOX_MARGIN = 3.0
"""Fitted: in radians of the shortest wave, from the last feature to where the complex scaling starts."""
LIT_SPANS = 20
"""Derived: the loss beyond so many times a line's size falls as the cube, to about 1e-4 of the whole."""
LARGEST_INDEX = 1e8
"""Derived: φ reaches out to |n²/b|, but beyond this n² cutting it short changes P by under 1e-8."""
FINE_INDEX = 1e5
"""Fitted: beyond this n², φ's far reach holds so little energy that wide rings of cells serve."""
SPENT_SKINS = 10
"""Derived: beneath so many skin depths lies under 1e-6 of the energy, even in soil that is near a wave."""
STRATUM_SLACK = 2.0
"""Derived: a first stratum that is so many times too thick is still within 2.4 skin depths."""
DEPTH_SLACK = 1.3
"""Fitted: an edge beneath the strata may reach so many times as much deeper as one among them."""
ISLAND_CONTRAST = 30
"""Derived with the next: an island locks by its contrast times (|b|·size)², times an error under 1e-4."""
ISLAND_SKIN = 0.01
"""Derived: |b| times its size. With less, that product stays small at the contrast of metal to rock."""
ISLAND_CORNER = 0.05
"""Fitted: the cells at an island's sharp corner, over those at any other corner of a good conductor."""
ISLAND_TURN = 0.5
"""Fitted: in radians, the least turn of such a corner."""
CORNER_LOCKING = (0.15, 0.06, 6.5, 0.8)
"""Fitted on steel bars, against mom. Those corners cost ε0·P at most the first over n² of the poorest soil.

The share of that which is left at order 3 is the second, times (|b|·size) to the last. Each order gains the
third.
"""
POOLED_CONTRAST = 3000
"""Derived: up to this, a section's cell locks by a few per cent at most, which the next order shows."""
SOIL_SHARE = 100
"""Derived: the soil holds about so many times 1/n² of φ's energy, if a cable's coating is thin."""

# Model-order reduction

ZONE_DECADES = 2.25
"""Fitted: the band that one factorisation serves in the least time."""
DERIVATIVES = 2
"""Fitted: the derivatives taken from each full solve over dispersive soil, for the least time."""
BAND_DECADES = 2.05
"""Fitted: the band that one mesh of the potentials serves in the least time."""
TAYLOR_TERMS = 6
"""Fitted: the terms of the potentials' series at each full solve, for the least time."""
HALVING_SHARE = 0.05
"""Derived: halving a stretch divides the error of that interpolation by up to 4,000, and by 20 in a wave."""
MODEL_SHARE = 0.05
"""Derived: of the tolerance, so that the model's error neither matters nor hides the step between orders."""

# The estimates

STEP_SHARE = 0.25
"""Fitted: each order leaves less than a fifth of the last one's error, and mostly an eighth."""
SLOW_STEP_SHARE = 0.5
"""Fitted: at sharp corners, and in a wave, it may leave a third."""
SLOWEST_RATE = 0.8
"""Fitted: the ratio of two steps of the potentials is taken as no more than this."""
EARLIER_SHARE = 0.05
"""Fitted: a step of the potentials that is a smaller share of the one before is so by chance."""
WAVE_ONSET = 0.3
"""Fitted against the Sommerfeld integral: the ωε/σ from which a soil's wave slows convergence."""
NEIGHBOUR_SHARE = 0.8
"""Fitted: the errors of two orders may cross at one frequency, so this much of a neighbour's step counts."""
ROUND_OFF_ULPS = 8
"""Derived: an entry of K sums dozens of rounded terms, and a mutual term may be small beside its diagonal."""
RETURN_LEAK = 0.02
"""Derived: twenty times the share of the return current that flows in the far boundary."""
FIELD_SHARE = 2.0
"""Derived: the rest of a series whose steps fall by a third is twice the last."""
FIELD_FLOOR = 2e-4
"""Fitted: a field feels the misfit of outlines at first order."""


@dataclass(frozen=True)
class Fineness:
    """Level 0 suits order 4 at a tolerance of 1e-4. Each further level gains about a digit.

    All are fitted, for the least time at that tolerance, but `spent_nepers` and `far`, which are derived.
    """

    level: int = 0

    @property
    def circle_edges(self) -> int:
        return 12 + 8 * self.level

    @property
    def growth(self) -> float:
        """How much an edge may lengthen for each metre that it lies from a shorter one."""
        return 0.8 * 0.7**self.level

    @property
    def ring_ratio(self) -> float:
        """How much wider each ring of the far field is than the last."""
        return 1 + 1.3 * self.growth

    @property
    def wave_radians(self) -> float:
        """The phase of a travelling wave across a cell."""
        return 3.3 * self.growth

    @property
    def spent_nepers(self) -> float:
        """The decay beyond which cells may outgrow a wave: at level 0, a reflection returns as 1e-4."""
        return 4.6 + 1.15 * self.level

    @property
    def misfit(self) -> float:
        """How far an edge may stray from its curve, over its distance from the conductors."""
        return 2e-4 * 0.2**self.level

    @property
    def kink(self) -> float:
        """The least turn of a surveyed line, in radians, that gets a vertex when it is near a conductor."""
        return 0.006 * 0.3**self.level

    @property
    def skin(self) -> float:
        """The largest thickness of the first boundary layer under a conducting surface, in skin depths."""
        return 1.6 * 0.7**self.level

    @property
    def layer_ratio(self) -> float:
        """How much thicker each layer is than the last."""
        return 1 + 1.5 * 0.7**self.level

    @property
    def stratum(self) -> float:
        """As `skin`, for the potentials."""
        return 0.75 * self.skin

    @property
    def stratum_ratio(self) -> float:
        """As `layer_ratio`, for the potentials."""
        return 1 + 0.8 * 0.7**self.level

    @property
    def corner_energy(self) -> float:
        """The share of the field's energy that may be left in the cells that touch a corner."""
        return 3e-5 * 0.1**self.level

    @property
    def far(self) -> float:
        """The distance to the outer boundary, over the larger of the case's size and its skin depth."""
        return 1e3 * 3.0**self.level

    @property
    def floor(self) -> float:
        """A bound on the errors that no order removes: the curves' misfit, and the far boundary."""
        return 8e-6 * 0.2**self.level
