"""A terrain profile from a survey, as a GIS, a total station or a road designer writes it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import RealArray
from ...errors import InputError
from ...units import unit_factor
from .. import limits
from ..ground_spec import SurveySpec
from ..remarks import Remarks
from . import no_data
from .csv_reader import STATION, CsvTable, read_table
from .headings import Column
from .survey_columns import EARTH_RELIEF, Layout, chosen_layout, find_layout, in_degrees

# The WGS 84 ellipsoid: its semi-major axis in metres, and its first eccentricity squared.
_AXIS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3
_FEET = r"(?:u\.?s\.? (?:survey )?|survey )?(?:feet|foot|ft)"
# Differences of surveyed values are rounded to a nanometre, so that equal levels stay equal.
DIGITS = 9


@dataclass(frozen=True)
class Survey:
    """Points (x, y) in metres, in the file's order; the metres in a unit of each axis; and what was read."""

    points: list[tuple[float, float]]
    scales: tuple[float, float]
    summary: str


def read_profile(path: Path) -> list[tuple[float, float]]:
    """The points (x, y) of a profile in metres, in the file's order."""
    return read_survey(path, SurveySpec(), Remarks()).points


def read_survey(path: Path, spec: SurveySpec, remarks: Remarks) -> Survey:
    """The survey, less any row with no data. `remarks` is told of those, and of all that is assumed."""
    table = read_table(path, limits.PROFILE_POINTS, remarks.warn)
    layout = chosen_layout(table, spec.columns) if spec.columns else find_layout(table)
    if layout.doubt:
        remarks.warn(f"{path.name}: {layout.doubt}; say which columns are meant, with columns")
    lengths = [layout.along.column] if layout.along else [] if layout.geographic else list(layout.plan or ())
    *across, up = _with_units(table, [*lengths, layout.up.column], spec.unit, remarks)
    located = across or list(layout.plan or ())
    unplaced, gone = _gaps(table, located, up, spec)
    if (~gone).sum() < 2:
        raise InputError(
            f"{path} has fewer than two rows with an elevation; a profile needs at least two points"
        )
    if unplaced[0] and not layout.along:
        raise InputError(
            f"{path}, line {table.rows[0].line}: the first point has no position, "
            "but distances count from it; "
            "put it right, or delete the row"
        )
    # A point with no elevation still lies on the path, and so counts in the distance along it.
    placed = table.only(~unplaced)
    if layout.along:
        x = layout.along.sign * np.array(placed.values(across[0], "length"))
        _compare_with_map(placed, layout, across[0], x, remarks)
    else:
        x = _distances(placed, _positions(placed, located, layout.geographic), remarks)
    x, kept = x[~gone[~unplaced]], table.only(~gone)
    y = layout.up.sign * np.array(kept.values(up, "length"))
    if gone.any():
        remarks.warn(_dropped(table.only(gone), up))
    _check_relief(kept, up, x, y, remarks)
    if layout.along:
        source = _described(table, across[0])
    else:
        names = [column.label if layout.geographic else _described(table, column) for column in located]
        source = f"the distance along {' and '.join(names)}"
    scales = [unit_factor(column.unit or "m", "length") for column in ((across or [up])[0], up)]
    return Survey(
        list(zip(x.tolist(), y.tolist(), strict=True)),
        (scales[0], scales[1]),
        f"{path.name}: {len(x):,} points, with x from {source} and y from {_described(table, up)}",
    )


def _described(table: CsvTable, column: Column) -> str:
    return f"{column.label} in {table.cell_unit(column) or column.unit or 'm'}"


def _with_units(table: CsvTable, columns: list[Column], given: str | None, remarks: Remarks) -> list[Column]:
    """The columns of lengths, each with the unit that its heading, the case or the file's title states."""
    stated = [column.unit or table.cell_unit(column) for column in columns]
    if given and all(stated) and not any(_same_length(unit, given) for unit in stated):
        raise InputError(f"{table.path} states its own unit, {stated[0]}, which is not {given}; remove unit")
    if not given and not all(stated):
        title = re.search(rf"(?i)\b(?:units?\W{{1,4}}|in )({_FEET})\b", table.preamble)
        given = title[1] if title else None
        other = next((unit for unit in stated if unit and not _same_length(unit, "m")), None)
        if other and not given and _in_feet_with_stations(table, columns, stated, other):
            given = other
        elif other and not given and any(column.unit == other for column in columns):
            bare = columns[stated.index("")]
            raise InputError(
                f"{table.path}: one column is in {other} and the other has no unit; "
                f"give that of {bare.label} "
                f'in the header, or with unit = "{other}" or unit = "m"'
            )
        if not given and (hint := _hint_of_feet(table, columns, stated)):
            remarks.warn(
                f"{table.path.name} is read in metres where it states no unit, but {hint}; "
                'give unit = "ft" or unit = "m"'
            )
    columns = [column._replace(unit=column.unit or given or "") for column in columns]
    return [_stationed(table, column) for column in columns]


def _same_length(unit: str, other: str) -> bool:
    try:
        return unit_factor(unit, "length") == unit_factor(other, "length")
    except ValueError:
        # An unknown unit is refused as its column is read.
        return True


def _in_feet_with_stations(table: CsvTable, columns: list[Column], stated: list[str], other: str) -> bool:
    """Whether only stations of 100 lack a unit, beside elevations in feet, as on any American drawing."""
    bare = [column for column, unit in zip(columns, stated, strict=True) if not unit]
    feet = _same_length(other, "ft") or _same_length(other, "usft")
    return feet and all(_station_digits(table, column) == {2} for column in bare)


def _hint_of_feet(table: CsvTable, columns: list[Column], stated: list[str]) -> str | None:
    if re.search(rf"(?i)\b{_FEET}\b", table.preamble):
        return "its title speaks of feet"
    for column, unit in zip(columns, stated, strict=True):
        if unit and not _same_length(unit, "m"):
            return f"{column.label} is in {unit}"
        if not unit and _station_digits(table, column) == {2}:
            return "stations such as 1+50 are often in feet"
    return None


def _station_digits(table: CsvTable, column: Column) -> set[int]:
    """How many digits follow the plus: two for stations of 100, and three for those of 1000."""
    matches = (STATION.fullmatch(row.cell(column.position)) for row in table.rows)
    return {len(match["plus"]) for match in matches if match}


def _stationed(table: CsvTable, column: Column) -> Column:
    digits = _station_digits(table, column)
    if len(digits) > 1:
        raise InputError(
            f"{table.path}: {column.label} is ambiguous, as it holds stations like both 1+50 and 1+050; "
            "write all with the same number of digits after the plus"
        )
    # Under "km", 1+250 is a kilometre and 250 metres.
    return column._replace(unit="m") if digits == {3} and column.unit.lower() == "km" else column


def _gaps(
    table: CsvTable, located: list[Column], up: Column, spec: SurveySpec
) -> tuple[np.ndarray, np.ndarray]:
    """The rows with no position, and those with no position or no elevation."""
    words = {str(mark).strip().casefold() for mark in spec.no_data if isinstance(mark, str)}
    numbers = [mark for mark in spec.no_data if not isinstance(mark, str)]
    numbers += [float(word) for word in words if re.fullmatch(r"[-+]?\d+(\.\d*)?(e[-+]?\d+)?", word)]
    # An attribute table leaves a null empty. Of just two columns, an empty cell is more likely a mistake.
    words |= {""} if len(table.columns) > 2 else set()

    def absent(column: Column, *, numeric: bool) -> np.ndarray:
        cells = [row.cell(column.position) for row in table.rows]
        found = np.array([cell.casefold() in words or bool(no_data.WORDS.fullmatch(cell)) for cell in cells])
        values = table.written(column)
        readable = ~np.isnan(values)
        if numeric and readable.any():
            found[readable] |= no_data.marked(values[readable])
        return found

    no_height = absent(up, numeric=True) | np.isin(table.written(up), numbers)
    if len(located) > 1:
        unplaced = absent(located[0], numeric=True) | absent(located[1], numeric=True)
    else:
        # A lone -9999 is a fair distance, for a point far to the left.
        unplaced = no_height & absent(located[0], numeric=True) & ~np.isnan(table.written(located[0]))
    for row, value, gone in zip(table.rows, table.written(up), unplaced | no_height, strict=True):
        cell = row.cell(up.position)
        if np.isnan(value) and not gone and not re.search(r"\d", cell):
            fault = f"expected a number, not {cell[:40]!r}" if cell else "the value is missing"
            raise InputError(
                f"{table.path}, line {row.line}, column {up.position + 1}: {fault}; "
                f'put it right, or drop such rows with no_data = "{cell[:40]}"'
            )
    return unplaced, unplaced | no_height


def _dropped(gone: CsvTable, up: Column) -> str:
    lines = [str(row.line) for row in gone.rows]
    marks = list(dict.fromkeys(row.cell(up.position)[:30] or "empty" for row in gone.rows))
    more = f" and {len(lines) - 10:,} more" if len(lines) > 10 else ""
    return (
        f"{gone.path.name}, line{'s' * (len(lines) > 1)} {', '.join(lines[:10])}{more}: "
        "dropped for having no data "
        f"({up.label} is {' or '.join(marks[:3])}); the profile joins the points that remain"
    )


def _positions(table: CsvTable, plan: list[Column], geographic: bool) -> np.ndarray:
    """Each point as east + j·north, in metres from the first."""
    if not geographic:
        east, north = (np.array(table.values(column, "length")) for column in plan)
        return np.asarray(east - east[0] + 1j * (north - north[0]))
    longitude, latitude = (np.radians(table.values(column._replace(unit=""), "angle")) for column in plan)
    if np.abs(latitude).max() > np.pi / 2 or np.abs(longitude).max() > 2 * np.pi:
        raise InputError(
            f"{table.path}: {plan[0].label} and {plan[1].label} are not a longitude and a latitude in "
            "degrees; "
            "check their order, or head them easting and northing if they are lengths"
        )
    # Each step by the ellipsoid's two radii of curvature at its middle.
    middle = (latitude[1:] + latitude[:-1]) / 2
    w = np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(middle) ** 2)
    eastwards = _AXIS / w * np.cos(middle) * np.diff(np.unwrap(longitude))
    northwards = _AXIS * (1 - _ECCENTRICITY_SQUARED) / w**3 * np.diff(latitude)
    return np.concatenate([[0], np.cumsum(eastwards + 1j * northwards)])


def _distances(table: CsvTable, positions: np.ndarray, remarks: Remarks) -> RealArray:
    """The distance along the points from the first, if they make one path."""
    steps, chord = np.diff(positions), positions[-1]
    length = float(np.abs(steps).sum())
    forwards = (steps * np.conj(chord)).real / abs(chord) if chord else -np.abs(steps)
    if not length or -forwards[forwards < 0].sum() > 0.02 * length:
        raise InputError(
            f"{table.path}, line {table.rows[int(forwards.argmin()) + 1].line}: "
            "the points turn back on the map, or "
            "stand still; keep only those of one cross-section, in their order along it"
        )
    if length > 1.05 * abs(chord):
        remarks.warn(
            f"{table.path.name}: the points do not lie on a straight line, "
            f"as they run {length:.4g} m between ends "
            f"{abs(chord):.4g} m apart, so slopes come out too gentle; survey straight across the line"
        )
    return np.concatenate([[0.0], np.cumsum(np.abs(steps))]).round(DIGITS)


def _compare_with_map(table: CsvTable, layout: Layout, along: Column, x: RealArray, remarks: Remarks) -> None:
    """A distance with no unit may be in feet, kilometres or degrees; map coordinates beside it can tell."""
    if layout.plan is None or along.unit:
        return
    try:
        length = float(np.abs(np.diff(_positions(table, list(layout.plan), layout.geographic))).sum())
    except InputError:
        # The coordinates are not needed, and so may be in any form.
        return
    if in_degrees(table, *layout.plan) and not layout.geographic:
        if np.ptp(x) < 1:
            remarks.warn(
                f"{table.path.name}: {along.label} spans only {np.ptp(x):.3g}, and may be in degrees as the "
                "coordinates are; sample the profile in a projected system, or give its unit"
            )
    elif length and not 0.8 < np.ptp(x) / length < 1.25:
        remarks.warn(
            f"{table.path.name}: {along.label} is read as spanning {np.ptp(x):.4g} m, "
            "but the coordinates beside it "
            f"span {length:.4g}; give its unit, or use them with columns = "
            f"[{layout.plan[0].key}, {layout.plan[1].key}, {layout.up.column.key}]"
        )


def _check_relief(table: CsvTable, up: Column, x: RealArray, y: RealArray, remarks: Remarks) -> None:
    if (index := no_data.spike(x, y)) is not None:
        cell = table.rows[index].cell(up.position)
        remarks.warn(
            f"{table.path.name}, line {table.rows[index].line}: "
            f"an elevation of {y[index]:g} m stands far from all "
            f'others; if it marks missing data, drop it with no_data = "{cell}"'
        )
    elif np.abs(y).max() > EARTH_RELIEF:
        remarks.warn(
            f"{table.path.name}: an elevation of {y[np.abs(y).argmax()]:g} m is beyond any on earth; "
            "check its column and unit, or drop it with no_data"
        )
