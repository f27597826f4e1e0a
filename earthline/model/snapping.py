"""Noding with a tolerance: lines that nearly meet are made to share points. Points are x + jy.

Afterwards no two points, and no point and a segment that does not end there, are closer than the tolerance.
That is what a mesher needs, and what exact noding of nearly coincident lines does not give.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..arrays import ComplexArray, RealArray

_MOST_ROUNDS = 10


def as_pairs(points: ComplexArray) -> RealArray:
    """Complex points as (x, y) along a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def as_points(shape: shapely.Geometry) -> ComplexArray:
    """A shape's coordinates as complex points."""
    return np.asarray(np.ascontiguousarray(shapely.get_coordinates(shape)).view(complex).ravel())


def snap(
    lines: Sequence[ComplexArray], levels: Sequence[float], tolerance: float, uprights: Sequence[float] = ()
) -> tuple[list[ComplexArray], float]:
    """The lines with a point at every crossing, and the farthest that any was moved.

    A point near one of the heights `levels` moves onto it, so that a level line stays level. So does one
    near any x of `uprights`.
    """
    lines, moved = list(lines), 0.0
    for _ in range(_MOST_ROUNDS):
        given = np.unique(np.concatenate(lines))
        noded = shapely.union_all([shapely.linestrings(as_pairs(line)) for line in lines if len(line) > 1])
        points = np.append(given, np.setdiff1d(as_points(noded), given))
        aligned = _aligned(points.real, uprights, tolerance) + 1j * _aligned(points.imag, levels, tolerance)
        targets = _merged(aligned, tolerance)
        shifted = [_without_repeats(targets[np.searchsorted(given, line)]) for line in lines]
        tree = shapely.STRtree(shapely.points(as_pairs(nodes := np.unique(targets))))
        threaded = [_threaded(line, nodes, tree, tolerance) for line in shifted]
        moved = max(moved, float(np.abs(targets - points).max()), *(stray for _, stray in threaded))
        if all(np.array_equal(old, new) for old, (new, _) in zip(lines, threaded, strict=True)):
            break
        lines = [line for line, _ in threaded]
    return lines, moved


def _aligned(values: RealArray, marks: Sequence[float], tolerance: float) -> RealArray:
    """Each value, or the first mark close by. A mark that is close to an earlier one is passed over."""
    kept: list[float] = []
    for mark in dict.fromkeys(marks):
        if all(abs(mark - other) > tolerance for other in kept):
            kept.append(mark)
    aligned = values.copy()
    for mark in kept[::-1]:
        aligned[np.abs(values - mark) <= tolerance] = mark
    return aligned


def _merged(points: ComplexArray, tolerance: float) -> ComplexArray:
    """Each point, or an earlier one close by. That one stays put, so a chain of points cannot collapse."""
    shapes = shapely.points(as_pairs(points))
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", distance=tolerance).T
    target = np.arange(len(points))
    for first, second in sorted(pairs[pairs[:, 0] < pairs[:, 1]].tolist()):
        if target[first] == first and target[second] == second:
            target[second] = first
    return np.asarray(points[target])


def _without_repeats(line: ComplexArray) -> ComplexArray:
    return np.asarray(line[np.append(True, np.diff(line) != 0)])


def _threaded(
    line: ComplexArray, nodes: ComplexArray, tree: shapely.STRtree, tolerance: float
) -> tuple[ComplexArray, float]:
    """The line, led through each node that it passes closely, and the widest such detour."""
    if len(line) < 2:
        return line, 0.0
    segments = shapely.linestrings(as_pairs(np.column_stack([line[:-1], line[1:]])))
    segment, node = tree.query(segments, "dwithin", distance=tolerance)
    start, end, point = line[segment], line[segment + 1], nodes[node]
    local = (point - start) / (end - start)
    between = (point != start) & (point != end) & (local.real > 0) & (local.real < 1)
    order = np.lexsort((local.real[between], segment[between]))
    stray = np.abs(local.imag * (end - start))[between].max(initial=0.0)
    return np.insert(line, segment[between][order] + 1, point[between][order]), float(stray)
