"""Pairs of thin triangles that make a quadrilateral along a boundary between regions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, IndexArray, Mask
from ..parameters import LEAST_JACOBIAN, SLENDER
from .curves import cross
from .triangles import Triangles


@dataclass(frozen=True, eq=False)
class Quadrilaterals:
    """`halves[cell]` are two triangles, which meet on the line from the first of the `corners` to the third.

    The corners run anticlockwise, and `bends[cell, side]` are as those of triangles.
    """

    halves: IndexArray
    corners: IndexArray
    bends: ComplexArray


def paired(mesh: Triangles, allowed: Mask) -> Quadrilaterals:
    """Join the allowed cells two by two, in stacks that start on a boundary."""
    ends, sides = mesh.edges
    lengths = np.abs(np.diff(mesh.points[ends]))[sides, 0]
    short = lengths.argmin(axis=1)
    free = allowed & (np.median(lengths, axis=1) > SLENDER * lengths.min(axis=1))
    # Each side's twin in the cell beyond it, both as 3·cell + side.
    slots = np.arange(sides.size)
    twins = np.where(mesh.rim().ravel(), slots, np.bincount(sides.ravel(), slots)[sides.ravel()] - slots)
    twins = twins.astype(np.intp).reshape(-1, 3)
    closed = np.not_equal(*mesh.edge_regions())
    parts = []
    while True:
        long = (short[:, None] + [1, 2]) % 3
        based = closed[np.take_along_axis(sides, long, axis=1)]
        first = np.flatnonzero(free & (based.sum(axis=1) == 1))
        inner = long[first, based[first].argmin(axis=1)]
        second, its_inner = np.divmod(twins[first, inner], 3)
        halves = np.column_stack([first, second])
        turned = (np.column_stack([inner, its_inner])[:, :, None] + [1, 2]) % 3
        corners, bends = (of[halves[:, :, None], turned].reshape(-1, 4) for of in (mesh.corners, mesh.bends))
        # The two short sides must face each other.
        facing = (short[first] - inner) % 3 == (short[second] - its_inner) % 3
        good = free[second] & (first != second) & facing & _sound(mesh.points[corners], bends)
        # Two stacks that meet may both claim a cell.
        claims = np.full(len(mesh), len(first))
        np.minimum.at(claims, halves[good], np.flatnonzero(good)[:, None])
        good &= (claims[halves] == np.arange(len(first))[:, None]).all(axis=1)
        parts.append((halves[good], corners[good], bends[good]))
        if not good.any():
            return Quadrilaterals(*map(np.concatenate, zip(*parts, strict=True)))
        free[halves[good]], closed[sides[halves[good]]] = False, True


def _sound(corners: ComplexArray, bends: ComplexArray) -> Mask:
    """Whether the map keeps well away from folding at every corner."""
    chords = np.roll(corners, -1, axis=1) - corners
    jacobians = cross(chords + 4 * bends, np.roll(4 * bends - chords, 1, axis=1))
    # The middles of opposite sides must stay apart as well.
    middles = corners + chords / 2 + bends
    centre = cross(middles[:, 1] - middles[:, 3], middles[:, 2] - middles[:, 0])
    return np.asarray(np.minimum(jacobians.min(axis=1), centre) > LEAST_JACOBIAN * jacobians.max(axis=1))
