"""From a domain to one mesh for its current and one for its charge."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import ComplexArray
from ...errors import UnsupportedError
from ..domain import Domain
from ..memory import check_cells, check_size
from ..parameters import MOST_UNFOLDINGS, Fineness
from .checks import check_core, check_graded
from .edges import SizeField, corner_sources, refine_edges
from .far_field import with_far_field
from .grading import graded_for_charge, graded_for_current
from .planar_graph import planar_graph
from .triangles import Triangles
from .triangulate import side_edges, triangulate


@dataclass(frozen=True, eq=False)
class Meshes:
    """Both share their coarse cells. `charge` is graded for the insulating regions, but covers all."""

    current: Triangles
    charge: Triangles


def make_meshes(domain: Domain, s: ComplexArray, fineness: Fineness, order: int) -> Meshes:
    """Meshes that hold for all of these s. A case too large to solve at this order is refused first."""
    core = _core(domain, fineness, order)
    decays = [
        region.wavenumbers(s).real.min() for region in domain.regions if region.soil and not region.perfect
    ]
    reach = max([domain.half_width, *(1 / decay for decay in decays)])
    mesh = with_far_field(core, domain, reach, fineness.far, fineness.ring_ratio)
    layering = replace(fineness, level=fineness.level + 1) if domain.waves else fineness
    meshes = Meshes(graded_for_current(mesh, domain, s, layering), graded_for_charge(mesh, domain, fineness))
    for graded in (meshes.current, meshes.charge):
        check_cells(domain, len(graded), order)
        check_graded(graded, mesh)
    return meshes


def _core(domain: Domain, fineness: Fineness, order: int) -> Triangles:
    curves = planar_graph(domain, fineness)
    check_size(domain, sum(len(curve.knots) for curve in curves), order)
    fixed = corner_sources(curves, domain, _wave_sources(domain, fineness))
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


def _wave_sources(domain: Domain, fineness: Fineness) -> SizeField:
    """In soil of low loss a wave travels some way from the line, and cells must not outgrow it."""
    lengths, reaches = np.array(domain.waves).reshape(-1, 2).T
    return SizeField(
        np.zeros(len(lengths), dtype=complex), fineness.wave_radians * lengths, reaches + domain.span
    )
