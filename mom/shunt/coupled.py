"""The coupled problem of `model/formulation.py` at one s, by Galerkin's method on the interfaces.

Each medium gives a Dirichlet-to-Neumann map Λ = V⁻¹(½ + K), and the maps add on shared panels. With C the
sum of g(n² − 1)·n̂ over a panel's two sides,

    ΣΛ·a + Cφ = 0,        Σ εΛ·φ + C·a = 0, or the charge over ε0 when summed over a metal.

What is kept is the change from the same panels with φ = 0 on the soil. It is small where the soil conducts
well, and the shape of a conductor hardly enters it.
"""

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
from .interfaces import Media
from .layer_potentials import potentials_at, projected_potentials
from .partition import Partition
from .paths import path_rule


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
            return cls(medium, part, panels[part], kernel, _solver(single[block])(double[block]))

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
        within = ((y >= low) | (total > 0.5)) & ((y <= high) | (total < -0.5))
        single, double = potentials_at(self.panels, self.kernel, places[:, within])
        weights = weights[:, within]
        return np.asarray(
            weights @ single @ self.matrix - weights @ double * self.panels.outwards(self.medium)
        )


class Coupled:
    """The fields at the nodes, for a charge of ε0 on each outermost conductor in turn.

    `earthed[node, column]` is φ over an equipotential ground, `change` what the true one adds, and
    `vector[axis, node, column]` is a. If the formulation has a shift, those two have a further column for
    each row of it: the adjoint field. `potential` and `shift` are ε0 times the change of P, and ΔP.
    """

    def __init__(self, partition: Partition, media: Media, order: int) -> None:
        self.partition, self.media = partition, media
        section = partition.section
        self.panels = panels = Panels.of(partition.pieces, order)
        present = np.unique(panels.sides[panels.sides >= 0]).tolist()
        maps = [Map.both(panels, partition.earthy, medium, complex(media.b[medium])) for medium in present]
        self.scalar_maps = [scalar for scalar, _ in maps]
        self.vector_maps = [vector for _, vector in maps if len(vector.chosen)]

        soil, count = partition.earthy * order, len(section.outer)
        weights = panels.weights
        left, right = media.coupling[panels.sides[: partition.earthy].T]
        coupling = np.repeat(left - right, order) * panels.areas[:, :soil] / weights[:soil]
        green = _solver(_summed(self.vector_maps, np.ones(len(media.b)), soil))(np.eye(soil))
        matrix = _summed(self.scalar_maps, media.permittivity, len(weights))
        for part in coupling:
            matrix[:soil, :soil] -= part[:, None] * green * part
        matrix *= weights[:, None]
        # A metal's nodes share one unknown, and one equation.
        metal = np.repeat(panels.sides[:, 0], order)
        fresh = (metal >= 0) | (np.diff(metal, prepend=0) != 0)
        firsts, unknown = np.flatnonzero(fresh), np.cumsum(fresh) - 1
        matrix = np.add.reduceat(np.add.reduceat(matrix, firsts, axis=0), firsts, axis=1)
        self.unknowns = len(matrix) + 2 * soil

        earthed = np.zeros((len(matrix), count), dtype=complex)
        earthed[-count:] = np.eye(count)
        earthed[soil:] = _solver(matrix[soil:, soil:])(earthed[soil:])
        self.earthed = earthed[unknown]
        of_scalar, of_vector = self._shift_readings(soil)
        loads = np.hstack([-matrix @ earthed, np.add.reduceat(of_scalar.T, firsts)])
        loads[soil:, :count] = 0
        pushes = np.zeros((2, soil, loads.shape[1]), dtype=complex)
        pushes[1, :, count:] = of_vector.T / weights[:soil, None]
        loads[:soil] -= (weights[:soil] * coupling[1])[:, None] * (green @ pushes[1])
        self.change = _solver(matrix)(loads)[unknown]
        self.vector = green @ (pushes - coupling[:, :, None] * self.change[:soil])

        self.potential = self.change[firsts[-count:], :count]
        self.shift = np.zeros_like(self.potential)
        if len(of_scalar):
            self.shift = of_scalar @ self.change[:, :count] + of_vector @ self.vector[1, :, :count]
            self.shift += section.aloft[:, None] * (of_scalar @ self.earthed)

    def _shift_readings(self, soil: int) -> tuple[ComplexArray, ComplexArray]:
        """ΔP as [row, node] weights on φ and on a_y. `potential` has no rows."""
        section, panels = self.partition.section, self.panels
        paths = () if section.formulation == "potential" else section.paths
        of_scalar = np.zeros((len(paths), len(panels.weights)), dtype=complex)
        of_vector = np.zeros((len(paths), soil), dtype=complex)
        integrated = section.formulation == "voltage"
        if paths:
            feet = np.array([(path.x, path.surface) for path in paths], dtype=complex).T
            signs = np.diag([0.0 if integrated and path.buried else -1.0 for path in paths])
            for each in self.scalar_maps:
                of_scalar[:, each.nodes] += each.reading(feet, signs)
        if integrated:
            earthy = panels[np.arange(self.partition.earthy)]
            b = self.media.b[earthy.sides]
            b = np.where(np.abs(b[:, 0]) > np.abs(b[:, 1]), b[:, 0], b[:, 1])
            rules = [
                path_rule(path, earthy, b, self.media.b[len(section.ground.layers) - 1]) for path in paths
            ]
            places = np.hstack(
                [[np.full(len(y), path.x), y] for path, (y, _) in zip(paths, rules, strict=True)]
            )
            weights = self.media.g * scipy.linalg.block_diag(*(weights for _, weights in rules))
            for each in self.vector_maps:
                of_vector[:, each.nodes] += each.reading(places, weights)
        return of_scalar, of_vector


def _summed(maps: list[Map], factors: ComplexArray, size: int) -> ComplexArray:
    total = np.zeros((size, size), dtype=complex)
    for each in maps:
        total[np.ix_(each.nodes, each.nodes)] += factors[each.medium] * each.matrix
    return total


def _solver(matrix: ComplexArray) -> Callable[[ComplexArray], ComplexArray]:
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
