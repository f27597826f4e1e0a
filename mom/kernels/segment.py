"""Kernels between straight panels that each carry a uniform sheet of charge or current.

They are ∬ ln|z − w| over both panels, and its flux: closed forms in u²·ln u between the ends of a near pair,
and a series for a far one.
"""

from __future__ import annotations

import numpy as np

from ...arrays import ComplexArray, Mask, RealArray
from ..parameters import FAR_PANELS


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
        near = np.abs(offsets) < FAR_PANELS * (lengths[rows, None] + lengths) / 2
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


def surface_field(
    points: ComplexArray, starts: ComplexArray, ends: ComplexArray, conducting: Mask
) -> tuple[Mask, ComplexArray]:
    """Which points lie right at a conducting panel, and the conjugate of `mean_inverse` that holds for those.

    There the steps between panels would show. But the field is zero behind a conductor, so in front it is
    that of the sheet's density, taken between its values at the middles of the two nearest panels.
    """
    chords, each = ends - starts, np.arange(len(points))
    local = (points[:, None] - starts) / chords
    gaps = np.abs(local - np.clip(local.real, 0, 1))
    panels = np.where(conducting, gaps * np.abs(chords), np.inf).argmin(axis=1)
    along = local.real[each, panels]
    others = np.clip(panels + np.where(along > 0.5, 1, -1), 0, len(chords) - 1)
    joined = (starts[others] == ends[panels]) | (ends[others] == starts[panels])
    smooth = joined & (np.abs(np.angle(chords[others] / chords[panels])) < 0.6)
    shares = smooth * np.abs(2 * along - 1) / (1 + np.abs(chords[others] / chords[panels]))
    weights = np.zeros(local.shape)
    weights[each, panels] = 1 - shares
    weights[each, others] += shares
    return gaps[each, panels] < 0.5, -2j * np.pi * weights / chords.conj()
