"""What the columns of a survey mean: a terrain profile, or a soil's resistivity against frequency."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from pathlib import Path

from ..constants import EPS0
from ..errors import InputError
from ..units import unit_factor
from . import limits
from .csv_reader import Column, Sheet, read_sheet

# The words of a heading that give a column its role. The first role that fits is taken.
_PROFILE_ROLES = {
    "depth": "depth",
    "y": "y z h elevation elev height altitude alt level rl höhe hoehe cota",
    "x": "x distance dist chainage station offset position abstand distancia",
}
_SOIL_ROLES = {
    "frequency": "f freq frequency frequenz",
    "permittivity": "permittivity eps epsr epsilon er ε εr",
    "conductivity": "conductivity sigma σ",
    "imag": "im imag imaginary",
    "phase": "phase angle arg phi φ",
    "magnitude": "magnitude mag abs modulus |",
    "real": "re real",
    "resistivity": "resistivity rho ρ",
}


def read_profile(path: Path) -> list[tuple[float, float]]:
    """The points (x, y) of a profile in metres, in the file's order."""
    sheet = read_sheet(path, limits.PROFILE_POINTS)
    roles = _roles(sheet, _PROFILE_ROLES)
    if "depth" in roles and "y" not in roles:
        raise InputError(f"{path}: a depth is ambiguous in sign; give y, which points up, and name it so")
    if len(sheet.columns) == 2:
        unnamed = [column for column in sheet.columns if column not in roles.values()]
        roles |= dict(zip([role for role in "xy" if role not in roles], unnamed, strict=False))
    if not {"x", "y"} <= roles.keys() or (not sheet.columns[-1].words and len(sheet.columns) > 2):
        raise InputError(
            f"{path} has {len(sheet.columns)} columns of numbers, so it is ambiguous which are x and y; "
            "name them in a header, and part columns by semicolons if commas mark decimals"
        )
    x, y = sheet.values(roles["x"], "length"), sheet.values(roles["y"], "length")
    units = {roles["x"].unit, roles["y"].unit}
    if "" in units and unit_factor(max(units) or "m", "length") != 1:
        raise InputError(f"{path}: one column is in {max(units)} and the other has no unit; give both theirs")
    return list(zip(x, y, strict=True))


def read_soil_table(path: Path) -> list[tuple[float, float, float]]:
    """Rows of hertz, and the real and imaginary parts of the resistivity in Ω·m."""
    sheet = read_sheet(path, limits.TABLE_ROWS)
    roles = _roles(sheet, _SOIL_ROLES)
    guessed = not roles.keys() - {"frequency"} and len(sheet.columns) <= 3
    if guessed:
        first = roles.get("frequency", sheet.columns[0])
        others = [column for column in sheet.columns if column != first]
        roles = dict(zip(("frequency", "real", "imag"), [first, *others], strict=False))
    values = _resistivities(sheet, roles) if "frequency" in roles else None
    if values is None or (guessed and any(value.imag > 0 for value in values)):
        raise InputError(
            f"{path}: its columns are ambiguous; name them in a header: frequency, and then real and imag, "
            "or magnitude and phase, or resistivity and permittivity"
        )
    frequencies = sheet.values(roles["frequency"], "frequency")
    return [(hertz, value.real, value.imag) for hertz, value in zip(frequencies, values, strict=True)]


def _resistivities(sheet: Sheet, roles: Mapping[str, Column]) -> list[complex] | None:
    """The complex resistivity of each row, or None if the columns do not make one."""

    def pairs(first: str, first_kind: str, second: str, second_kind: str) -> list[tuple[float, float]]:
        left = sheet.values(roles[first], first_kind)
        right = sheet.values(roles[second], second_kind) if second in roles else [0.0] * len(left)
        return list(zip(left, right, strict=True))

    match sorted(roles.keys() - {"frequency"}):
        case ["real" | "resistivity" as real] if len(sheet.columns) == 2:
            return [complex(value) for value in sheet.values(roles[real], "resistivity")]
        case ["imag", "real" | "resistivity" as real]:
            return [complex(*pair) for pair in pairs(real, "resistivity", "imag", "resistivity")]
        case ["magnitude" as size, "phase"] | ["phase", "resistivity" as size]:
            return [
                cmath.rect(r, math.radians(angle))
                for r, angle in pairs(size, "resistivity", "phase", "angle")
            ]
        case ["conductivity" as kind, "permittivity"] | ["permittivity", "resistivity" as kind]:
            rows = pairs(kind, kind, "permittivity", "number")
        case ["conductivity" as kind] if len(sheet.columns) == 2:
            rows = pairs(kind, kind, "permittivity", "number")
        case _:
            return None
    values = []
    frequencies = sheet.values(roles["frequency"], "frequency")
    for row, hertz, (value, permittivity) in zip(sheet.rows, frequencies, rows, strict=True):
        if value <= 0 or permittivity < 0:
            raise InputError(f"{sheet.path}, line {row.line}: {kind} and permittivity must be positive")
        sigma = value if kind == "conductivity" else 1 / value
        values.append(1 / complex(sigma, 2 * math.pi * hertz * EPS0 * permittivity))
    return values


def _roles(sheet: Sheet, vocabulary: Mapping[str, str]) -> dict[str, Column]:
    """The column of each role. One with no numbers may take a spare role, and is refused later."""
    roles: dict[str, Column] = {}
    for column in (*sheet.columns, *sheet.text_columns):
        role = next(
            (key for key, words in vocabulary.items() if set(words.split()) & set(column.words)), None
        )
        if role in roles and column in sheet.columns:
            both = " and ".join(repr(" ".join(named.words)) for named in (roles[role], column))
            raise InputError(f"{sheet.path}: the columns {both} are ambiguous, as either may be {role}")
        if role:
            roles.setdefault(role, column)
    return roles
