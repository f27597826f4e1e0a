"""The mean of ln(distance) between two cells: Maxwell's geometric mean distance, as a logarithm.

Between cells i and j it is ∬ ln|z − w| dA dA′ / (A_i·A_j) (Freitas et al. 2015, eq. 15, averaged).
Far pairs use a series in the cells' moments. Near pairs use the cells' `rules` twice over, on antiderivatives
of the complex logarithm, whose branch cut is laid along the axis that best separates the pair.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ..mesh.cells import Cells
from ..parameters import FAR_CELLS, SERIES_ORDER
from .rules import KINDS, Rule, rule, rule_kinds

TILE = (96, 384)
_NEAR_CHUNK = 1024

_HARMONIC = [sum(1 / k for k in range(1, n + 1)) for n in range(5)]


def mean_log_matrix(cells: Cells, size: int = 0) -> RealArray:
    """The symmetric matrix for all pairs, padded with zeros up to `size` rows."""
    count = len(cells)
    matrix = np.zeros((max(count, size), max(count, size)))
    if not count:
        return matrix
    factors = series_factors(cells)
    near = [np.empty((0, 2), dtype=np.intp)]
    for top in range(0, count, TILE[0]):
        rows = slice(top, min(top + TILE[0], count))
        for start in range(0, rows.stop, TILE[1]):
            columns = slice(start, min(start + TILE[1], rows.stop))
            offsets = cells.centres[rows, None] - cells.centres[columns]
            squares = offsets.real**2 + offsets.imag**2
            close = squares < (FAR_CELLS * (cells.radii[rows, None] + cells.radii[columns])) ** 2
            near.append(np.argwhere(close) + np.array([top, start]))
            squares[close] = np.inf
            inverse, series = offsets.conj() * (1 / squares), np.zeros_like(offsets)
            for first, second in reversed(factors):
                series += first[rows] @ second[columns].T
                series *= inverse
            matrix[rows, columns] = np.log(squares) / 2 + (series * inverse).real
            matrix[columns, rows] = matrix[rows, columns].T
    pairs = np.vstack(near)
    row, column = pairs[pairs[:, 0] > pairs[:, 1]].T
    matrix[row, column] = matrix[column, row] = near_mean_log(cells, row, column)
    np.fill_diagonal(matrix[:count, :count], self_mean_log(cells))
    return matrix


def near_mean_log(cells: Cells, first: IndexArray, second: IndexArray) -> RealArray:
    """For pairs of distinct cells, which may touch."""
    return near_complex_log(cells, first, second, _separating_axis(cells, first, second)).real


def near_complex_log(cells: Cells, first: IndexArray, second: IndexArray, axes: ComplexArray) -> ComplexArray:
    """The mean of ln((z − w)/axis), for a unit axis whose opposite no z − w points along."""
    span = np.abs(cells.centres[first] - cells.centres[second]) + cells.radii[first] + cells.radii[second]
    groups = KINDS * rule_kinds(cells, first, span) + rule_kinds(cells, second, span)
    present = np.flatnonzero(np.bincount(groups))
    rules = {kind: rule(cells, kind) for kind in {*(present // KINDS).tolist(), *(present % KINDS).tolist()}}
    result = np.log(span) + 0j
    for group in present.tolist():
        members = np.flatnonzero(groups == group)
        for start in range(0, len(members), _NEAR_CHUNK):
            chunk = members[start : start + _NEAR_CHUNK]
            i, j = first[chunk], second[chunk]
            scale = axes[chunk].conj() / span[chunk]
            result[chunk] += _integrate(rules[group // KINDS], i, rules[group % KINDS], j, scale)
    return np.asarray(result)


def self_mean_log(cells: Cells) -> RealArray:
    """Within each cell."""
    means = np.log(2 * cells.radii) - 1.5
    # A cell whose height is lost in the round-off of its rise is a line.
    solid = cells.heights.max(axis=1) > 1e-13 * np.abs(cells.edges.imag).max(axis=1)
    rectangle = solid & (cells.widths > 0) & ~cells.edges.imag.any(axis=1)
    means[rectangle] = _of_rectangles(cells.widths[rectangle], cells.heights[rectangle, 0])
    if (trapezoid := solid & ~rectangle).any():
        means[trapezoid] = _of_trapezoids(cells[trapezoid])
    return np.asarray(means)


def _of_rectangles(width: RealArray, height: RealArray) -> RealArray:
    """Maxwell's closed form, which the tests check against the fourfold antiderivative."""
    ratios = np.array([width / height, height / width])
    terms = 2 / 3 * np.arctan(ratios) / ratios - np.log1p(ratios**2) / (12 * ratios**2)
    return np.asarray(np.log(np.hypot(width, height)) + terms.sum(axis=0) - 25 / 12)


def _of_trapezoids(cells: Cells) -> RealArray:
    """Each is two triangles, and a triangle is four copies of itself at half the size."""
    count = len(cells)
    x, bottom, top = (
        cells.x - cells.x[:, :1],
        cells.bottom - cells.bottom[:, :1],
        cells.top - cells.bottom[:, :1],
    )
    # A side of no length would leave a triangle with no area.
    top = np.maximum(top, bottom + 1e-7 * cells.heights.max(axis=1, keepdims=True))
    diagonal = np.column_stack([top[:, 0], bottom[:, 1]])
    halves = Cells.joined([Cells(x, bottom, diagonal), Cells(x, diagonal, top)])
    across = near_mean_log(halves, np.arange(count), np.arange(count, 2 * count))
    # Each triangle as its upright side and the tip opposite; the second kind is mirrored to match.
    width, high = halves.widths, halves.heights.max(axis=1)
    tip = np.append(bottom[:, 1], top[:, 0] - bottom[:, 1])
    base = Cells(*(np.column_stack(ends) / 2 for ends in ((0 * width, width), (0 * tip, tip), (high, tip))))
    shifts = [(0 * width, 0 * high), (0 * width, high / 2), (width / 2, tip / 2)]
    copies = [
        Cells(base.x + dx[:, None], base.bottom + dy[:, None], base.top + dy[:, None]) for dx, dy in shifts
    ]
    quarters = Cells.joined([*copies, Cells(base.x, base.top, copies[1].bottom)])
    first, second = np.array(list(itertools.combinations(range(4), 2))).T[:, :, None] * 2 * count + np.arange(
        2 * count
    )
    mutual = near_mean_log(quarters, first.ravel(), second.ravel()).reshape(6, 2 * count).sum(axis=0)
    own = ((mutual - 2 * math.log(2)) / 6).reshape(2, count)
    shares = high.reshape(2, count) / high.reshape(2, count).sum(axis=0)
    return np.asarray((shares**2 * own).sum(axis=0) + 2 * shares.prod(axis=0) * across)


def series_factors(cells: Cells) -> list[tuple[ComplexArray, ComplexArray]]:
    """For k = 2, 3, …: two tables whose product is the coefficient of d^−k in the mean of ln(d + a − b)."""
    factors = []
    for order in range(2, SERIES_ORDER + 1):
        # The first moment is zero.
        powers = [i for i in range(order + 1) if 1 not in (i, order - i)]
        weights = np.array([(-1) ** (i + 1) * math.comb(order, i) / order for i in powers])
        factors.append((cells.moments[:, powers] * weights, cells.moments[:, [order - i for i in powers]]))
    return factors


def _separating_axis(cells: Cells, first: IndexArray, second: IndexArray) -> ComplexArray:
    """For each pair, the unit normal of the side that parts the first cell from the second by the most.

    Two convex cells always have such a side, so all their differences z − w lie in one half-plane.
    """
    beside = np.array([cells.x[first, 0] - cells.x[second, 1], cells.x[second, 0] - cells.x[first, 1]])
    found = np.where(beside[0] >= beside[1], 1 + 0j, -1)
    stacked = np.flatnonzero(np.maximum(*beside) < 0)
    own, other = cells.corners[first[stacked]].T, cells.corners[second[stacked]].T
    axes = np.vstack([found[stacked], -cells.normals[first[stacked]].T, cells.normals[second[stacked]].T])
    # From a point of each side to the nearest corner of the other cell.
    outward = ((own[[0, 3], None] - other) * axes[1:3, None].conj()).real.min(axis=1)
    inward = ((own - other[[0, 3], None]) * axes[3:, None].conj()).real.min(axis=1)
    gaps = np.vstack([np.maximum(*beside[:, stacked]), outward, inward])
    found[stacked] = axes[gaps.argmax(axis=0), np.arange(len(stacked))]
    return found


def _integrate(
    one: Rule, first: IndexArray, other: Rule, second: IndexArray, scale: ComplexArray
) -> ComplexArray:
    """The mean of ln(scale·(z − w)), from the antiderivatives uⁿ(ln u − H_n)/n!."""
    u = (one.nodes[first].T[:, None, :] - other.nodes[second].T[None, :, :]) * scale
    real, imaginary = np.ascontiguousarray(u.real), np.ascontiguousarray(u.imag)
    logarithm = np.empty_like(u)
    logarithm.real = np.log(real * real + imaginary * imaginary + 1e-300) / 2
    logarithm.imag = np.arctan2(imaginary, real)
    square = u * u
    total = np.zeros(len(first), dtype=complex)
    for (p, weights), (q, other_weights) in itertools.product(one.weights.items(), other.weights.items()):
        values = logarithm - _HARMONIC[p + q]
        for factor in [square] * ((p + q) // 2) + [u] * ((p + q) % 2):
            values *= factor
        values *= other_weights[second].T
        sums = (values.sum(axis=1) * weights[first].T).sum(axis=0)
        total += (-1) ** q / math.factorial(p + q) * (sums / scale ** (p + q))
    return total
