"""Two contours that serve every Sommerfeld integral ∫ K(λ)·exp(−Hλ ± jλ|x|) dλ of a layered earth at once.

By an energy argument, K has no pole or branch cut where 0 ≤ arg λ ≤ π/4, nor where Re(λ² + γ²) > 0 in every
layer. A TE kernel has none up to π/2, nor where Re λ > |γ|. The surface wave and the guided waves may lie
just beneath the real axis. So exp(+jλ|x|) is taken on a ray that rises. exp(−jλ|x|) grows there, so its
contour levels off, passes over the poles, and then falls. Each Gauss panel is as long as the free strip
round it allows.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from ...arrays import ComplexArray, RealArray
from ...errors import UnsupportedError
from ..parameters import MOST_NODES, PANEL_LENGTH, PANEL_NODES, PATH_GROWTH
from .quadrature import TOO_FAR

_NODES, _WEIGHTS = leggauss(PANEL_NODES)


def rising(angle: float, first: float, last: float) -> tuple[ComplexArray, ComplexArray]:
    """Nodes and weights on the ray at `angle`. K is smooth up to |λ| = `first`, and spent at `last`."""
    return _panels(np.append(0, _graded(first, last, angle)) * np.exp(1j * angle))


def falling(
    angle: float, first: float, last: float, *, clearance: float, gamma: float, width: float
) -> tuple[ComplexArray, ComplexArray]:
    """The same for offsets |x| up to `width`, where no layer's |γ| is above `gamma`.

    `clearance` is an angle below the real axis that is known to be free. If it is wide, a ray is shorter.
    """
    # The wedge round the last leg opens from above Re λ = `gamma` or beyond, so it holds no pole.
    turn, slope = min(max(2 * gamma, 2 * first), last), math.tan(angle)
    height = PATH_GROWTH / max(2 * width, 2 * PATH_GROWTH / (turn * slope))
    run, climb = turn - height / slope, height / math.sin(angle)
    count, span, dip = (
        math.ceil(run / (PANEL_LENGTH * height)),
        math.log(last / first),
        min(clearance / 2, angle),
    )
    if dip * (span / angle + PANEL_LENGTH * count) > span:
        return _panels(np.append(0, _graded(first, last, dip)) * np.exp(-1j * dip))
    if count * PANEL_NODES > MOST_NODES:
        raise UnsupportedError(TOO_FAR)
    up = np.append(0, _graded(min(first, climb), climb, angle)) * np.exp(1j * angle)
    level = np.linspace(up[-1], turn + 1j * height, count + 1)
    down = level[-1] + (_graded(climb, climb + last - turn, angle) - climb) * np.exp(-1j * angle)
    return _panels(np.concatenate([up, level[1:], down[1:]]))


def _graded(start: float, end: float, angle: float) -> RealArray:
    """Distances along a ray that has a free wedge of `angle` on each side."""
    count = math.ceil(math.log(end / start) / (PANEL_LENGTH * angle))
    return np.asarray(start * (end / start) ** np.linspace(0, 1, count + 1))


def _panels(corners: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    halves = np.diff(corners)[:, None] / 2
    return (corners[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()
