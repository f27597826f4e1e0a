"""The marks that a raster or a logger writes where it has no elevation."""

from __future__ import annotations

import re

import numpy as np

from ...arrays import RealArray

WORDS = re.compile(
    r"(?i)<?(no[ _-]?data|null|none|-?nan|#?n/?a(?<!n/a)|#n/a|[-+]?inf(inity)?|-?1\.#(inf|ind|qnan))>?"
)
# The ends of the 16-bit integers, and the runs of nines of ASCII grids and well logs.
_MARKS = (
    *(sign * mark for sign in (-1, 1) for mark in (32766, 32767, 32768, 9999, 9999.9, 9999.99, 9999.999)),
    *(
        sign * (10**digits - 1 + tail)
        for sign in (-1, 1)
        for digits in range(5, 10)
        for tail in (0, 0.9, 0.99)
    ),
    *(65534, 65535, 65536, -999, -999.25, -999.9, -999.99, -999.999, -9998, -8888),
)
# A program that converts a raster to feet, or from them, may convert its mark too.
_CONVERTED = np.outer((-32768, -32767, -9999, -99999), (0.3048, 1 / 0.3048)).ravel()
# Beyond this lie only the ends of the 32-bit integers and of the floats.
_HUGE = 1e9
# In the file's unit. A value this near to its neighbours is real, as 9999 ft may be in the Rockies.
_NEAR = 300.0


def marked(values: RealArray) -> np.ndarray:
    """Where values, as the file writes them, are a no-data mark. NaN is one."""
    gone = ~(np.abs(values) < _HUGE)
    sizes = np.where(gone, 0.0, values)[:, None]
    suspects = np.isclose(sizes, _MARKS, rtol=1e-7).any(axis=1) | np.isclose(
        sizes, _CONVERTED, rtol=2e-5
    ).any(axis=1)
    sound = values[~gone & ~suspects]
    for mark in np.unique(values[suspects]):
        if not len(sound) or np.abs(sound - mark).min() > _NEAR:
            gone |= values == mark
    return gone


def spike(x: RealArray, y: RealArray) -> int | None:
    """The index of an elevation that stands far from all others, as a mark of the file's own would."""
    for value in (y.min(), y.max()):
        others = y[y != value]
        if len(others) < 3 or np.abs(others - value).min() < max(50, 5 * np.ptp(others)):
            continue
        run, rise = np.abs(np.diff(x)), np.abs(np.diff(y))
        edges = (y[:-1] == value) != (y[1:] == value)
        # Two points at one x are a cliff that was drawn on purpose.
        if np.ptp(others) and (run[edges] > 0).all() and (rise[edges] > 2 * run[edges]).all():
            return int(np.argmax(y == value))
    return None
