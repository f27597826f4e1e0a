"""Rules for the mean of an analytic function f over a cell, from its antiderivatives at four nodes.

With F′ = f, integrating up each vertical line gives

    mean f = (mean of F along the top − mean of F along the bottom) / (j · mean height),

and the mean along an edge is a divided difference of the next antiderivative. The width cancels, so a steep
sliver is no special case. Each difference loses digits if its step (the height, the bottom or the top) is
small beside the distance to f's singularity; such a step uses Gauss's rule instead.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ..mesh.cells import Cells, gauss
from ..parameters import SMALL_STEP

_GAUSS = gauss(2)[0]
_SIGNS = np.array([-1.0, 1.0])
_SHORT_BOTTOM, _SHORT_TOP, _LINES, _POINTS = 1, 2, 4, 5
KINDS = 6


@dataclass(frozen=True, eq=False)
class Rule:
    """`nodes[cell, node]`, and for each n the weights on the n-th antiderivative there."""

    nodes: ComplexArray
    weights: dict[int, ComplexArray]


def rule_kinds(cells: Cells, chosen: IndexArray, span: RealArray) -> IndexArray:
    """Which rule suits each chosen cell, when f changes over the length `span`."""
    small = SMALL_STEP * span
    lengths = np.abs(cells.edges).T[:, chosen]
    by_edges = _SHORT_BOTTOM * (lengths[0] < small) + _SHORT_TOP * (lengths[1] < small)
    # A line within a flat cell is shorter than the longer edge by at most the height.
    flat = np.where(np.maximum(*lengths) < 3 * small, _POINTS, _LINES)
    return np.where(np.maximum(*np.abs(cells.heights).T)[chosen] < small, flat, by_edges)


def rule(cells: Cells, kind: int) -> Rule:
    """The rule of one kind. It has no meaning for cells that the kind does not suit."""
    ends, twice = np.tile([0.0, 1.0], 2), np.repeat(_GAUSS, 2)
    if kind == _POINTS:
        return Rule(cells.at(twice, np.tile(_GAUSS, 2)), {0: cells.shares(twice) / 4 + 0j})
    if kind == _LINES:
        nodes, shares, signs = cells.at(ends, twice), cells.shares(ends) / 2, np.tile(_SIGNS, 2)
        inverse = _inverse(np.repeat(nodes[:, 1::2] - nodes[:, ::2], 2, axis=1))
        taper = shares[:, 1:2] - shares[:, :1]
        return Rule(nodes, {1: signs * shares * inverse, 2: -signs * taper * inverse**2})
    short = np.repeat([bool(kind & _SHORT_BOTTOM), bool(kind & _SHORT_TOP)], 2)
    upward = np.repeat(_SIGNS, 2) * _inverse(1j * cells.heights.mean(axis=1, keepdims=True))
    along = np.tile(_SIGNS, 2) * _inverse(np.repeat(cells.edges, 2, axis=1))
    nodes = np.where(
        short, cells.at(np.tile(_GAUSS, 2), np.repeat([0.0, 1.0], 2)), cells.corners[:, [0, 1, 3, 2]]
    )
    weights = {1: short * upward / 2, 2: ~short * upward * along}
    return Rule(nodes, {n: weights[n] for n, used in ((1, short.any()), (2, not short.all())) if used})


def _inverse(values: ComplexArray) -> ComplexArray:
    return np.asarray(np.divide(1, values, out=np.zeros_like(values), where=np.abs(values) > 1e-100))
