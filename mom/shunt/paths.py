"""Quadrature rules on the verticals along which a voltage is taken (`model/formulation.py`)."""

from __future__ import annotations

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...model.formulation import VoltagePath
from ..parameters import INTERVAL_GROWTH, INTERVAL_RADIANS, MOST_HALVINGS, PATH_NODES, SCALING, SPENT_KERNEL
from .curved_panels import Panels, gauss_rule


def path_rule(
    path: VoltagePath, panels: Panels, b: ComplexArray, deepest: complex, floor: float | None
) -> tuple[ComplexArray, ComplexArray]:
    """Heights and weights for ∫ dy up to the conductor. `b[panel]` is the larger of its two media's.

    Beneath all panels, where b is `deepest`, a buried conductor's path turns into the complex plane. If some
    go down for ever, it turns at the `floor`, as they do.
    """
    real, rays = panels.stretch == 1, np.abs(b[panels.scaled_axes[1]])
    ends, lengths, b = panels.ends[real], panels.lengths[real], b[real]
    if not path.buried:
        return _gauss(_graded(path.x, np.array([path.surface, path.y]), ends, lengths, 0 * b))
    margin = min(path.surface - path.y, 1 / rays.max(initial=abs(deepest)))
    bottom = min(ends.imag.min(), panels.nodes[1].real.min()) - margin if floor is None else floor
    crossings = ends.imag[(np.abs(ends.real - path.x) < 1e-6 * lengths[:, None]) & (ends.imag < path.y)]
    edges = np.unique([bottom, *crossings, path.y])
    edges = edges[np.append(np.diff(edges) > 1e-12 * (path.y - bottom), True)]
    decay = (deepest * SCALING).real
    reach = SPENT_KERNEL / decay + np.sqrt(2 * SPENT_KERNEL * np.ptp(ends.real) / decay)
    depths = [0, margin]
    while depths[-1] < reach:
        depths.append(min(INTERVAL_GROWTH * depths[-1], depths[-1] + INTERVAL_RADIANS / abs(deepest)))
    # A field lives as long as the upright panels beside the path do, even where its own medium's has died.
    last = (bottom - panels.ends.imag.min()) / SCALING.real
    while depths[-1] < last:
        depths.append(INTERVAL_GROWTH * depths[-1])
    beneath = bottom - SCALING * np.array(depths[:0:-1])
    return _gauss(np.append(beneath, _graded(path.x, edges, ends, lengths, b)))


def _graded(x: float, edges: RealArray, ends: ComplexArray, lengths: RealArray, b: ComplexArray) -> RealArray:
    """The edges, with intervals halved until each is short beside the panels, skins and waves near it."""
    chords, wave = ends[:, 1] - ends[:, 0], INTERVAL_RADIANS / 2 / np.maximum(np.abs(b), 1e-300)
    for _ in range(MOST_HALVINGS):
        middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)[:, None]
        local = (x + 1j * middles[:, None] - ends[:, 0]) / chords
        distances = np.abs((local - np.clip(local.real, 0, 1)) * chords)
        long = widths > np.maximum(distances, np.minimum(lengths / 2, wave))
        long |= (widths > wave) & (b.real * distances < SPENT_KERNEL / 2)
        if not long.any():
            break
        edges = np.union1d(edges, middles[long.any(axis=1)])
    return edges


def _gauss(edges: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    nodes, weights = gauss_rule(PATH_NODES)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()
