"""A resistivity section from a CSV file with a row for each cell, as inversion programs export them."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...arrays import RealArray
from ...errors import InputError
from .. import limits
from ..ground_spec import SectionFileSpec
from ..remarks import Remarks
from . import no_data
from .columns import Choice, check_header_spans, choose, listing
from .csv_reader import CsvTable, read_table
from .headings import Column

_X = "x distance dist chainage station offset position"
_DEPTH = "depth tiefe profondeur"
_HEIGHT = "elevation elev height altitude"
_RESISTIVITY = "resistivity rho ρ res resistivität widerstand"
_CONDUCTIVITY = "conductivity sigma σ cond ec"
_NOT_THE_VALUE = "log ln lg apparent app rhoa ρa error err"
_MOST = 1e8
"""No rock has so many Ω·m, so a mark beyond this is surely one."""


def read_section(path: Path, options: SectionFileSpec, remarks: Remarks) -> tuple[list[list[float]], str]:
    """Rows of x, depth and resistivity in SI units, and what was read, in words."""
    table = read_table(path, limits.SECTION_CELLS, remarks.warn)
    limits.check_count(str(path), len(table.rows), limits.SECTION_CELLS, "cells")
    across, down, soil = choose(table, options.columns) if options.columns else _recognised(table)
    if down.column.has(_HEIGHT) and not down.column.has(_DEPTH):
        raise InputError(
            f"{path}: {down.column.label} is a height, but a section takes depths beneath the surface; "
            "export those, and give the terrain as ground.surface"
        )
    if soil.column.has(_NOT_THE_VALUE):
        raise InputError(
            f"{path}: {soil.column.label} is a logarithm, an error or an apparent value; "
            "export the resistivity of the inverted model itself"
        )
    lengths = [
        choice.column._replace(unit=choice.column.unit or options.unit or "") for choice in (across, down)
    ]
    x, depths = (
        choice.sign * np.array(table.values(column, "length"))
        for choice, column in zip((across, down), lengths, strict=True)
    )
    negative = depths.max() <= 0 and depths.min() < 0
    summary = (
        f"{path.name}: x is {_described(lengths[0], 'm')}, the depth is "
        f"{'minus ' * bool(negative)}{_described(lengths[1], 'm')}, and the "
    )
    if soil.column.has(_CONDUCTIVITY) and not soil.column.has(_RESISTIVITY):
        if not (soil.column.unit or table.cell_unit(soil.column)):
            raise InputError(
                f"{path}: {soil.column.label} has no unit, and surveys use both S/m and mS/m; "
                f'state it in the header or in columns, as in "{soil.column.heading} (mS/m)"'
            )
        values = 1 / _positive(table, soil.column, "conductivity", remarks)
        summary += f"conductivity is {_described(soil.column, 'S/m')}"
    else:
        values = _positive(table, soil.column, "resistivity", remarks)
        summary += f"resistivity is {_described(soil.column, 'Ω·m')}"
    return np.column_stack([x, np.abs(depths) if negative else depths, values]).tolist(), summary


def _recognised(table: CsvTable) -> list[Choice]:
    """The three columns by their headings, or in their order if the file has only those and no header."""
    if not table.has_header and len(table.columns) == 3:
        return [Choice(column) for column in table.columns]
    check_header_spans(table)

    def first_found(*vocabularies: str) -> list[Column]:
        found = ([column for column in table.columns if column.has(words)] for words in vocabularies)
        return next(filter(None, found), [])

    soils = first_found(_RESISTIVITY, _CONDUCTIVITY)
    soils = [column for column in soils if not column.has(_NOT_THE_VALUE)] or soils
    roles = {"x": first_found(_X), "the depth": first_found(_DEPTH, "z", _HEIGHT), "the resistivity": soils}
    for role, columns in roles.items():
        if len(columns) != 1:
            raise InputError(
                f"{table.path}: {'several columns could be' if columns else 'no column is headed as'} "
                f"{role}; {listing(table)}; name the three, as in columns = [1, 2, 3]"
            )
    return [Choice(columns[0]) for columns in roles.values()]


def _positive(table: CsvTable, column: Column, kind: str, remarks: Remarks) -> RealArray:
    written = table.written(column)
    marks = no_data.marked(written)
    missing = ~(written > 0) | (marks & (written > _MOST))
    if missing.any():
        row = table.rows[int(missing.argmax())]
        raise InputError(
            f"{table.path}, line {row.line}: the grid has a gap, since {row.cell(column.position)[:40]!r} is "
            f"no {kind}; give each cell a value above 0"
        )
    if marks.any():
        remarks.warn(f"{table.path}: {written[marks][0]:g} is read as a {kind}, but often marks missing data")
    return np.array(table.values(column, kind))


def _described(column: Column, usual: str) -> str:
    return f"{column.label} in {column.unit or usual}"
