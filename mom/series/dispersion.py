"""A correction of each cell's resistance, so that a wave crosses the cells at its true speed.

On a row of cells of side h, the kernel's factor on a wave exp(−bx) is −h²/6 − h²/(4·sinh²(bh/2)) where it
should be −1/b². So the resistance 1/b² becomes 1/b² + h²/12·(1 + (bh)²/20 − (bh)⁴/504). On squares that holds
in any direction, to (bh)⁴/5760 in phase. It is a series in 1/level², and leaves the levels' limit unchanged.
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import ComplexArray, RealArray
from ..mesh.cells import Cells
from ..mesh.domain import Area
from ..mesh.waves import Scaling
from ..parameters import COARSEST_ROW, LATTICE_MARGIN

_SERIES = (1 / 12, 1 / 240, -1 / 6048)


def correction_shapes(area: Area, cells: Cells, scaling: Scaling, level: int) -> RealArray:
    """The factors on `correction_factors`, over a cell's resistance per resistivity, as [term, cell].

    A wave's long path through oblong patches runs along their longer side, unless that is too long to follow
    it, or is scaled. The side is one for a whole patch, so that all levels make the same choice.
    """
    sides = np.array(
        [cells.widths * ~scaling.beside(cells), cells.heights.mean(axis=1) * ~scaling.beneath(cells)]
    )
    sides = sides.reshape(2, -1, level**2).mean(axis=2)
    assert area.lattice is not None
    sides *= level * sides < np.array([[1 + LATTICE_MARGIN], [COARSEST_ROW]]) * area.lattice.step
    return np.asarray(np.repeat(sides.max(axis=0), level**2) ** (2 * np.arange(1, len(_SERIES) + 1)[:, None]))


def correction_factors(area: Area, s: ComplexArray) -> ComplexArray:
    """What each power of h adds to 1/rate, as [term, frequency]."""
    return np.array([2 * math.pi * c * (2 * math.pi * area.rate(s)) ** n for n, c in enumerate(_SERIES)])
