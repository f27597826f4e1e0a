"""From a section to one mesh for its current and one for its charge."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import ComplexArray
from ..errors import UnsupportedError
from .budget import check_size
from .core import side_edges, triangulate
from .edges import SizeField, corner_sources, refine_edges
from .exterior import with_exterior
from .fineness import Fineness
from .grading import graded_for_charge, graded_for_current
from .linework import linework
from .section import Section
from .triangles import Triangles

_ATTEMPTS = 8


@dataclass(frozen=True, eq=False)
class Meshes:
    """Both share their coarse cells. `charge` is graded for the insulating regions, but covers all."""

    current: Triangles
    charge: Triangles


def make_meshes(section: Section, s: ComplexArray, fineness: Fineness, order: int) -> Meshes:
    """Meshes that hold for all of these s. A case too large to solve at this order is refused first."""
    core = _core(section, fineness, order)
    decays = [region.wavenumbers(s).real.min() for region in section.regions if region.soil]
    reach = max([section.half_width, *(1 / decay for decay in decays)])
    mesh = with_exterior(core, section, reach, fineness.far, 1 + 1.3 * fineness.growth)
    layering = replace(fineness, level=fineness.level + 1) if section.waves else fineness
    return Meshes(graded_for_current(mesh, section, s, layering), graded_for_charge(mesh, section, fineness))


def _core(section: Section, fineness: Fineness, order: int) -> Triangles:
    curves = linework(section, fineness)
    check_size(section, sum(len(curve.knots) for curve in curves), order)
    fixed = corner_sources(curves, section, _wave_sources(section, fineness))
    for _ in range(_ATTEMPTS):
        edges = refine_edges(curves, section, fixed, fineness)
        check_size(section, len(edges.lengths), order)
        mesh = triangulate(edges, edges.size_field(fixed), 0.9 * fineness.growth, section)
        folded = mesh.folded()
        if not folded.any():
            return mesh
        culprits = side_edges(mesh.corners, edges)[folded]
        edges.split(np.unique(culprits[culprits >= 0]))
    where = mesh.points[mesh.corners[folded][0, 0]] + section.origin
    raise UnsupportedError(
        f"fem cannot mesh the sliver near ({where.real:g}, {where.imag:g}); widen or close it"
    )


def _wave_sources(section: Section, fineness: Fineness) -> SizeField:
    """In soil of low loss a wave travels some way from the line, and cells must not outgrow it."""
    lengths, reaches = np.array(section.waves).reshape(-1, 2).T
    return SizeField(
        np.zeros(len(lengths), dtype=complex), 6 * fineness.growth * lengths, reaches + section.span
    )
