"""The single and double layer potentials V and K on curved panels, at given places or by Galerkin's rule.

A far panel uses its own nodes. A near one, or one that is long beside 1/b, uses composite Gauss rules that
grow from its nearest point. The normal points to a panel's right, and on a panel K is the principal value.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import polynomial

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..parameters import (
    FACING_GROWTH,
    FAR_RULE_ERROR,
    INTERVAL_GROWTH,
    INTERVAL_NODES,
    INTERVAL_RADIANS,
    NEAREST_STEPS,
    SPENT_KERNEL,
)
from .curved_panels import Panels, gauss_rule
from .green import Kernel

_CHUNK = 16_000
"""So many values of the kernel at a time stay in the processor's cache."""


def potentials_at(panels: Panels, kernel: Kernel, places: ComplexArray) -> ComplexArray:
    """[V or K, place, node], at `places[axis, place]`."""
    found = np.zeros((2, places.shape[1], len(panels.lengths), panels.order), dtype=complex)
    place, source = np.indices(found.shape[1:3]).reshape(2, -1)
    for part in _parts(len(place), _CHUNK):
        elsewhere = np.full(len(place[part]), np.nan)
        found[:, place[part], source[part]] = _pairs(
            panels, kernel, places[:, place[part]], source[part], elsewhere
        )
    return found.reshape(2, places.shape[1], len(panels.weights))


def projected_potentials(panels: Panels, kernel: Kernel) -> ComplexArray:
    """[V or K, node, node]: on each panel, the nodal values of the potential's projection on polynomials.

    A panel's potential is singular at its ends. Where those are far, the nodes themselves are rule enough.
    """
    count, order = len(panels.lengths), panels.order
    found = np.zeros((2, count, order, count, order), dtype=complex)
    receiver, source = np.indices((count, count)).reshape(2, -1)
    ends = (panels.at(np.array([end]))[:, source, 0] for end in (-1.0, 1.0))
    close = np.any([_sorted_pairs(panels, kernel.b, end, receiver)[0] for end in ends], axis=0)
    for pairs, (t, test) in ((close, _outer_rule(order)), (~close, (gauss_rule(order)[0], np.eye(order)))):
        receivers, sources, places = receiver[pairs], source[pairs], panels.at(t)
        for part in _parts(len(receivers), _CHUNK // len(t)):
            i, j = receivers[part], sources[part]
            own = np.where((i == j)[:, None], t, np.nan).ravel()
            values = _pairs(panels, kernel, places[:, i].reshape(2, -1), np.repeat(j, len(t)), own)
            found[:, i, :, j] = (test @ values.reshape(2, len(i), len(t), order)).swapaxes(0, 1)
    return found.reshape(2, count * order, count * order)


def _parts(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


def _pairs(
    panels: Panels, kernel: Kernel, targets: ComplexArray, sources: IndexArray, own: RealArray
) -> ComplexArray:
    """[V or K, pair, node], for a target and a panel each. `own` is t of a target on its panel, or NaN."""
    order = panels.order
    found = np.zeros((2, len(sources), order), dtype=complex)
    near, far = _sorted_pairs(panels, kernel.b, targets, sources)
    distant = np.flatnonzero(far)
    for pair in (distant[part] for part in _parts(len(distant), _CHUNK // order)):
        nodes = sources[pair, None] * order + np.arange(order)
        x, y = (targets[axis, pair, None] - panels.nodes[axis].take(nodes) for axis in (0, 1))
        g, h = kernel(x * x + y * y, x * panels.areas[0].take(nodes) + y * panels.areas[1].take(nodes))
        found[0, pair], found[1, pair] = g * panels.weights.take(nodes), h
    for pairs, degree in ((near & ~panels.curved[sources], 1), (near & panels.curved[sources], order)):
        if pairs.any():
            found[:, pairs] = _near(panels[sources[pairs]], degree, kernel, targets[:, pairs], own[pairs])
    return found


def _sorted_pairs(
    panels: Panels, b: complex, targets: ComplexArray, sources: IndexArray
) -> tuple[Mask, Mask]:
    """The pairs that need the near rule, and the far. In the rest the kernel has died."""
    offsets, lengths = targets - panels.curves[:, sources, 0], panels.lengths[sources]
    curved = panels.curved[sources]
    # Gauss's rule converges as a power of the ellipse, about the panel, that passes through the target.
    ellipse = FAR_RULE_ERROR ** (-0.5 / panels.order)
    near = (np.abs(offsets) ** 2).sum(axis=0) < (ellipse * lengths * (1 + curved) / 4) ** 2
    if not b:
        return near, ~near
    near |= abs(b) * lengths > 8 * panels.order / (np.e * ellipse)
    halves = panels.curves[:, sources, 1]
    along = (offsets.real * halves.real).sum(axis=0) / (halves.real**2).sum(axis=0)
    offsets -= np.clip(along, -1, 1) * halves
    # Far out, round-off along a panel would hide that a target faces it.
    offsets[panels.scaled_axes[:, sources] & (np.abs(along) < 1)] = 0
    alive = (b * np.sqrt((offsets**2).sum(axis=0))).real - b.real * curved * lengths / 2 < SPENT_KERNEL
    return near & alive, ~near & alive


def _near(panels: Panels, degree: int, kernel: Kernel, targets: ComplexArray, own: RealArray) -> ComplexArray:
    """As `_pairs`, with a panel of this degree for each target."""
    order, curves = panels.order, panels.curves[:, :, : degree + 1].copy()
    curves[:, :, 0] -= targets
    nearest = np.where(np.isnan(own), _nearest(curves[0].real + 1j * curves[1].real), own)
    curves = np.ascontiguousarray(np.moveaxis(curves, 2, 0))
    # About the nearest point, a small offset keeps its digits.
    for low in range(degree):
        for power in range(degree - 1, low - 1, -1):
            curves[power] += nearest * curves[power + 1]
    curves[0][:, ~np.isnan(own)] = 0
    curves[0][panels.scaled_axes & (np.abs(nearest) < 1)] = 0
    gaps = np.sqrt((np.abs(curves[0]) ** 2).sum(axis=0)) / (panels.lengths / 2)
    (x, y), (dx, dy) = curves[:2]
    facing = np.abs(y * dx - x * dy) > gaps * panels.lengths**2 / 16
    b = kernel.b * panels.lengths / 2
    owners, starts, widths, kinds = _intervals(nearest, gaps, facing, b, panels.stretch)

    moments = np.zeros((2, len(own), order), dtype=complex)
    rule_nodes, rule_weights = _inner_rules()
    for part in _parts(len(owners), _CHUNK // INTERVAL_NODES):
        pair = owners[part]
        steps = starts[part] + widths[part] * rule_nodes[:, kinds[part]]
        local = curves.take(pair, axis=2)[:, :, None]
        offsets, slopes = local[degree] * steps + local[degree - 1], local[degree]
        for power in range(degree - 2, -1, -1):
            slopes = slopes * steps + offsets
            offsets = offsets * steps + local[power]
        (x, y), (dx, dy) = offsets, slopes
        g, h = kernel(x * x + y * y, y * dx - x * dy)
        terms = np.array([g * np.sqrt(dx * dx + dy * dy), h])
        terms *= np.abs(widths[part]) * rule_weights[:, kinds[part]]
        firsts, t = np.flatnonzero(np.diff(pair, prepend=-1)), nearest[pair] + steps
        for power in range(order):
            moments[:, pair[firsts], power] += np.add.reduceat(terms.sum(axis=1), firsts, axis=1)
            terms *= t
    return np.asarray(moments @ _lagrange(order))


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
    nearest: RealArray, gaps: RealArray, facing: Mask, b: ComplexArray, stretch: ComplexArray
) -> tuple[IndexArray, RealArray, RealArray, IndexArray]:
    """For each interval its pair, its start and signed width from the nearest point, and its rule.

    Lengths, and 1/b, are in units of t. Intervals grow until a wave limits them, and end where it has died.
    """
    singular, size = gaps == 0, np.maximum(np.abs(b), 1e-3)[:, None]
    decay = np.maximum((b * stretch).real, 1e-3)[:, None]
    reach = SPENT_KERNEL / decay + np.sqrt(2 * SPENT_KERNEL * gaps[:, None] / decay)
    ends = np.minimum(1 + nearest[:, None] * [1, -1], reach)
    widest = np.minimum(INTERVAL_RADIANS / size, 2)
    # Across a thin layer K all but cancels ½, and a high contrast multiplies what is left.
    growth = np.where(facing, FACING_GROWTH, INTERVAL_GROWTH)[:, None]
    first = np.where(singular[:, None], np.minimum(1 / size, 1), gaps[:, None] * (growth - 1) / 2)
    first = np.minimum(first, widest)
    growing = np.log(np.maximum(np.minimum(ends, widest / (growth - 1)) / first, 1))
    growing = np.ceil(growing / np.log(growth))
    even = np.ceil(np.maximum(ends - first * growth**growing, 0) / widest)
    counts = ((1 + singular[:, None] + growing + even) * (ends > 0)).astype(int).ravel()

    pair, side = np.divmod(np.repeat(np.arange(len(counts)), counts), 2)
    rank = np.arange(len(pair)) - np.repeat(np.cumsum(counts) - counts, counts)
    kinds = np.where(singular[pair] & (rank < 2), rank + 1, 0)
    rank = np.maximum(rank - singular[pair], 0) - np.array([[1], [0]])
    grown = np.minimum(rank, growing[pair, side])
    edges = first[pair, 0] * growth[pair, 0] ** grown * (rank >= 0) + widest[pair, 0] * (rank - grown)
    low, high = np.minimum(edges, ends[pair, side]) * (2 * side - 1)
    return pair, low, high - low, kinds


@cache
def _lagrange(order: int) -> RealArray:
    """[power, node]: the polynomial that is 1 at each node and 0 at the others."""
    return np.linalg.inv(polynomial.polyvander(gauss_rule(order)[0], order - 1))


@cache
def _outer_rule(order: int) -> tuple[RealArray, RealArray]:
    """Points that crowd to both ends, and the projection [node, point], which is exact for polynomials."""
    v, weights = gauss_rule(3 * order - 1)
    t, weights = (3 * v - v**3) / 2, 1.5 * (1 - v**2) * weights
    basis = polynomial.polyvander(t, order - 1) @ _lagrange(order)
    return t, basis.T * weights / gauss_rule(order)[1][:, None]


@cache
def _inner_rules() -> tuple[RealArray, RealArray]:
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
