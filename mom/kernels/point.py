"""What a cell's uniform current gives at a point, inside the cell or out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Array, ComplexArray, RealArray
from ..mesh.cells import SERIES_ORDER, Cells

_FAR = 4.0


def mean_log_at(points: ComplexArray, cells: Cells) -> RealArray:
    """The mean over each cell of ln|point − w|, as [point, cell] (Freitas et al. 2015, eq. 15)."""

    def series(offsets: ComplexArray) -> RealArray:
        terms = cells.moments[:, 2:] / np.arange(2, SERIES_ORDER + 1)
        return np.asarray(np.log(np.abs(offsets)) - (_power_series(terms, 1 / offsets) / offsets).real)

    def exact(spokes: ComplexArray, near: Cells) -> RealArray:
        edges = np.roll(near.corners, -1, axis=1) - near.corners
        lengths = np.abs(edges)
        start = spokes * edges.conj() / np.where(lengths > 0, lengths, 1)
        end, height = start + lengths, -start.imag
        angle = np.arctan2(height * lengths, start.real * end.real + height**2)
        logs = [point.real * np.log(np.abs(point) + 1e-300) for point in (start, end)]
        return np.asarray(
            (height * (logs[1] - logs[0] + height * angle - 1.5 * lengths)).sum(axis=1) / (2 * near.areas)
        )

    return _by_distance(points, cells, series, exact)


def mean_inverse_at(points: ComplexArray, cells: Cells) -> ComplexArray:
    """The mean over each cell of 1/(point − w), whose conjugate is the gradient of `mean_log_at`."""

    def series(offsets: ComplexArray) -> ComplexArray:
        return np.asarray((1 + _power_series(cells.moments[:, 2:], 1 / offsets) / offsets) / offsets)

    def exact(spokes: ComplexArray, near: Cells) -> ComplexArray:
        spokes = np.where(spokes == 0, 1e-30, spokes)
        logs = np.log(np.roll(spokes, -1, axis=1) / spokes)
        return np.asarray(0.5j * ((spokes.conj() - near.mirrors * spokes) * logs).sum(axis=1) / near.areas)

    return _by_distance(points, cells, series, exact)


def _power_series(terms: ComplexArray, variable: ComplexArray) -> ComplexArray:
    """Σ terms[:, k]·variable^(k + 1)."""
    total = np.zeros_like(variable)
    for term in terms.T[::-1]:
        total += term
        total *= variable
    return total


def _by_distance(
    points: ComplexArray,
    cells: Cells,
    series: Callable[[Array], Array],
    exact: Callable[[Array, Cells], Array],
) -> Array:
    blocks = []
    for chunk in np.array_split(points, 1 + len(points) * len(cells) // 60_000):
        offsets = chunk[:, None] - cells.centres
        near = np.abs(offsets) < _FAR * cells.radii
        block = series(np.where(near, cells.radii, offsets))
        point, cell = np.nonzero(near)
        block[near] = exact(cells.corners[cell] - chunk[point, None], cells[cell])
        blocks.append(block)
    return np.vstack(blocks)
