"""What a cell's uniform current gives at a point z, inside the cell or out.

The potential is ∫ ln|z − w| dA / A (Freitas et al. 2015, eq. 15), and the field follows from its gradient.
Far points use the cell's moments, and near ones Gauss's theorem round its rim.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Array, ComplexArray, RealArray
from ..mesh.cells import Cells
from ..parameters import FAR_POINT, SERIES_ORDER, SLIVER
from .rules import rule, rule_kinds


def mean_log_at(points: ComplexArray, cells: Cells) -> RealArray:
    """The mean over each cell of ln|point − w|, as [point, cell] (Freitas et al. 2015, eq. 15)."""

    def series(offsets: ComplexArray) -> RealArray:
        terms = cells.moments[:, 2:] / np.arange(2, SERIES_ORDER + 1)
        return np.asarray(np.log(np.abs(offsets)) - (power_series(terms, 1 / offsets) / offsets).real)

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

    return _by_distance(points, cells, series, exact, lambda z, slivers: _on_slivers(z, slivers, 0).real)


def mean_inverse_at(points: ComplexArray, cells: Cells) -> ComplexArray:
    """The mean over each cell of 1/(point − w), whose conjugate is the gradient of `mean_log_at`."""

    def series(offsets: ComplexArray) -> ComplexArray:
        return np.asarray((1 + power_series(cells.moments[:, 2:], 1 / offsets) / offsets) / offsets)

    def exact(spokes: ComplexArray, near: Cells) -> ComplexArray:
        spokes = np.where(spokes == 0, 1e-30, spokes)
        mirrors = np.full(spokes.shape, -1 + 0j)
        mirrors[:, ::2] = np.exp(-2j * np.angle(near.edges))
        logs = np.log(np.roll(spokes, -1, axis=1) / spokes)
        return np.asarray(0.5j * ((spokes.conj() - mirrors * spokes) * logs).sum(axis=1) / near.areas)

    return _by_distance(points, cells, series, exact, lambda z, slivers: _on_slivers(z, slivers, 1))


def _on_slivers(points: ComplexArray, cells: Cells, derivative: int) -> ComplexArray:
    """The mean of ln(z − w), or of its derivative, for each point over its own cell of next to no area."""
    count = np.arange(len(cells))
    spokes = cells.corners - cells.centres[:, None]
    normal = 1j * spokes[count, np.abs(spokes).argmax(axis=1)]
    scale = np.where(((points - cells.centres) / normal).real < 0, -1, 1) / normal
    kinds = rule_kinds(cells, count, cells.radii)
    means = np.log(cells.radii) * (derivative == 0) + 0j
    for kind in np.unique(kinds).tolist():
        own = kinds == kind
        chosen, factor = rule(cells[own], kind), scale[own, None]
        u = (points[own, None] - chosen.nodes) * factor
        u[u == 0] = 1e-30
        for n, weights in chosen.weights.items():
            order = n - derivative
            values = u**order * (np.log(u) - (0, 1, 1.5)[order]) / max(order, 1)
            means[own] += (-1) ** n * (weights * values / factor**order).sum(axis=1)
    return np.asarray(means)


def power_series(terms: ComplexArray, variable: ComplexArray) -> ComplexArray:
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
    on_slivers: Callable[[Array, Cells], Array],
) -> Array:
    blocks, sliver = [], cells.areas < SLIVER * cells.radii**2
    for chunk in np.array_split(points, 1 + len(points) * len(cells) // 60_000):
        offsets = chunk[:, None] - cells.centres
        near = np.abs(offsets) < FAR_POINT * cells.radii
        block = series(np.where(near, cells.radii, offsets))
        point, cell = np.nonzero(near & ~sliver)
        block[point, cell] = exact(cells.corners[cell] - chunk[point, None], cells[cell])
        point, cell = np.nonzero(near & sliver)
        if len(point):
            block[point, cell] = on_slivers(chunk[point], cells[cell])
        blocks.append(block)
    return np.vstack(blocks)
