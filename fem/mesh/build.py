"""From a section to one mesh for its current and one for its charge."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import ComplexArray
from ...errors import UnsupportedError
from ..domain import Domain
from ..memory import check_size
from ..parameters import Fineness
from .edges import SizeField, corner_sources, refine_edges
from .far_field import with_far_field
from .grading import graded_for_charge, graded_for_current
from .planar_graph import planar_graph
from .triangles import Triangles
from .triangulate import side_edges, triangulate

_ATTEMPTS = 8


@dataclass(frozen=True, eq=False)
class Meshes:
    """Both share their coarse cells. `charge` is graded for the insulating regions, but covers all."""

    current: Triangles
    charge: Triangles


def make_meshes(domain: Domain, s: ComplexArray, fineness: Fineness, order: int) -> Meshes:
    """Meshes that hold for all of these s. A case too large to solve at this order is refused first."""
    core = _core(domain, fineness, order)
    decays = [region.wavenumbers(s).real.min() for region in domain.regions if region.soil]
    reach = max([domain.half_width, *(1 / decay for decay in decays)])
    mesh = with_far_field(core, domain, reach, fineness.far, 1 + 1.3 * fineness.growth)
    layering = replace(fineness, level=fineness.level + 1) if domain.waves else fineness
    return Meshes(graded_for_current(mesh, domain, s, layering), graded_for_charge(mesh, domain, fineness))


def _core(domain: Domain, fineness: Fineness, order: int) -> Triangles:
    curves = planar_graph(domain, fineness)
    check_size(domain, sum(len(curve.knots) for curve in curves), order)
    fixed = corner_sources(curves, domain, _wave_sources(domain, fineness))
    for _ in range(_ATTEMPTS):
        edges = refine_edges(curves, domain, fixed, fineness)
        check_size(domain, len(edges.lengths), order)
        mesh = triangulate(edges, edges.size_field(fixed), 0.9 * fineness.growth, domain)
        folded = mesh.folded()
        if not folded.any():
            return mesh
        culprits = side_edges(mesh.corners, edges)[folded]
        edges.split(np.unique(culprits[culprits >= 0]))
    where = mesh.points[mesh.corners[folded][0, 0]] + domain.origin
    raise UnsupportedError(
        f"fem cannot mesh the sliver near ({where.real:g}, {where.imag:g}); widen or close it"
    )


def _wave_sources(domain: Domain, fineness: Fineness) -> SizeField:
    """In soil of low loss a wave travels some way from the line, and cells must not outgrow it."""
    lengths, reaches = np.array(domain.waves).reshape(-1, 2).T
    return SizeField(
        np.zeros(len(lengths), dtype=complex), 6 * fineness.growth * lengths, reaches + domain.span
    )
