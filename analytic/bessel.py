"""Modified Bessel functions I and K of every order up to a highest, in forms that cannot overflow.

Both follow from order 0 by the recurrences I(n−1) − I(n+1) = (2n/z)·I(n) and K(n+1) − K(n−1) = (2n/z)·K(n),
each run in its stable direction and on ratios. Arguments lie in the right half-plane. Results have one more
axis than the argument, for the order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import ComplexArray
from .parameters import BESSEL_ASYMPTOTIC, MILLER_ORDERS


@dataclass(frozen=True)
class Orders:
    """ln f(z) and z·f′(z)/f(z) for orders 0, 1, 2, … of one kind of Bessel function f."""

    log: ComplexArray
    slope: ComplexArray


def first_kind(z: ComplexArray, highest: int) -> Orders:
    """I of orders 0 to `highest`."""
    ratios = first_kind_ratios(z, highest)
    huge = np.abs(z) > BESSEL_ASYMPTOTIC
    first = np.log(special.ive(0, np.where(huge, 1, z))) + z.real
    first = np.where(huge, z - np.log(2 * np.pi * z) / 2, first)
    return Orders(_accumulated(first, ratios), np.arange(highest + 1) + z[..., None] * ratios)


def second_kind(z: ComplexArray, highest: int) -> Orders:
    """K of orders 0 to `highest`, by the upward recurrence, which is stable for it."""
    huge = np.abs(z) > BESSEL_ASYMPTOTIC
    tame = np.where(huge, 1, z)
    scaled = special.kve(0, tame)
    ratios = np.empty((*z.shape, highest + 1), dtype=complex)
    ratios[..., 0] = np.where(huge, 1 + 0.5 / z, special.kve(1, tame) / scaled)
    for order in range(1, highest + 1):
        ratios[..., order] = 1 / ratios[..., order - 1] + 2 * order / z
    first = np.log(np.where(huge, np.sqrt(np.pi / (2 * z)), scaled)) - z
    return Orders(_accumulated(first, ratios), np.arange(highest + 1) - z[..., None] * ratios)


def first_kind_ratios(z: ComplexArray, highest: int) -> ComplexArray:
    """I(n+1)/I(n) for n from 0 to `highest`, by the downward recurrence, which is stable for it."""
    huge = np.abs(z) > BESSEL_ASYMPTOTIC
    tame = np.where(huge, 1, z)
    upper, lower = special.ive(highest + 1, tame), special.ive(highest, tame)
    lost = np.abs(upper) < 1e-280
    top = np.where(huge, 1 - (highest + 0.5) / z, upper / np.where(lost, 1, lower))
    if (lost := lost & ~huge).any():
        # Where I underflows the order exceeds |z|, and the recurrence soon forgets a rough start.
        small, start = z[lost], highest + MILLER_ORDERS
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
