"""The single and double layer potentials V and K of −∇² + b², whose Green's function is K0(br)/2π.

Where b = 0 it is −ln(r/R)/2π, with R beyond all panels. A far panel uses its own nodes. A near one, or one
that is long beside 1/b, uses composite Gauss rules that grow from its nearest point.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.special
from numpy.polynomial import polynomial

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..parameters import (
    FAR_RULE_ERROR,
    INTERVAL_GROWTH,
    INTERVAL_NODES,
    INTERVAL_RADIANS,
    NEAREST_STEPS,
    SPENT_KERNEL,
)
from .curved_panels import Panels, gauss_rule

_CHUNK = 100_000


@dataclass(frozen=True)
class Kernel:
    b: complex
    radius: float

    def __call__(self, squares: ComplexArray, normal: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """G and ∂G/∂n, from r² and the offset's product with the normal."""
        if not self.b:
            logs = np.log(np.abs(squares) / self.radius**2) + 1j * np.angle(squares)
            return logs / (-4 * np.pi), normal / (2 * np.pi * squares)
        z = self.b * np.sqrt(squares)
        double, facing = np.zeros_like(z), normal != 0
        double[facing] = z[facing] * scipy.special.kv(1, z[facing]) * normal[facing] / squares[facing]
        return scipy.special.kv(0, z) / (2 * np.pi), double / (2 * np.pi)


def layer_potentials(
    panels: Panels, kernel: Kernel, places: ComplexArray | None = None
) -> tuple[ComplexArray, ComplexArray]:
    """V and K as [place, node], at `places[axis, place]` or by default at the nodes themselves.

    The normal points to each panel's right. On a panel, K is the principal value.
    """
    targets = panels.nodes if places is None else places
    count, order = targets.shape[1], panels.order
    single, double = np.zeros((2, count, len(panels.lengths), order), dtype=complex)
    nodes, areas = panels.nodes.reshape(2, -1, order), panels.areas.reshape(2, -1, order)
    weights = panels.weights.reshape(-1, order)
    for rows in np.array_split(np.arange(count), 1 + count * weights.size // (4 * _CHUNK)):
        near, far = _sorted_pairs(panels, kernel.b, targets[:, rows])
        row, panel = np.nonzero(far)
        offsets = targets[:, rows[row], None] - nodes[:, panel]
        g, h = kernel((offsets**2).sum(axis=0), (offsets * areas[:, panel]).sum(axis=0))
        single[rows[row], panel], double[rows[row], panel] = g * weights[panel], h
        for pairs, degree in ((near & _straight(panels), 1), (near & ~_straight(panels), order)):
            row, panel = np.nonzero(pairs)
            if len(row := rows[row]):
                own = np.where((row // order == panel) & (places is None), row % order, -1)
                found = _near(panels[panel], degree, kernel, targets[:, row], own)
                single[row, panel], double[row, panel] = found
    return single.reshape(count, weights.size), double.reshape(count, weights.size)


def _straight(panels: Panels) -> Mask:
    return np.asarray(~panels.curves[:, :, 2:].any(axis=(0, 2)))


def _sorted_pairs(panels: Panels, b: complex, targets: ComplexArray) -> tuple[Mask, Mask]:
    """[target, panel]: the pairs that need the near rule, and the far. In the rest the kernel has died."""
    centres, halves, curved = panels.curves[:, :, 0], panels.curves[:, :, 1], ~_straight(panels)
    offsets = targets[:, :, None] - centres[:, None]
    along = (offsets.real * halves.real[:, None]).sum(axis=0) / (halves.real**2).sum(axis=0)
    # Gauss's rule converges as a power of the ellipse, about the panel, that passes through the target.
    ellipse = FAR_RULE_ERROR ** (-0.5 / panels.order)
    near = (np.abs(offsets) ** 2).sum(axis=0) < (ellipse * panels.lengths * (1 + curved) / 4) ** 2
    if not b:
        return near, ~near
    near |= abs(b) * panels.lengths > 8 * panels.order / (np.e * ellipse)
    gaps = np.sqrt(((offsets - np.clip(along, -1, 1) * halves[:, None]) ** 2).sum(axis=0))
    alive = (b * gaps).real - b.real * curved * panels.lengths / 2 < SPENT_KERNEL
    # Far out, round-off in x would hide that a target faces a panel.
    alive |= (panels.stretch != 1) & (np.abs(along) < 1) & (b.real * np.abs(offsets[1]) < SPENT_KERNEL)
    return near & alive, ~near & alive


def _near(
    panels: Panels, degree: int, kernel: Kernel, targets: ComplexArray, own: IndexArray
) -> tuple[ComplexArray, ComplexArray]:
    """V and K as [pair, node], for a panel and a target each. `own` is the node that the target is, or −1."""
    order, curves = panels.order, panels.curves[:, :, : degree + 1].copy()
    curves[:, :, 0] -= targets
    nearest = np.where(own < 0, _nearest(curves[0].real + 1j * curves[1].real), gauss_rule(order)[0][own])
    # About the nearest point, a small offset keeps its digits.
    for low in range(degree):
        for power in range(degree - 1, low - 1, -1):
            curves[:, :, power] += nearest * curves[:, :, power + 1]
    curves[:, own >= 0, 0] = 0
    curves[0, (panels.stretch != 1) & (np.abs(nearest) < 1), 0] = 0
    gaps = np.sqrt((np.abs(curves[:, :, 0]) ** 2).sum(axis=0)) / (panels.lengths / 2)
    owners, starts, widths, kinds = _intervals(nearest, gaps, kernel.b * panels.lengths / 2, panels)

    moments = np.zeros((2, len(own), order), dtype=complex)
    rule_nodes, rule_weights = _rules()
    for part in np.array_split(np.arange(len(owners)), 1 + len(owners) * INTERVAL_NODES // _CHUNK):
        pair = owners[part]
        steps = starts[part] + widths[part] * rule_nodes[:, kinds[part]]
        local = curves[:, None, pair]
        offsets, slopes = local[..., degree] * steps + local[..., degree - 1], local[..., degree]
        for power in range(degree - 2, -1, -1):
            slopes = slopes * steps + offsets
            offsets = offsets * steps + local[..., power]
        g, h = kernel((offsets**2).sum(axis=0), offsets[1] * slopes[0] - offsets[0] * slopes[1])
        terms = np.array([g * np.sqrt((slopes**2).sum(axis=0)), h])
        terms *= np.abs(widths[part]) * rule_weights[:, kinds[part]]
        firsts, t = np.flatnonzero(np.diff(pair, prepend=-1)), nearest[pair] + steps
        for power in range(order):
            moments[:, pair[firsts], power] += np.add.reduceat(terms.sum(axis=1), firsts, axis=1)
            terms *= t
    single, double = moments @ np.linalg.inv(polynomial.polyvander(gauss_rule(order)[0], order - 1))
    return single, double


def _nearest(curves: ComplexArray) -> RealArray:
    """The t at which each of `curves[pair, power]` is nearest to zero, by damped Gauss-Newton steps."""
    t = np.clip(-(curves[:, 0] / curves[:, 1]).real, -1, 1)
    if curves.shape[1] > 2:
        derivatives = [polynomial.polyder(curves.T, count) for count in range(3)]
        for _ in range(NEAREST_STEPS):
            z, slope, bend = (polynomial.polyval(t, each, tensor=False) for each in derivatives)
            t = np.clip(t - (z * slope.conj()).real / (np.abs(slope) ** 2 + np.abs(z * bend)), -1, 1)
    return np.asarray(t)


def _intervals(
    nearest: RealArray, gaps: RealArray, b: ComplexArray, panels: Panels
) -> tuple[IndexArray, RealArray, RealArray, IndexArray]:
    """For each interval its pair, its start and signed width from the nearest point, and its rule.

    Lengths, and 1/b, are in units of t. Intervals grow until a wave limits them, and end where it has died.
    """
    singular, size = gaps == 0, np.maximum(np.abs(b), 1e-3)[:, None]
    decay = np.maximum((b * panels.stretch).real, 1e-3)[:, None]
    reach = SPENT_KERNEL / decay + np.sqrt(2 * SPENT_KERNEL * gaps[:, None] / decay)
    ends = np.minimum(1 + nearest[:, None] * [1, -1], reach)
    widest = np.minimum(INTERVAL_RADIANS / size, 2)
    first = np.where(singular[:, None], np.minimum(1 / size, 1), gaps[:, None])
    first = np.minimum(first, widest)
    growing = np.log(np.maximum(np.minimum(ends, widest / (INTERVAL_GROWTH - 1)) / first, 1))
    growing = np.ceil(growing / np.log(INTERVAL_GROWTH))
    even = np.ceil(np.maximum(ends - first * INTERVAL_GROWTH**growing, 0) / widest)
    counts = ((1 + singular[:, None] + growing + even) * (ends > 0)).astype(int).ravel()

    pair, side = np.divmod(np.repeat(np.arange(len(counts)), counts), 2)
    rank = np.arange(len(pair)) - np.repeat(np.cumsum(counts) - counts, counts)
    kinds = np.where(singular[pair] & (rank < 2), rank + 1, 0)
    rank = np.maximum(rank - singular[pair], 0) - np.array([[1], [0]])
    grown = np.minimum(rank, growing[pair, side])
    edges = first[pair, 0] * INTERVAL_GROWTH**grown * (rank >= 0) + widest[pair, 0] * (rank - grown)
    low, high = np.minimum(edges, ends[pair, side]) * (2 * side - 1)
    return pair, low, high - low, kinds


@cache
def _rules() -> tuple[RealArray, RealArray]:
    """Nodes and weights on [0, 1] as [node, rule]: Gauss's, and the two halves of a rule for ln x.

    That is Gauss's in the fourth root of x, with the least change of weights that makes it exact for the
    first powers of x and their products with ln x.
    """
    plain, roots = (np.array(gauss_rule(n)) / 2 + [[0.5], [0]] for n in (INTERVAL_NODES, 2 * INTERVAL_NODES))
    x, weights = roots[0] ** 4, 4 * roots[0] ** 3 * roots[1]
    powers, half = np.arange(INTERVAL_NODES), INTERVAL_NODES // 2
    terms = np.vstack([x ** powers[:, None], x ** powers[:half, None] * np.log(x)]) * weights
    misses = np.append(1 / (powers + 1), -1 / (powers[:half] + 1) ** 2) - terms.sum(axis=1)
    weights *= 1 + np.linalg.lstsq(terms, misses, rcond=1e-13)[0]
    return np.append(plain[0], x).reshape(3, -1).T, np.append(plain[1], weights).reshape(3, -1).T
