"""Kernels between straight panels that each carry a uniform sheet of charge or current."""

from __future__ import annotations

import numpy as np

from ...arrays import ComplexArray, RealArray

_FAR = 6.0


def panel_kernels(starts: ComplexArray, ends: ComplexArray) -> tuple[RealArray, RealArray]:
    """Two [receiver, source] matrices: the mean of ln(distance), and the angle that the receiver subtends.

    The angle is the flux of ∇ln r towards the receiver's right-hand side, and is zero for a panel on itself.
    """
    count = len(starts)
    chords, centres = ends - starts, (starts + ends) / 2
    lengths, second = np.abs(chords), chords**2 / 12
    logs, angles = np.empty((count, count)), np.empty((count, count))
    for rows in np.array_split(np.arange(count), 1 + count**2 // 40_000):
        offsets = centres[rows, None] - centres
        near = np.abs(offsets) < _FAR * (lengths[rows, None] + lengths) / 2
        inverse = 1 / np.where(near, 1, offsets)
        spread, square = second[rows, None] + second, inverse * inverse
        quadratic = spread * square
        quartic = (1.8 * spread**2 + 2.4 * second[rows, None] * second) * square * square
        logs[rows] = -np.log(np.abs(inverse)) - (quadratic / 2 + quartic / 4).real
        angles[rows] = (chords[rows, None] * inverse * (1 + quadratic + quartic)).imag

        i, j = np.nonzero(near & (rows[:, None] != np.arange(count)))
        direction, i = offsets[i, j], rows[i]
        first, twice = np.zeros((2, len(i)), dtype=complex)
        for receiver, source, sign in (
            (ends, starts, 1),
            (starts, ends, 1),
            (ends, ends, -1),
            (starts, starts, -1),
        ):
            u = receiver[i] - source[j]
            term = sign * u * (np.log(np.where(u == 0, 1, u / direction)) - 1)
            first += term
            twice += u * (term - sign * u / 2) / 2
        logs[i, j] = np.log(np.abs(direction)) + (twice / (chords[i] * chords[j])).real
        angles[i, j] = (first / chords[j]).imag
    np.fill_diagonal(logs, np.log(lengths) - 1.5)
    np.fill_diagonal(angles, 0)
    return logs, angles


def mean_inverse(points: ComplexArray, starts: ComplexArray, ends: ComplexArray) -> ComplexArray:
    """The mean over each panel of 1/(point − w), as [point, panel]."""
    before, after = points[:, None] - starts, points[:, None] - ends
    return np.asarray(
        np.log(np.where(before * after == 0, 1, before / np.where(after == 0, 1, after))) / (ends - starts)
    )
