"""The Dirichlet-to-Neumann map of a medium, Λ = V⁻¹(½ + K), and the field within it by Green's formula."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ...arrays import ComplexArray, IndexArray
from ...invariants import require
from ..parameters import GAUSS_MISS
from .curved_panels import Panels
from .green import Kernel
from .layer_potentials import potentials_at, projected_potentials


@dataclass(frozen=True, eq=False)
class Map:
    """The `matrix` from a field on some `panels` round a medium to its outward derivative there."""

    medium: int
    chosen: IndexArray
    panels: Panels
    kernel: Kernel
    matrix: ComplexArray

    @classmethod
    def both(cls, panels: Panels, earthy: int, medium: int, b: complex) -> tuple[Map, Map]:
        """That of φ, and that of a, which sees only the first `earthy` panels."""
        chosen = panels.around(medium)
        own = panels[chosen]
        kernel = Kernel(b, 10 * float(np.abs(own.nodes - own.nodes[:, :1]).max()))
        single, double = projected_potentials(own, kernel)
        double *= own.outwards(medium)
        double[np.diag_indices_from(double)] += 0.5
        if not b:
            # The open air ends at infinity, where half of a constant field's flux goes.
            misses = np.abs(double.sum(axis=1) - 0.5 * (own.stretch != 1).any())
            real = np.repeat(own.stretch == 1, own.order)
            require(float(misses[real].max()), GAUSS_MISS, "a medium's panels must enclose it (Gauss's law)")

        def on(part: IndexArray) -> Map:
            block = (slice(len(part) * panels.order),) * 2
            return cls(medium, part, panels[part], kernel, solver(single[block])(double[block]))

        scalar = on(chosen)
        return scalar, scalar if chosen[-1] < earthy else on(chosen[chosen < earthy])

    @property
    def nodes(self) -> IndexArray:
        return self.panels.node_numbers(self.chosen)

    def reading(self, places: ComplexArray, weights: ComplexArray) -> ComplexArray:
        """[row, node]: what gives the sums `weights[row, place]` of a field at places, by Green's formula.

        A place outside the medium reads zero, and one on its edge a share. So the media's readings add.
        """
        heights = np.append(self.panels.ends.imag, self.panels.nodes[1].real)
        low, high = heights.min() - np.ptp(heights) / 10, heights.max() + np.ptp(heights) / 10
        # The field of a medium that is open above or below is that of a panel which faces that way.
        facing = (self.panels.areas[1] * self.panels.outwards(self.medium)).real
        total = facing.sum() / np.abs(facing).sum()
        y = places[1].real
        bottomless = total > 0.5 or self.panels.scaled_axes[1].any()
        within = ((y >= low) | bottomless) & ((y <= high) | (total < -0.5))
        single, double = potentials_at(self.panels, self.kernel, places[:, within])
        weights = weights[:, within]
        return np.asarray(
            weights @ single @ self.matrix - weights @ double * self.panels.outwards(self.medium)
        )


def summed(maps: list[Map], factors: ComplexArray, size: int) -> ComplexArray:
    """The maps on the first `size` nodes, each times its medium's factor."""
    total = np.zeros((size, size), dtype=complex)
    for each in maps:
        total[np.ix_(each.nodes, each.nodes)] += factors[each.medium] * each.matrix
    return total


def solver(matrix: ComplexArray) -> Callable[[ComplexArray], ComplexArray]:
    """Factorise. The rows span many decades, and are brought to one size first."""
    if not len(matrix):
        return np.copy
    sizes = np.abs(matrix).max(axis=1, keepdims=True)
    factors = scipy.linalg.lu_factor(
        np.divide(matrix, sizes, order="F"), overwrite_a=True, check_finite=False
    )
    return lambda loads: scipy.linalg.lu_solve(
        factors, np.divide(loads, sizes, order="F"), overwrite_b=True, check_finite=False
    )
