"""Which columns of a survey hold the distance, the map coordinates and the elevation."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import RealArray
from ...errors import InputError
from ...units import unit_factor
from .columns import Choice, check_header_spans, choose, listing
from .csv_reader import CsvTable
from .headings import Column

# The words of a heading that give a column its role. The first role that fits is taken.
_ROLES = {
    "depth": "depth tiefe глубина 深度",
    "elevation": "elevation elevations elev el height heights ht hgt altitude alt ele level rl ngl ogl "
    "rastervalu dem dtm srtm höhe hoehe geländehöhe kote hoogte cota altura elevación elevação altitud quota "
    "высота отметка 高程 地面高程 标高 海拔 標高 地盤高 표고",
    "latitude": "lat latitude широта 纬度 緯度",
    "longitude": "lon long lng longitude долгота 经度 経度",
    "north": "northing northings north hochwert nord norte utmn",
    "east": "easting eastings east rechtswert ost este utme",
    "y": "y ycoord coordy utmy",
    "z": "z zcoord coordz",
    "x": "x xcoord coordx utmx",
    "distance": "distance dist cngmeters abstand entfernung afstand distancia distância distanza расстояние "
    "距离 距離 累距 追加距離 거리",
    "station": "station stationing sta stn chainage ch chg position stationierung progressiva "
    "пикет пк пикетаж 里程 桩号",
    "offset": "offset 偏距",
    "h": "h",
    "sample": "sample rvalue value band grid raster ground terrain surface",
}
_LETTERS: dict[tuple[str, ...], str] = {("e",): "east", ("n",): "north"}
# A column with one of these words is about a distance or a height, but is not the profile's.
_ASIDES = (
    "error err std stdev sd rms accuracy precision residual delta diff difference change gain loss interval "
    "segment step previous prev partial slope 3d sec target prism rod antenna instrument tree canopy "
    "near ellipsoid ellipsoidal"
)
_COUNTERS = "id fid oid objectid no nr num number index point pt p pnt vertex"
_PLAIN_WORDS = "x distance dist chainage station offset position y z h elevation elev height altitude level"
_GROUND = "ground terrain dtm"
# In metres: no land is higher, and no sea deeper.
EARTH_RELIEF = 11_000.0
# Site grids begin at 1000 or more, so that no coordinate is negative.
_GRID_ORIGIN = 1000.0

Roles = dict[str, list[Column]]


@dataclass(frozen=True)
class Layout:
    """A survey's columns. x comes from `along` if there is one, and else from `plan`: east and north."""

    up: Choice
    along: Choice | None = None
    plan: tuple[Column, Column] | None = None
    geographic: bool = False
    """Whether `plan` is longitude and latitude."""
    doubt: str | None = None
    """Why the user should confirm these columns."""


def chosen_layout(table: CsvTable, references: list[int | str]) -> Layout:
    """The layout that the key `columns` gives: x and y; or easting, northing and elevation."""
    *across, up = choose(table, references)
    if len(across) == 1:
        return Layout(up, across[0])
    east, north = (choice.column for choice in across)
    if _role(east) == "latitude" or _role(north) == "longitude":
        east, north = north, east
    return _mapped(table, up, east, north)


def find_layout(table: CsvTable) -> Layout:
    """The layout that the header gives. Any that can be read in two ways is refused."""
    check_header_spans(table)
    layout = _layout(table, _roles(table, asides=False)) or _layout(table, _roles(table, asides=True))
    if layout is None:
        count = len(table.columns)
        raise _unclear(table, f"has {count} columns of numbers, and it is ambiguous which are x and y")
    for choice in (layout.along, layout.up):
        if choice and choice.column.has(_ASIDES):
            return replace(layout, doubt=f"{choice.column.label} may not be a level distance or an elevation")
    return layout


def _roles(table: CsvTable, *, asides: bool) -> Roles:
    roles: Roles = defaultdict(list)
    for column in table.columns:
        roles[_role(column) if asides or not column.has(_ASIDES) else "aside"].append(column)
    # Alone, "N" is a count and "long" a length.
    for role, partner in (("north", "east"), ("east", "north"), ("longitude", "latitude")):
        if not roles[partner] and all(column.words in (*_LETTERS, ("long",)) for column in roles[role]):
            roles[""] += roles.pop(role)
    # A column with no numbers may take a spare role, and is then refused by its first cell.
    for column in table.text_columns if len(table.columns) == 2 and roles[""] else ():
        if (role := _role(column)) in ("elevation", "z", "y", "x", "distance"):
            roles[role] = roles[role] or [column]
    return roles


def _layout(table: CsvTable, roles: Roles) -> Layout | None:
    up = _elevation(table, roles)
    plan = _plan(table, roles, up) if up and up not in roles["y"] else None
    ways = [column for role in ("distance", "station", "offset") for column in roles[role]]
    if plan and up:
        # Beside map coordinates, a station may be no more than a point's number.
        ways += [] if roles["y"] else roles["x"]
        ways = [c for c in ways if not (_counts(table, c) or _constant(table, c) or _role(c) == "offset")]
        if ways:
            return Layout(Choice(up), Choice(_along(table, ways, up)), plan, _role(plan[0]) == "longitude")
        return _mapped(table, Choice(up), *plan)
    ways += roles["x"] or ([] if ways or roles["north"] else roles["east"])
    if up and ways:
        return _checked(table, _along(table, ways, up), up)
    if len(table.columns) > 2 or any(roles[role] for role in ("latitude", "longitude", "depth", "aside")):
        return None
    along = ways[0] if ways else next(column for column in table.columns if column != up)
    up = up or next(column for column in table.columns if column != along)
    usable = ("", "elevation", "y", "z", "h", "sample")
    return _checked(table, along, up) if any(up in roles[role] for role in usable) else None


def _role(column: Column) -> str:
    fitting = [role for role, words in _ROLES.items() if column.has(words)]
    if "distance" in fitting:
        fitting = [role for role in fitting if role not in ("north", "east", "longitude", "latitude")]
    letter = tuple(word for word in column.words if word not in ("utm", "coord", "coordinate", "point"))
    return fitting[0] if fitting else _LETTERS.get(letter, "")


def _plainest(columns: list[Column]) -> list[Column]:
    """The one column with a word that leaves no doubt, if there is just one; otherwise all."""
    plain = [column for column in columns if set(column.words) & set(_PLAIN_WORDS.split())]
    return plain if len(plain) == 1 else columns


def _unclear(table: CsvTable, fault: str) -> InputError:
    return InputError(
        f"{table.path} {fault}; {listing(table)}; choose by heading or number, with columns = [distance, "
        "elevation] or columns = [easting, northing, elevation]"
        + ("" if table.has_header else ", and part columns by semicolons if commas mark decimals")
    )


def _either(table: CsvTable, columns: list[Column], meaning: str, example: str) -> InputError:
    first, second = columns[:2]
    return InputError(
        f"{table.path}: the columns {first.label} and {second.label} are ambiguous, "
        f"as either may be {meaning}; "
        f"choose, as in columns = [{example}]"
    )


def _elevation(table: CsvTable, roles: Roles) -> Column | None:
    found = roles["elevation"] + roles["z"] + roles["h"]
    y = roles["y"][0] if roles["y"] else None
    gridded = y and roles["x"] and roles["sample"] and _on_a_grid(table, roles["x"][0], y)
    on_map = bool((roles["north"] and roles["east"] and not y) or (y and (gridded or _is_northing(table, y))))
    if y and not on_map and not (found and roles["x"]):
        found = roles["y"] + found
    if not on_map:
        found = _plainest(found)
    found = found or roles["sample"]
    if not found and roles["depth"]:
        raise InputError(
            f"{table.path}: a depth is ambiguous in sign; give y, which points up, and name it so, "
            f'or negate it with columns = [1, "-{roles["depth"][0].heading}"]'
        )
    # A GIS gives a flat layer a Z of zero, beside the elevation that it samples.
    if len(both := list(dict.fromkeys(found + (roles["sample"] if on_map else [])))) > 1:
        found = (
            [c for c in found if table.sample(c).any()] or [c for c in both if table.sample(c).any()] or found
        )
    if len(grounds := [column for column in found if column.has(_GROUND)]) == 1:
        return grounds[0]
    if any(not np.array_equal(table.sample(found[0]), table.sample(other)) for other in found[1:]):
        raise _either(
            table,
            found,
            "the elevation",
            f"distance, {found[0].key}] or columns = [easting, northing, {found[0].key}",
        )
    return found[0] if found else None


def _plan(table: CsvTable, roles: Roles, up: Column) -> tuple[Column, Column] | None:
    """The map coordinates, if there are any. Projected ones go first."""
    for east, north in (("east", "north"), ("x", "y"), ("longitude", "latitude")):
        if not (roles[east] and roles[north]) or up in roles[north]:
            continue
        if (
            east == "x"
            and roles["longitude"]
            and roles["latitude"]
            and in_degrees(table, roles["x"][0], roles["y"][0])
        ):
            continue
        alone = not (roles["distance"] or roles["station"])
        for role in (east, north):
            if len(roles[role]) > 1 and alone:
                example = f"{roles[east][0].key}, {roles[north][0].key}, {up.key}"
                raise _either(table, roles[role], "a map coordinate", example)
        x, y = roles[east][0], roles[north][0]
        # Near the origin, x, y and z may as well be Earthline's own axes, with z along the line.
        near = max(np.abs(table.sample(column)).max(initial=0) for column in (x, y)) < _GRID_ORIGIN
        if (
            east == "x"
            and _role(up) == "z"
            and alone
            and near
            and not (in_degrees(table, x, y) or _constant(table, y))
        ):
            example = f"{x.key}, {y.key}], or for points on a map columns = [{x.key}, {y.key}, {up.key}"
            raise _either(table, [y, up], "the elevation", example)
        return x, y
    return None


def _mapped(table: CsvTable, up: Choice, east: Column, north: Column) -> Layout:
    degrees = [c.unit.lower() in ("deg", "°", "degree", "degrees", "dd") for c in (east, north)]
    geographic = any(degrees) or (_role(east), _role(north)) == ("longitude", "latitude")
    if not geographic and not (east.unit or north.unit) and in_degrees(table, east, north):
        raise InputError(
            f"{table.path}: {east.label} and {north.label} look like longitude and latitude; if so, "
            "write columns "
            f'= ["{east.position + 1} (deg)", "{north.position + 1} (deg)", {up.column.position + 1}], '
            "and if not, put (m) for (deg)"
        )
    return Layout(up, None, (east, north), geographic)


def _along(table: CsvTable, ways: list[Column], up: Column) -> Column:
    """The one column that runs across the line."""
    if len(ways) > 1:
        ways = ways if any(_role(column) == "offset" for column in ways) else _plainest(ways)
        ways = [column for column in ways if not _constant(table, column)] or ways
        ways = [c for c in ways if not (_role(c) == "station" and _counts(table, c))] or ways
    if len(ways) == 2 and _role(ways[1]) == "offset":
        # Points stray a little from the alignment or the cross-section that they follow.
        stations, offsets = map(table.sample, ways)
        if not (_constant(table, ways[0]) or _constant(table, ways[1])):
            for column, along, aside in ((ways[0], stations, offsets), (ways[1], offsets, stations)):
                if (
                    len(set(along)) == len(along)
                    and _runs_one_way(along)
                    and np.ptp(aside) < 0.05 * np.ptp(along)
                ):
                    return column
        if 1 < len(set(stations)) <= len(stations) / 2:
            raise InputError(
                f"{table.path} holds cross-sections at {len(set(stations))} values of {ways[0].label}; "
                "keep only the rows of one"
            )
    if any(not np.array_equal(table.sample(ways[0]), table.sample(other)) for other in ways[1:]):
        raise _either(table, ways, "x", f"{ways[0].key}, {up.key}")
    return ways[0]


def _checked(table: CsvTable, along: Column, up: Column) -> Layout:
    """Two columns as x and y, unless their values show them to be something else."""
    if _role(up) in ("y", "") and (_is_northing(table, up) or in_degrees(table, along, up)):
        raise _unclear(
            table, f"has in {up.label} what looks like a map coordinate, and no elevation that is known"
        )
    if _role(along) == "" and along.has(_COUNTERS) and _counts(table, along):
        raise _unclear(table, f"only numbers its points in {along.label}, and has no distance that is known")
    spare = [
        c for c in table.columns if c not in (along, up) and not (_counts(table, c) or _constant(table, c))
    ]
    if spare and (_role(along), _role(up)) == ("x", "y") and _on_a_grid(table, along, up):
        doubt = f"{along.label} and {up.label} may be map coordinates, with the elevation in {spare[0].label}"
        return Layout(Choice(up), Choice(along), doubt=doubt)
    return Layout(Choice(up), Choice(along))


def _on_a_grid(table: CsvTable, *columns: Column) -> bool:
    return all(np.abs(table.sample(column)).min(initial=np.inf) >= 0.9 * _GRID_ORIGIN for column in columns)


def in_degrees(table: CsvTable, east: Column, north: Column) -> bool:
    """Whether two columns with no unit look like longitude and latitude: a tiny patch, far from (0, 0)."""
    x, y = table.sample(east), table.sample(north)
    if east.unit or north.unit or not len(x) or not len(y) or max(np.abs(x).max(), np.abs(y).max()) > 360:
        return False
    extent = max(np.ptp(x), np.ptp(y))
    nearer, farther = sorted((np.abs(x).min(), np.abs(y).min()))
    return bool(0 < extent < 0.5 and nearer > extent and farther > 20 * extent)


def _is_northing(table: CsvTable, column: Column) -> bool:
    values = np.abs(table.sample(column))
    try:
        scale = unit_factor(column.unit or table.cell_unit(column) or "m", "length")
    except ValueError:
        return False
    return bool(len(values) and values.min() * scale > EARTH_RELIEF)


def _counts(table: CsvTable, column: Column) -> bool:
    values = table.sample(column)
    return not column.unit and len(values) > 1 and bool((np.diff(values) == 1).all())


def _constant(table: CsvTable, column: Column) -> bool:
    return len(set(table.sample(column))) <= 1


def _runs_one_way(values: RealArray) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())
