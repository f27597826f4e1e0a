"""The mean of ln(distance) between two cells: Maxwell's geometric mean distance, as a logarithm.

Far pairs use a series in the cells' moments. Near pairs integrate exactly, by ∫f″ dA = Σ c_k f(z_k) over a
polygon's corners. That loses digits with each dimension that is small beside the pair's span,
so such dimensions use Gauss's rule instead.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ..mesh.cells import SERIES_ORDER, Cells, gauss

_FAR = 2.5
"""The distance between centres, over the sum of the radii, beyond which the series holds to 1e-6."""
_SMALL = 1e-3
_TILE = (96, 384)
_NEAR_CHUNK = 1024

_GAUSS = gauss(2)[0]
_HARMONIC = [sum(1 / k for k in range(1, n + 1)) for n in range(5)]
_Rule = tuple[ComplexArray, list[tuple[int, ComplexArray]]]
"""Four nodes of each cell, and weights on the n-th antiderivative there that give a function's mean."""


def mean_log_matrix(cells: Cells, size: int = 0) -> RealArray:
    """The symmetric matrix for all pairs, padded with zeros up to `size` rows."""
    count = len(cells)
    matrix = np.zeros((max(count, size), max(count, size)))
    if not count:
        return matrix
    factors = _series_factors(cells)
    near = [np.empty((0, 2), dtype=np.intp)]
    for top in range(0, count, _TILE[0]):
        rows = slice(top, min(top + _TILE[0], count))
        for start in range(0, rows.stop, _TILE[1]):
            columns = slice(start, min(start + _TILE[1], rows.stop))
            offsets = cells.centres[rows, None] - cells.centres[columns]
            squares = offsets.real**2 + offsets.imag**2
            close = squares < (_FAR * (cells.radii[rows, None] + cells.radii[columns])) ** 2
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
    span = np.abs(cells.centres[first] - cells.centres[second]) + cells.radii[first] + cells.radii[second]
    thickness = cells.heights.max(axis=1)
    length = np.abs(cells.corners[:, [1, 2]] - cells.corners[:, [0, 3]]).max(axis=1)
    kinds = [(thickness[k] < _SMALL * span) + 2 * (length[k] < _SMALL * span) for k in (first, second)]
    rules, facing = _rules(cells), _facing(cells, first, second) / span
    result = np.log(span)
    groups = 4 * kinds[0] + kinds[1]
    for group in np.flatnonzero(np.bincount(groups)):
        members = np.flatnonzero(groups == group)
        for start in range(0, len(members), _NEAR_CHUNK):
            chunk = members[start : start + _NEAR_CHUNK]
            result[chunk] += _integrate(
                rules[group // 4], first[chunk], rules[group % 4], second[chunk], facing[chunk]
            )
    return np.asarray(result)


def self_mean_log(cells: Cells) -> RealArray:
    """Within each cell. It is two triangles, and a triangle is four copies of itself at half the size."""
    count = len(cells)
    x, bottom, top = (
        cells.x - cells.x[:, :1],
        cells.bottom - cells.bottom[:, :1],
        cells.top - cells.bottom[:, :1],
    )
    # The triangles of an upright needle would suit no rule, so it is laid on its side.
    needle = np.abs(cells.corners[:, [1, 2]] - cells.corners[:, [0, 3]]).max(axis=1) < _SMALL * top[:, 0]
    x[needle, 1], bottom[needle], top[needle] = (
        cells.heights[needle].mean(axis=1),
        0,
        cells.widths[needle, None],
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
    shares = halves.areas.reshape(2, count) / halves.areas.reshape(2, count).sum(axis=0)
    return np.asarray((shares**2 * own).sum(axis=0) + 2 * shares.prod(axis=0) * across)


def _series_factors(cells: Cells) -> list[tuple[ComplexArray, ComplexArray]]:
    """For k = 2, 3, …: two tables whose product is the coefficient of d^−k in the mean of ln(d + a − b)."""
    factors = []
    for order in range(2, SERIES_ORDER + 1):
        # The first moment is zero.
        powers = [i for i in range(order + 1) if 1 not in (i, order - i)]
        weights = np.array([(-1) ** (i + 1) * math.comb(order, i) / order for i in powers])
        factors.append((cells.moments[:, powers] * weights, cells.moments[:, [order - i for i in powers]]))
    return factors


def _rules(cells: Cells) -> list[_Rule]:
    """For a cell taken whole, as two long lines, as two upright lines, and as four points."""
    ends, twice, signs = np.tile([0.0, 1.0], 2), np.repeat(_GAUSS, 2), np.tile([-1.0, 1.0], 2)
    area = 0.5j * (np.roll(cells.mirrors, 1, axis=1) - cells.mirrors) / cells.areas[:, None]
    lines, shares = cells.at(ends, twice), cells.shares(ends) / 2
    chords = np.repeat(lines[:, 1::2] - lines[:, ::2], 2, axis=1)
    taper = shares[:, 1:2] - shares[:, :1]
    return [
        (cells.corners, [(2, area)]),
        (lines, [(1, signs * shares / chords), (2, -signs * taper / chords**2)]),
        (cells.at(twice, ends), [(1, signs / (2j * cells.heights.mean(axis=1, keepdims=True)))]),
        (cells.at(twice, np.tile(_GAUSS, 2)), [(0, cells.shares(twice) / 4 + 0j)]),
    ]


def _facing(cells: Cells, first: IndexArray, second: IndexArray) -> ComplexArray:
    """A quarter turn for each pair that keeps the logarithm's cut clear of the pair's differences."""
    left, right = (
        np.maximum(cells.x[first, 0], cells.x[second, 0]),
        np.minimum(cells.x[first, 1], cells.x[second, 1]),
    )
    middles = (cells.bottom + cells.top) / 2
    slopes = (middles[:, 1] - middles[:, 0]) / cells.widths
    heights = [middles[k, 0] + slopes[k] * ((left + right) / 2 - cells.x[k, 0]) for k in (first, second)]
    stacked = right - left > 1e-9 * np.minimum(cells.widths[first], cells.widths[second])
    beside = np.where(cells.centres[first].real > cells.centres[second].real, 1.0, -1.0)
    return np.where(stacked, np.where(heights[0] > heights[1], -1j, 1j), beside)


def _integrate(
    one: _Rule, first: IndexArray, other: _Rule, second: IndexArray, scale: ComplexArray
) -> RealArray:
    """The mean of ln|scale·(z − w)|, from the antiderivatives uⁿ(ln u − H_n)/n!."""
    u = (one[0][first] * scale[:, None]).T[:, None, :] - (other[0][second] * scale[:, None]).T[None, :, :]
    real, imaginary = np.ascontiguousarray(u.real), np.ascontiguousarray(u.imag)
    logarithm = np.empty_like(u)
    logarithm.real = np.log(real * real + imaginary * imaginary + 1e-300) / 2
    logarithm.imag = np.arctan2(imaginary, real)
    square = u * u
    total = np.zeros(len(first))
    for (p, weights), (q, other_weights) in itertools.product(one[1], other[1]):
        values = logarithm - _HARMONIC[p + q]
        for factor in [square] * ((p + q) // 2) + [u] * ((p + q) % 2):
            values *= factor
        values *= other_weights[second].T
        sums = (values.sum(axis=1) * weights[first].T).sum(axis=0)
        total += (-1) ** q / math.factorial(p + q) * (sums / scale ** (p + q)).real
    return total
