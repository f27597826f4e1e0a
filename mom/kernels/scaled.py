"""The mean logarithm of distance where x and y are complex, beyond the box of `mesh.waves`.

With u = Δx + jΔy and v = Δx − jΔy, ln r = (ln u + ln v)/2. Each is the complex logarithm of `gmd`: u between
the scaled cells, and the conjugate of v between their conjugates. As r² stays in the fourth quadrant, no
branch is crossed if both are cut on the far side of the line that parts the two cells.
"""

from __future__ import annotations

import numpy as np
import scipy.special

from ...arrays import ComplexArray, IndexArray
from ..mesh.cells import Cells
from ..mesh.waves import Scaling
from ..parameters import FAR_CELLS, FAR_POINT, SERIES_ORDER
from .gmd import TILE, mean_log_matrix, near_complex_log, series_factors
from .point import power_series


def scaled_log_matrix(cells: Cells, scaling: Scaling, size: int = 0) -> ComplexArray:
    """The complex symmetric matrix for all pairs, padded with zeros up to `size` rows."""
    matrix = np.zeros((max(len(cells), size),) * 2, dtype=complex)
    within = np.flatnonzero(~scaling.outside(cells))
    matrix.real[np.ix_(within, within)] = mean_log_matrix(cells[within])
    fill_scaled(matrix, cells, scaling)
    return matrix


def fill_scaled(matrix: ComplexArray, cells: Cells, scaling: Scaling) -> None:
    """Write the rows and columns of the cells outside the box."""
    outside = scaling.outside(cells)
    order, first = np.argsort(outside, kind="stable"), int((~outside).sum())
    cells = cells[order]
    images = [scaling.scaled(cells, conjugate) for conjugate in (False, True)]
    factors = [series_factors(image) for image in images]
    near = [np.empty((0, 2), dtype=np.intp)]
    for top in range(first, len(cells), TILE[0]):
        rows = slice(top, min(top + TILE[0], len(cells)))
        strip = np.empty((rows.stop - top, rows.stop), dtype=complex)
        for start in range(0, rows.stop, TILE[1]):
            columns = slice(start, min(start + TILE[1], rows.stop))
            offsets = [image.centres[rows, None] - image.centres[columns] for image in images]
            squares = [offset.real**2 + offset.imag**2 for offset in offsets]
            close, sums = np.zeros(squares[0].shape, dtype=bool), []
            for image, offset, square, tables in zip(images, offsets, squares, factors, strict=True):
                close |= square < (FAR_CELLS * (image.radii[rows, None] + image.radii[columns])) ** 2
                square[close] = 1
                # Rectangles have no odd moments.
                terms = tables if start < first else tables[::2]
                sums.append(_series(offset.conj() * (1 / square), terms, rows, columns))
            near.append(np.argwhere(close) + np.array([top, start]))
            product, tile = offsets[0] * offsets[1].conj(), strip[:, columns]
            tile[:] = (sums[0] + sums[1].conj()) / 2
            tile.real += np.log(squares[0] * squares[1]) / 4
            tile.imag += np.arctan2(product.imag, product.real) / 2
        matrix[np.ix_(order[rows], order[: rows.stop])] = strip
        matrix[np.ix_(order[: rows.stop], order[rows])] = strip.T
    pairs = np.vstack(near)
    row, column = pairs[pairs[:, 0] > pairs[:, 1]].T
    axes = _separating_axes(cells, row, column)
    one, other = (near_complex_log(image, row, column, axes) for image in images)
    matrix[order[row], order[column]] = matrix[order[column], order[row]] = (one + other.conj()) / 2
    matrix[order[first:], order[first:]] = _of_rectangles(images[0][first:])


def scaled_log_at(points: ComplexArray, cells: Cells, scaling: Scaling) -> ComplexArray:
    """The mean of ln r from points within the box to cells outside it, as [point, cell]."""
    one, other = (_at_points(points, cells, scaling, conjugate, False) for conjugate in (False, True))
    return np.asarray((one + other.conj()) / 2)


def scaled_gradient_at(points: ComplexArray, cells: Cells, scaling: Scaling) -> ComplexArray:
    """∂x and ∂y of `scaled_log_at`, as [axis, point, cell]."""
    one, other = (_at_points(points, cells, scaling, conjugate, True) for conjugate in (False, True))
    return np.array([(one + other.conj()) / 2, 0.5j * (one - other.conj())])


def _series(
    inverse: ComplexArray, terms: list[tuple[ComplexArray, ComplexArray]], rows: slice, columns: slice
) -> ComplexArray:
    """The sum of `series_factors` over a tile, with all of its terms or the even ones."""
    square = inverse * inverse
    step = inverse if len(terms) == SERIES_ORDER - 1 else square
    total = terms[-1][0][rows] @ terms[-1][1][columns].T
    for one, other in terms[-2::-1]:
        total *= step
        total += one[rows] @ other[columns].T
    return np.asarray(total * square)


def _at_points(
    points: ComplexArray, cells: Cells, scaling: Scaling, conjugate: bool, derivative: bool
) -> ComplexArray:
    """The mean of ln(u/axis), or of 1/u, where the axis points from the cell into the box."""
    image = scaling.scaled(cells, conjugate)
    axes = np.where(scaling.beneath(cells), 1j, np.where(cells.centres.real < scaling.left, 1, -1))
    offsets = points[:, None] - image.centres
    if derivative:
        means = (1 + power_series(image.moments[:, 2:], 1 / offsets) / offsets) / offsets
    else:
        terms = image.moments[:, 2:] / np.arange(2, SERIES_ORDER + 1)
        means = np.log(offsets / axes) - power_series(terms, 1 / offsets) / offsets
    point, cell = np.nonzero(np.abs(offsets) < FAR_POINT * image.radii)
    u = points[point, None] - image.corners[cell]
    logarithm = np.log(np.where(u == 0, 1, u / axes[cell, None]))
    twice = u * (logarithm - 1) if derivative else u * u * (logarithm - 1.5) / 2
    means[point, cell] = twice @ np.array([1, -1, 1, -1]) / (1j * image.areas[cell])
    return np.asarray(means)


def _separating_axes(cells: Cells, first: IndexArray, second: IndexArray) -> ComplexArray:
    """An upright or a level line parts a scaled cell from any other: its normal, towards the first."""
    low, high = cells.bottom.min(axis=1), cells.top.max(axis=1)
    left, right = cells.x.T
    gaps = [left[first] - right[second], left[second] - right[first]]
    gaps += [low[first] - high[second], low[second] - high[first]]
    return np.asarray(np.array([1, -1, 1j, -1j])[np.argmax(gaps, axis=0)])


def _of_rectangles(cells: Cells) -> ComplexArray:
    """Maxwell's closed form with complex sides. NumPy's complex log1p would lose a flat cell's digits."""
    width, height = cells.widths, cells.heights[:, 0]
    ratios = np.array([width / height, height / width])
    terms = 2 / 3 * np.arctan(ratios) / ratios - scipy.special.log1p(ratios**2) / (12 * ratios**2)
    return np.asarray(np.log(width**2 + height**2) / 2 + terms.sum(axis=0) - 25 / 12)
