"""The sub-conductors' equations at one level (Freitas et al. 2015, eqs 10 and 11, averaged over each cell).

Divided by sμ0/2π, each cell obeys I/(rate·area) + Σ kernel·I = φ of its terminal, where the kernel is minus
the mean logarithm of distance. The discs' moments follow the cells in every vector.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Array, ComplexArray, RealArray
from ..kernels.gmd import mean_log_matrix
from ..kernels.point import mean_inverse_at
from ..kernels.scaled import scaled_gradient_at, scaled_log_matrix
from ..kernels.segment import surface_field
from ..mesh.cells import Cells
from ..mesh.domain import Domain
from ..mesh.patches import Patch, subdivide
from ..parameters import MIRROR_PANELS
from .dispersion import correction_factors, correction_shapes
from .magnetisation import magnetise, rims
from .multipoles import Multipoles


class System:
    """`patches` must be in the order of their areas."""

    def __init__(
        self, domain: Domain, patches: Sequence[Patch], s: ComplexArray, tolerance: float, level: int
    ) -> None:
        self.domain = domain
        self.cells = subdivide(patches, level)
        self.owners = np.repeat(np.array([patch.area for patch in patches], dtype=np.intp), level**2)
        self.multipoles = Multipoles(domain, s, tolerance, level)
        count = len(self.cells)
        area_terminals = np.array([area.terminal for area in domain.areas], dtype=np.intp)

        magnetic = rims(domain, patches, level)
        self._mirror = (
            domain.mirror.balanced_nodes(MIRROR_PANELS * level) if domain.mirror else np.empty(0, complex)
        )
        panels = [*((rim.starts, rim.ends) for rim in magnetic), (self._mirror[:-1], self._mirror[1:])]
        self._sheets = Cells.joined([Cells.sheets(*ends) for ends in panels])
        everything = Cells.joined([self.cells, self._sheets])
        owners = np.concatenate([self.owners, *(np.full(len(rim.starts), rim.area) for rim in magnetic)])
        terminals = np.append(area_terminals[owners], np.full(len(everything) - len(owners), -1))
        linked = self.multipoles.to_cells(everything, terminals)
        # The moments take the sheets' place in one buffer, which may be a gigabyte.
        size = count + self.multipoles.size
        scaling = domain.scaling
        buffer: Array = (
            scaled_log_matrix(everything, scaling, size) if scaling else mean_log_matrix(everything, size)
        )
        self.patch_logs = _among_patches(buffer[:count, :count], self.cells.areas, level**2)
        """The mean logarithm of distance between whole patches, which no level may change."""
        np.subtract(math.log(domain.extent), buffer, out=buffer)
        to_rims = np.vstack([buffer[:count, count : len(everything)], linked[count:].T])
        among = buffer[count : len(everything), count : len(everything)].real.copy()
        self.kernel = buffer[:size, :size]
        self.kernel[:count, count:], self.kernel[count:, :count] = linked[:count], linked[:count].T
        self.kernel[count:, count:] = self.multipoles.mutual()
        self._to_sheets = (
            magnetise(self.kernel, to_rims, among, self.owners, magnetic) if len(among) else to_rims.T
        )

        self.terminals: RealArray = np.zeros((size, len(domain.currents)))
        """1 where an unknown is a current of that terminal."""
        self.terminals[np.arange(count), area_terminals[self.owners]] = 1
        for source in self.multipoles.sources:
            self.terminals[count + source.first, source.disc.terminal] = 1
        self.patches, self.contrasts = patches, _contrasts(domain, patches, level)
        self.shapes: Array = self.contrasts / self.cells.areas
        """Each cell's resistance over its area's resistivity."""
        if scaling:
            self.shapes = self.shapes / scaling.stretches(self.cells)
        spans = [np.flatnonzero(self.owners == index) for index in range(len(domain.areas))]
        self.terms = [(span, self.shapes[span]) for span in spans]
        """Some cells and their shapes, for each of `resistivities`. The resistances are their sum."""
        for area, span in zip(domain.areas, spans, strict=True):
            if scaling and area.lattice:
                shapes = correction_shapes(area, self.cells[span], scaling, level) * self.shapes[span]
                self.terms += [(span[shape != 0], shape[shape != 0]) for shape in shapes]
        self.unknowns = len(everything) + self.multipoles.unknowns

    def resistivities(self, s: ComplexArray) -> ComplexArray:
        """1/rate of each area, and then the corrections of those with a wave, as [frequency, term]."""
        areas = self.domain.areas
        corrections = [term for area in areas if area.lattice for term in correction_factors(area, s)]
        return np.array([*(1 / area.rate(s) for area in areas), *corrections]).reshape(-1, len(s)).T

    def resistances(self, resistivities: ComplexArray) -> ComplexArray:
        """Of each cell, from one frequency's row of `resistivities`."""
        total = np.zeros(len(self.cells), dtype=complex)
        for (span, shapes), resistivity in zip(self.terms, resistivities, strict=True):
            total[span] += resistivity * shapes
        return total

    def gradients(self, points: ComplexArray) -> Array:
        """∂x and ∂y of the potential at points outside all conductors, as [axis, point, unknown]."""
        own = np.hstack([-mean_inverse_at(points, self.cells).conj(), self.multipoles.gradients(points)])
        of_sheets = mean_inverse_at(points, self._sheets).conj()
        if count := len(self._mirror[1:]):
            touching, on_surface = surface_field(
                points, self._mirror[:-1], self._mirror[1:], np.ones(count, bool)
            )
            own[touching] = of_sheets[touching] = 0
            of_sheets[touching, -count:] = on_surface[touching]
        if not (scaling := self.domain.scaling):
            own -= of_sheets @ self._to_sheets
            return np.array([own.real, own.imag])
        slopes, outside = (
            np.array([own.real, own.imag], dtype=complex),
            np.flatnonzero(scaling.outside(self.cells)),
        )
        slopes[..., outside] = -scaled_gradient_at(points, self.cells[outside], scaling)
        return np.asarray(slopes - np.array([of_sheets.real, of_sheets.imag]) @ self._to_sheets)


def _contrasts(domain: Domain, patches: Sequence[Patch], level: int) -> RealArray:
    """Each cell's resistivity over that of its area."""
    contrasts = np.ones((len(patches), level, level))
    for own, patch in zip(contrasts, patches, strict=True):
        if patch.grid:
            own[:] = patch.grid.conductivities.max() / patch.projection.cell_means(level)
    return contrasts.ravel()


def _among_patches(matrix: Array, areas: RealArray, cells_each: int) -> Array:
    shares = areas.reshape(-1, cells_each) / areas.reshape(-1, cells_each).sum(axis=1, keepdims=True)
    rows = np.array([share @ matrix[k * cells_each : (k + 1) * cells_each] for k, share in enumerate(shares)])
    return np.asarray((rows.reshape(len(shares), *shares.shape) * shares).sum(axis=-1))
