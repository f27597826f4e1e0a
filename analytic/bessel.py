"""Modified Bessel functions of every order up to a highest, in forms that cannot overflow.

Arguments lie in the right half-plane. Results have one more axis than the argument, for the order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import ComplexArray

# SciPy gives NaN not far beyond this, where one term of the large-argument expansion is exact.
_HUGE = 1e8
_EXTRA_ORDERS = 60


@dataclass(frozen=True)
class Ladder:
    """ln f(z) and z·f′(z)/f(z) for orders 0, 1, 2, … of one kind of Bessel function f."""

    log: ComplexArray
    slope: ComplexArray


def growing(z: ComplexArray, highest: int) -> Ladder:
    """I of orders 0 to `highest`."""
    ratios = growing_ratios(z, highest)
    huge = np.abs(z) > _HUGE
    first = np.log(special.ive(0, np.where(huge, 1, z))) + z.real
    first = np.where(huge, z - np.log(2 * np.pi * z) / 2, first)
    return Ladder(_accumulated(first, ratios), np.arange(highest + 1) + z[..., None] * ratios)


def decaying(z: ComplexArray, highest: int) -> Ladder:
    """K of orders 0 to `highest`, by the upward recurrence, which is stable for it."""
    huge = np.abs(z) > _HUGE
    tame = np.where(huge, 1, z)
    scaled = special.kve(0, tame)
    ratios = np.empty((*z.shape, highest + 1), dtype=complex)
    ratios[..., 0] = np.where(huge, 1 + 0.5 / z, special.kve(1, tame) / scaled)
    for order in range(1, highest + 1):
        ratios[..., order] = 1 / ratios[..., order - 1] + 2 * order / z
    first = np.log(np.where(huge, np.sqrt(np.pi / (2 * z)), scaled)) - z
    return Ladder(_accumulated(first, ratios), np.arange(highest + 1) - z[..., None] * ratios)


def growing_ratios(z: ComplexArray, highest: int) -> ComplexArray:
    """I(n+1)/I(n) for n from 0 to `highest`, by the downward recurrence, which is stable for it."""
    huge = np.abs(z) > _HUGE
    tame = np.where(huge, 1, z)
    upper, lower = special.ive(highest + 1, tame), special.ive(highest, tame)
    lost = np.abs(upper) < 1e-280
    top = np.where(huge, 1 - (highest + 0.5) / z, upper / np.where(lost, 1, lower))
    if (lost := lost & ~huge).any():
        # Where I underflows the order exceeds |z|, and the recurrence soon forgets a rough start.
        small, start = z[lost], highest + _EXTRA_ORDERS
        ratio = small / (start + 1 + np.sqrt((start + 1) ** 2 + small**2))
        for order in range(start, highest, -1):
            ratio = small / (2 * order + small * ratio)
        top[lost] = ratio
    ratios = np.empty((*z.shape, highest + 1), dtype=complex)
    ratios[..., highest] = top
    for order in range(highest, 0, -1):
        ratios[..., order - 1] = z / (2 * order + z * ratios[..., order])
    return ratios


def _accumulated(first: ComplexArray, ratios: ComplexArray) -> ComplexArray:
    steps = np.concatenate([first[..., None], np.log(ratios[..., :-1])], axis=-1)
    return np.cumsum(steps, axis=-1)
