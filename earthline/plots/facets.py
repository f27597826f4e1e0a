"""Curved and four-sided cells as the straight pieces that matplotlib draws."""

from __future__ import annotations

import numpy as np

from ..arrays import IndexArray, RealArray

_RIM_STEPS = 8
# Cells are cut as finely as this many facets allow.
_FACETS = 6000
_FINEST = 12


def rim_weights(kind: str) -> RealArray:
    """[point, node]: points round a cell's rim, as sums of its nodes."""
    if kind == "quad":
        return np.eye(4)
    rise = np.arange(_RIM_STEPS) / _RIM_STEPS
    return _quadratic(np.concatenate([rise, 1 - rise, 0 * rise]), np.concatenate([0 * rise, rise, 1 - rise]))


def facets(kind: str, count: int) -> tuple[RealArray, IndexArray]:
    """Points in each of `count` cells, as weights [point, node], and the triangles between them."""
    if kind == "quad":
        return np.eye(4), np.array([(0, 1, 2), (0, 2, 3)])
    steps = int(np.clip(np.sqrt(_FACETS / count), 2, _FINEST))
    lattice = [(i, j) for i in range(steps + 1) for j in range(steps + 1 - i)]
    index = {place: k for k, place in enumerate(lattice)}
    upright = [((i, j), (i + 1, j), (i, j + 1)) for i, j in lattice if i + j < steps]
    inverted = [((i + 1, j), (i + 1, j + 1), (i, j + 1)) for i, j in lattice if i + j < steps - 1]
    triangles = [[index[place] for place in corners] for corners in upright + inverted]
    return _quadratic(*(np.array(lattice).T / steps)), np.array(triangles)


def _quadratic(u: RealArray, v: RealArray) -> RealArray:
    """The shape functions of a six-node triangle."""
    w = 1 - u - v
    return np.column_stack(
        [w * (2 * w - 1), u * (2 * u - 1), v * (2 * v - 1), 4 * w * u, 4 * u * v, 4 * v * w]
    )
