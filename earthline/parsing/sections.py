"""From the cells of a geophysical survey to layers that follow the surface, and the soil along each."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import IndexArray, RealArray
from ..errors import InputError
from ..model.ground import Layer, ResistivitySection
from ..model.soil import Soil
from ..units import Length, Resistivity
from .ground_spec import SectionFileSpec, SectionSpec
from .keys import Table, validate
from .remarks import Remarks
from .text import find_file

_WHERE = "ground.section"
_SAME_LINE = 1e-6
"""Centres that differ by less than this, over the grid's extent, are on one line of it."""


class Cells(Table):
    """Rows of x, depth and resistivity."""

    cells: list[tuple[Length, Length, Resistivity]]


def build_section(
    spec: SectionSpec, folder: Path, remarks: Remarks
) -> tuple[tuple[Layer, ...], ResistivitySection | None, dict[str, Any]]:
    """The rows as layers, the section unless each row is uniform, and keys that give both with no file."""
    given = spec.model_dump(include=set(SectionFileSpec.model_fields), exclude_none=True)
    options = (spec.read_with.model_dump(exclude_none=True) if spec.read_with else {}) | given
    rows, summary = spec.cells, ""
    if spec.file is not None:
        from .tabular.section_tables import read_section

        try:
            rows, summary = read_section(
                find_file(spec.file, folder), validate(SectionFileSpec, options), remarks
            )
        except InputError as fault:
            raise InputError(f"{_WHERE}.file: {fault}") from None
    elif rows is None:
        raise InputError(f"{_WHERE}: give file or cells")
    elif given:
        raise InputError(f"{_WHERE}.{next(iter(given))}: says how to read a file; remove it, or give file")
    cells = np.array(validate(Cells, {"cells": rows}, _WHERE).cells)
    x, depths, resistivities = _grid(cells)
    if summary:
        remarks.note(
            f"{summary}; {len(x)} × {len(depths)} cells, from x = {x[0] - spec.origin:.7g} to "
            f"{x[-1] - spec.origin:.7g} m and down to {depths[-1]:.6g} m, of {resistivities.min():.4g} to "
            f"{resistivities.max():.4g} Ω·m"
        )
    source: dict[str, Any] = {"cells": cells.tolist()}
    source |= {key: value for key, value in (("origin", spec.origin), ("read_with", options)) if value}
    return *_merged(x - spec.origin, depths, resistivities), source


def _grid(cells: RealArray) -> tuple[RealArray, RealArray, RealArray]:
    """The centres' x and depths, and the resistivities as [row, column]."""
    if cells[:, 1].min() < 0:
        raise InputError(
            f"{_WHERE}: a depth of {cells[:, 1].min():g} m is above the surface; depths count down from it"
        )
    (x, columns), (depths, rows) = _lines(cells[:, 0]), _lines(cells[:, 1])
    grid = np.zeros((len(depths), len(x)))
    grid[rows, columns] = cells[:, 2]
    if (twice := grid[rows, columns] != cells[:, 2]).any():
        place, depth, value = cells[twice.argmax()]
        raise InputError(
            f"{_WHERE}: the cell at x = {place:.10g} m and depth {depth:.10g} m is given twice, as {value:g} "
            f"and {grid[rows, columns][twice.argmax()]:g} Ω·m; keep one"
        )
    if not grid.all():
        row, column = np.argwhere(grid == 0)[0]
        raise InputError(
            f"{_WHERE}: the grid has a gap: the cell at x = {x[column]:.10g} m and depth "
            f"{depths[row]:.10g} m is missing ({(grid == 0).sum():,} of its {len(x):,} × {len(depths):,} "
            "cells in all); give a resistivity for every x at every depth"
        )
    return x, depths, grid


def _lines(values: RealArray) -> tuple[RealArray, IndexArray]:
    """The distinct values, and which of them each is."""
    distinct, index = np.unique(values, return_inverse=True)
    apart = np.append(True, np.diff(distinct) > _SAME_LINE * np.ptp(distinct))
    return distinct[apart], (np.cumsum(apart) - 1)[index]


def _merged(
    x: RealArray, depths: RealArray, resistivities: RealArray
) -> tuple[tuple[Layer, ...], ResistivitySection | None]:
    """Cells meet halfway between their centres. Neighbouring rows or columns that are alike become one."""
    rows, columns = (np.diff(resistivities, axis=axis).any(axis=1 - axis) for axis in (0, 1))
    edges, bottoms = ((x[1:] + x[:-1]) / 2)[columns], ((depths[1:] + depths[:-1]) / 2)[rows]
    conductivities = 1 / resistivities[np.append(True, rows)][:, np.append(True, columns)]
    means = np.exp(np.log(conductivities).mean(axis=1)) if len(edges) else conductivities[:, 0]
    thicknesses = [*np.diff(bottoms, prepend=0).tolist(), None]
    layers = tuple(
        Layer(Soil(mean), thickness, follow=thickness is not None)
        for mean, thickness in zip(means.tolist(), thicknesses, strict=True)
    )
    if not len(edges):
        return layers, None
    return layers, ResistivitySection(tuple(edges.tolist()), tuple(map(tuple, conductivities.tolist())))
