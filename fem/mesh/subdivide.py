"""Cut edges in a geometric series towards chosen points. Children keep their parent's curved map exactly."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from ...arrays import IndexArray, Mask, RealArray
from ..parameters import NEEDLE
from .triangles import SIDES, Triangles

Demand = Callable[[Triangles], tuple[RealArray, Mask]]
"""For each [edge, end]: how many times too long the edge is there, and whether that end is a target."""

_Stop = tuple[float, int, tuple[float, float, float]]
"""A point on a cell's side: its fraction of the way along, its index, and its barycentric weights."""
_Depths = dict[tuple[int, int], float]
"""How deep an edge reaches from a point, where the cuts of neighbouring edges are to be joined by depth."""


def cut_towards(mesh: Triangles, demand: Demand, ratio: float) -> Triangles:
    """The mesh with each edge cut at 1/ratio, 1/ratio², … from its target until it is short enough."""

    def steps(excess: float) -> list[float]:
        return [ratio**-power for power in range(1, int(np.ceil(np.log(excess) / np.log(ratio))) + 1)][::-1]

    return _cut_by(mesh, demand, steps)


def cut_in_strata(mesh: Triangles, demand: Demand, ratio: float, deepest: float) -> Triangles:
    """The mesh with each edge cut at 1, ratio, ratio², … times the length that it may have, up to `deepest`.

    Neighbouring edges are thus cut at equal depths, and the cells between them lie parallel to the surface.
    """

    def steps(excess: float) -> list[float]:
        count = int(np.log(min(excess / ratio**0.4, deepest * ratio)) // np.log(ratio)) + 1
        return [ratio**power / excess for power in range(count)]

    return _cut_by(mesh, demand, steps, by_depth=True)


def halved(mesh: Triangles, edges: IndexArray) -> Triangles:
    """The mesh with these edges cut in the middle."""
    return _cut(mesh, {edge: [0.5] for edge in edges.tolist()}, {}) if len(edges) else mesh


def _cut_by(
    mesh: Triangles, demand: Demand, steps: Callable[[float], list[float]], by_depth: bool = False
) -> Triangles:
    """`steps` gives the rising fractions of the way from the target, for an edge so many times too long."""

    def carried(cuts: dict[int, list[float]]) -> dict[int, list[float]]:
        # Strata run along a needle, not across it.
        return cuts if by_depth else _carried_across_needles(mesh, cuts)

    excess, targets = demand(mesh)
    # Halving the edges between two targets leaves no cell with more than two sides to cut.
    between = np.flatnonzero(targets.all(axis=1) & (excess.max(axis=1) > 1))
    if len(between):
        mesh = _cut(mesh, carried({edge: [0.5] for edge in between.tolist()}), {})
        excess, targets = demand(mesh)
    cuts, depths = {}, {}
    for edge, end in np.argwhere((excess > 1) & ~targets.all(axis=1, keepdims=True)).tolist():
        if fractions := steps(excess[edge, end]):
            cuts[edge] = [1 - fraction for fraction in reversed(fractions)] if end else fractions
            if by_depth:
                depths[edge, int(mesh.edges[0][edge, end])] = float(excess[edge, end])
    return _cut(mesh, carried(cuts), depths) if cuts else mesh


def _carried_across_needles(mesh: Triangles, cuts: dict[int, list[float]]) -> dict[int, list[float]]:
    """The cuts, with those of one long side of a needle made on the other too.

    A thin layer ties the field on its two faces together, so a face that stayed whole would lock the other.
    """
    ends, sides = mesh.edges
    lengths = np.abs(np.diff(mesh.points[ends]))[sides, 0]
    facing: dict[int, list[tuple[int, bool]]] = {}
    for cell in np.flatnonzero(lengths.max(axis=1) > NEEDLE * lengths.min(axis=1)).tolist():
        short = int(lengths[cell].argmin())
        first, second = np.delete(sides[cell], short).tolist()
        tip = mesh.corners[cell, (short + 2) % 3]
        opposed = bool((ends[first, 0] == tip) != (ends[second, 0] == tip))
        facing.setdefault(first, []).append((second, opposed))
        facing.setdefault(second, []).append((first, opposed))
    waiting = [edge for edge in cuts if edge in facing]
    while waiting:
        edge = waiting.pop()
        for other, opposed in facing[edge]:
            known = cuts.get(other, [])
            carried = [1 - fraction if opposed else fraction for fraction in cuts[edge]]
            if new := [f for f in carried if all(abs(f - k) > 0.01 * min(f, 1 - f) for k in known)]:
                cuts[other] = sorted(known + new)
                waiting.append(other)
    return cuts


def _cut(mesh: Triangles, cuts: dict[int, list[float]], depths: _Depths) -> Triangles:
    """Cut each edge at rising fractions of the way from its lower point."""
    first, count = {}, len(mesh.points)
    for edge, fractions in cuts.items():
        first[edge], count = count, count + len(fractions)
    sides = mesh.edges[1]
    touched = np.isin(sides, list(cuts)).any(axis=1)
    parents, children = [], []
    for cell in np.flatnonzero(touched).tolist():
        family = _children(mesh, mesh.corners[cell].tolist(), sides[cell].tolist(), cuts, first, depths)
        children += family
        parents += [cell] * len(family)
    corners: IndexArray = np.array([[stop[1] for stop in child] for child in children])
    weights = np.array([[stop[2] for stop in child] for child in children])
    cells = np.array(parents)
    points = np.append(mesh.points, np.empty(count - len(mesh.points)))
    new = corners >= len(mesh.points)
    points[corners[new]] = mesh.place(cells[:, None], weights)[new]
    # A quadratic map bends a chord by minus its second difference along that chord.
    steps = np.diff(weights[:, SIDES], axis=2)[:, :, 0]
    bends = -(steps * np.roll(steps, -1, axis=-1) * mesh.bends[cells][:, None, :]).sum(axis=-1)
    return Triangles(
        points,
        np.vstack([mesh.corners[~touched], corners]),
        np.vstack([mesh.bends[~touched], bends]),
        np.append(mesh.regions[~touched], mesh.regions[cells]),
    )


def _children(
    mesh: Triangles,
    corners: list[int],
    sides: list[int],
    cuts: dict[int, list[float]],
    first: dict[int, int],
    depths: _Depths,
) -> list[tuple[_Stop, _Stop, _Stop]]:
    def stops(start: int, end: int, edge: int) -> list[_Stop]:
        inner = [(fraction, first[edge] + k) for k, fraction in enumerate(cuts.get(edge, ()))]
        if corners[start] > corners[end]:
            inner = [(1 - fraction, index) for fraction, index in reversed(inner)]
        found = []
        for fraction, index in [(0.0, corners[start]), *inner, (1.0, corners[end])]:
            weights = [0.0, 0.0, 0.0]
            weights[start], weights[end] = 1 - fraction, fraction
            found.append((fraction, index, (weights[0], weights[1], weights[2])))
        return found

    whole = [side for side in range(3) if sides[side] not in cuts]
    if all(cuts.get(side) == [0.5] for side in sides):
        (a, ab, _), (b, bc, _), (c, ca, _) = (stops(k, (k + 1) % 3, sides[k]) for k in range(3))
        return [(a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca)]
    # Zip up the two sides that meet opposite a whole one, or else opposite the shortest.
    base = whole[0] if whole else int(np.abs(np.diff(mesh.points[[*corners, corners[0]]])).argmin())
    right_end, left_end, apex = base, (base + 1) % 3, (base + 2) % 3
    right, left = stops(apex, right_end, sides[apex]), stops(apex, left_end, sides[left_end])
    to_right, to_left = (
        abs(mesh.points[corners[end]] - mesh.points[corners[apex]]) for end in (right_end, left_end)
    )
    # In a tie, stepping along the shorter side first makes the shorter diagonal.
    bias = 1e-12 if to_right < to_left else -1e-12
    to_right, to_left = (depths.get((sides[side], corners[apex]), 0.0) for side in (apex, left_end))
    scale = to_right / to_left if to_right and to_left else 1.0
    children, i, j = [(right[0], right[1], left[1])], 1, 1
    while i + 1 < len(right) or j + 1 < len(left):
        if j + 1 == len(left) or (i + 1 < len(right) and scale * right[i + 1][0] < left[j + 1][0] + bias):
            children.append((right[i], right[i + 1], left[j]))
            i += 1
        else:
            children.append((left[j], right[i], left[j + 1]))
            j += 1
    if not whole:
        hub = children.pop()[0]
        children += [(hub, *pair) for pair in itertools.pairwise(stops(right_end, left_end, sides[base]))]
    return children
