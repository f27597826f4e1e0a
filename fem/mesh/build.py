"""From a domain to a mesh for each of its problems."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...arrays import ComplexArray
from ...errors import UnsupportedError
from ..domain import Domain
from ..memory import check_cells, check_size
from ..parameters import COUPLED_COST, FINE_INDEX, MOST_UNFOLDINGS, Fineness
from .checks import check_core, check_graded
from .edges import corner_sources, refine_edges
from .far_field import with_far_field
from .grading import graded_for_charge, graded_for_current, graded_for_potentials, potential_reach
from .planar_graph import planar_graph
from .triangles import Triangles
from .triangulate import side_edges, triangulate
from .waves import wave_sources


class Meshes:
    """Meshes that share their coarse cells, cover every region, and hold for all of these s.

    A case too large to solve at this order is refused first.
    """

    def __init__(self, domain: Domain, s: ComplexArray, fineness: Fineness, order: int) -> None:
        self.domain, self.fineness = domain, fineness
        self._s, self._order = s, order
        self._core = _core(domain, fineness, order)

    @cached_property
    def current(self) -> Triangles:
        """For the eddy currents."""
        return self._checked(
            graded_for_current(self._whole, self.domain, self._s, self.fineness), self._whole
        )

    @cached_property
    def charge(self) -> Triangles:
        """For the electrostatic field."""
        return self._checked(graded_for_charge(self._whole, self.domain, self.fineness), self._whole)

    def potentials(self, s: ComplexArray) -> Triangles:
        """For the scalar and transverse potentials in a narrow band, which has no waves but the domain's."""
        domain, fineness = self.domain, self.fineness
        reach, index = potential_reach(domain, s)
        fine = max([domain.half_width, *reach[index < FINE_INDEX] / 3])
        # Only a share 1/n² of the energy lies that far out, so the boundary may be nearer than for A.
        boundary = max(fineness.far * domain.half_width, *reach * np.maximum(fineness.far / index**0.5, 30))
        whole = with_far_field(self._core, domain, fine, boundary / fine, fineness.ring_ratio)
        return self._checked(graded_for_potentials(whole, domain, s, fineness), whole, COUPLED_COST)

    @cached_property
    def _whole(self) -> Triangles:
        domain, fineness = self.domain, self.fineness
        wavenumbers = [r.wavenumbers(self._s) for r in domain.regions if r.soil and not r.perfect]
        decays = [(np.abs(k) / 2**0.5 if domain.waves else k.real).min() for k in wavenumbers]
        reach = max([domain.half_width, *(1 / decay for decay in decays)])
        return with_far_field(self._core, domain, reach, fineness.far, fineness.ring_ratio)

    def _checked(self, graded: Triangles, parent: Triangles, cost: float = 1) -> Triangles:
        check_cells(self.domain, round(cost * len(graded)), self._order)
        check_graded(graded, parent)
        return graded


def _core(domain: Domain, fineness: Fineness, order: int) -> Triangles:
    curves = planar_graph(domain, fineness)
    check_size(domain, sum(len(curve.knots) for curve in curves), order)
    fixed = corner_sources(curves, domain, wave_sources(domain, fineness, order))
    for _ in range(MOST_UNFOLDINGS):
        edges = refine_edges(curves, domain, fixed, fineness, order)
        mesh = triangulate(edges, edges.size_field(fixed), 0.9 * fineness.growth, domain)
        check_cells(domain, len(mesh), order)
        folded = mesh.folded()
        if not folded.any():
            check_core(mesh, domain)
            return mesh
        culprits = side_edges(mesh.corners, edges)[folded]
        edges.split(np.unique(culprits[culprits >= 0]))
    where = mesh.points[mesh.corners[folded][0, 0]] + domain.frame.origin
    raise UnsupportedError(
        f"fem cannot mesh the sliver near ({where.real:g}, {where.imag:g}); widen or close it"
    )
