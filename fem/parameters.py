"""Every number that says how fine a mesh is."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Fineness:
    """Level 0 suits order 4 at a tolerance of 1e-4. Each further level gains about a digit."""

    level: int = 0

    @property
    def circle_edges(self) -> int:
        return 12 + 8 * self.level

    @property
    def growth(self) -> float:
        """How much an edge may lengthen for each metre that it lies from a shorter one."""
        return 0.8 * 0.7**self.level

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
        """The largest thickness of the first layer under a conducting surface, in skin depths."""
        return 1.6 * 0.7**self.level

    @property
    def layer_ratio(self) -> float:
        """How much thicker each layer is than the last."""
        return 1 + 1.5 * 0.7**self.level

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
