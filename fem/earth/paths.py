"""What a voltage's path reads from a field: its value on the surface, and its integral up the vertical."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ...arrays import Mask, RealArray
from ...model.formulation import VoltagePath
from ..assembly import Space
from ..complex_scaling import TURN
from ..domain import Domain
from ..mesh.triangles import SIDES, Triangles
from ..postprocess import values


def near_paths(mesh: Triangles, paths: Sequence[VoltagePath]) -> Mask:
    """The cells that the paths' verticals may touch."""
    x, slack = mesh.points.real[mesh.corners], 2 * np.abs(mesh.bends).max(axis=1)
    slack += 1e-6 * np.ptp(x, axis=1)
    verticals = np.array([path.x for path in paths])[:, None]
    return np.asarray(
        ((verticals >= x.min(axis=1) - slack) & (verticals <= x.max(axis=1) + slack)).any(axis=0)
    )


def surface_values(space: Space, paths: Sequence[VoltagePath]) -> sparse.csr_array:
    """The map from a field to its value at each path's point of the surface."""
    return values(space, np.array([complex(path.x, path.surface) for path in paths]))


def path_rises(space: Space, paths: Sequence[VoltagePath]) -> sparse.csr_array:
    """The map from a field that dies out with depth to its rise along each path."""
    starts = sparse.diags_array([float(not path.buried) for path in paths]) @ surface_values(space, paths)
    return sparse.csr_array(values(space, np.array([complex(path.x, path.y) for path in paths])) - starts)


def vertical_integrals(space: Space, paths: Sequence[VoltagePath], domain: Domain) -> sparse.csr_array:
    """The map from a field to its integral up each path. A buried conductor's starts at the far boundary."""
    nodes, weights = np.polynomial.legendre.leggauss(space.element.maxdeg // 2 + 2)
    points, lengths = [], []
    for path in paths:
        crossings = _crossings(space.triangles, path.x)
        start = crossings.min() if path.buried else path.surface
        stops = np.unique([start, *crossings[(crossings > start) & (crossings < path.y)], path.y])
        halves = np.diff(stops)[:, None] / 2
        heights = (stops[:-1, None] + halves * (1 + nodes)).ravel()
        scale = np.where(heights < domain.scaling.floor, TURN, 1)
        points.append(path.x + 1j * heights)
        lengths.append([(halves * weights).ravel() * scale])
    return sparse.csr_array(sparse.block_diag(lengths) @ values(space, np.concatenate(points)))


def _crossings(mesh: Triangles, x: float) -> RealArray:
    """The heights at which the vertical meets the sides of cells, each a parabola in t from 0 to 1."""
    start, end = mesh.points[mesh.corners[:, SIDES]].reshape(-1, 2).T
    square, linear, constant = -4 * mesh.bends.ravel(), end - start + 4 * mesh.bends.ravel(), start - x
    root = np.sqrt(linear.real**2 - 4 * square.real * constant.real)
    larger = -(linear.real + np.copysign(root, linear.real)) / 2
    t = np.array([constant.real / larger, larger / square.real])
    return np.asarray((constant + t * (linear + t * square)).imag[(t > -1e-12) & (t < 1 + 1e-12)])
