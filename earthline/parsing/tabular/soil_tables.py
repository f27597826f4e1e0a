"""A soil's complex resistivity against frequency, as SIP instruments and impedance analysers write it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...constants import EPS0
from ...errors import InputError
from ...units import unit_factor
from .. import limits
from ..ground_spec import SoilFileSpec
from ..remarks import Remarks
from .columns import Choice, check_header_spans, choose, listing
from .csv_reader import CsvTable, read_table
from .headings import Column

_SIGMA = "conductivity cond sigma sig σ leitfähigkeit"
_RHO = "resistivity res rho ρ widerstand"
# The words of a heading that give a column its role. The first role that fits is taken.
_ROLES = {
    "frequency": "f freq frequency frequenz frequence fréquence frecuencia frequência частота 频率 周波数",
    "permittivity": "permittivity eps epsr epsilon er ε εr dielectric",
    "imag": "im imag imaginary imaginär imaginärteil quadrature quad '' zimag zim",
    "phase": "phase angle arg phi pha phs phz rpha theta φ θ фаза 相位",
    "real": "re real realteil ' zreal zre",
    "magnitude": "magnitude mag abs modulus mod | amplitude amp ampl rmag zmod betrag амплитуда модуль 幅值",
    "conductivity": _SIGMA,
    "resistivity": _RHO,
}
# A column with one of these words is about a quantity, but is not its value.
_ASIDES = "error err std stdev sd dev deviation uncertainty delta d log ln lg fit angular current voltage"
_IMPEDANCE = "z impedance resistance zreal zre zimag zim zmod"
# Each set of roles that makes a complex value, in the order of preference.
_FORMS: tuple[tuple[str, ...], ...] = (
    ("real", "imag"),
    ("magnitude", "phase"),
    ("resistivity", "imag"),
    ("conductivity", "imag"),
    ("resistivity", "phase"),
    ("conductivity", "phase"),
    ("resistivity", "permittivity"),
    ("conductivity", "permittivity"),
    ("real", "permittivity"),
)
_ALONE = ("real", "resistivity", "conductivity")
# Under just these words format 1 has always taken a bare phase as degrees.
_DEGREE_WORDS = {
    "magnitude": "magnitude mag abs modulus | resistivity rho ρ",
    "phase": "phase angle arg phi φ",
}

Roles = Mapping[str, Choice]


def read_soil_table(
    path: Path, spec: SoilFileSpec | None = None, remarks: Remarks | None = None
) -> list[tuple[float, float, float]]:
    """Rows of hertz, and the real and imaginary parts of the resistivity in Ω·m."""
    spec, remarks = spec or SoilFileSpec(), remarks or Remarks()
    table = read_table(path, limits.TABLE_ROWS, remarks.warn)
    roles = dict(_chosen(table, spec.columns) if spec.columns else _headed(table))
    if "phase" in roles:
        roles["phase"] = _with_phase_unit(table, roles, spec.phase_unit, remarks)
    elif spec.phase_unit:
        raise InputError(
            f"{path} has no column of phase for phase_unit; remove that, or name the columns, as in "
            "columns = { frequency = 1, magnitude = 2, phase = 3 }"
        )
    frequencies = _values(table, roles["frequency"], "frequency")
    if (frequencies <= 0).any():
        line = table.rows[int(np.argmax(frequencies <= 0))].line
        raise InputError(
            f"{path}, line {line}: the frequency must be positive; for DC give a low one, such as 0.001"
        )
    values = _resistivities(table, roles, frequencies)
    if not spec.columns and not any(column.words for column in table.columns) and (values.imag > 0).any():
        raise _unclear(table, "its columns are ambiguous, as the third cannot be Im ρ, which is negative")
    parts = ", ".join(f"{role} from {_described(choice)}" for role, choice in roles.items())
    remarks.note(
        f"{path.name}: {len(values):,} rows, with {parts}; "
        f"from {frequencies.min():g} to {frequencies.max():g} Hz, "
        f"|ρ| lies between {np.abs(values).min():.4g} and {np.abs(values).max():.4g} Ω·m"
    )
    return list(zip(frequencies.tolist(), values.real.tolist(), values.imag.tolist(), strict=True))


def _described(choice: Choice) -> str:
    column = choice.column
    return column.label + (f" in {column.unit}" if column.unit and column.unit not in column.heading else "")


def _unclear(table: CsvTable, fault: str) -> InputError:
    return InputError(
        f"{table.path}: {fault}; {listing(table)}; head them frequency, and then real and imag, "
        "or magnitude and "
        "phase (mrad), or resistivity and permittivity; or say which is which, as in "
        'columns = { frequency = 1, magnitude = 2, phase = "3 (mrad)" }'
    )


def _is_unit_of(column: Column, kind: str) -> bool:
    try:
        return bool(column.unit and unit_factor(column.unit, kind))
    except ValueError:
        return False


def _role(column: Column) -> str:
    if column.has(_ASIDES) or column.unit == "%":
        return ""
    if column.has("in") and column.has("phase"):
        return "real"
    if column.has("out") and column.has("phase"):
        return "imag"
    role = next((role for role, words in _ROLES.items() if column.has(words)), "")
    if role == "permittivity" and column.has(_ROLES["imag"]):
        return "loss"
    # A unit may say what an unknown word does not.
    units = {"frequency": "frequency", "angle": "phase"}
    return role or next((role for kind, role in units.items() if _is_unit_of(column, kind)), "")


def _signed(column: Column, sign: int = 1) -> Choice:
    """A heading such as "-Phase" holds the negative of what it names."""
    return Choice(column, -sign if column.words[:1] in (("-",), ("minus",), ("neg",)) else sign)


def _headed(table: CsvTable) -> Roles:
    check_header_spans(table)
    columns = table.columns
    if len(columns) <= 3 and not any(c.words or _is_unit_of(c, "angle") for c in columns):
        return dict(zip(("frequency", "real", "imag"), map(Choice, columns), strict=False))
    found: dict[str, list[Column]] = {}
    for column in columns:
        found.setdefault(_role(column), []).append(column)
    unnamed = [column for column in found.get("", ()) if not column.has(_ASIDES)]
    if len(unnamed) == 1 and len(columns) <= 3 and _is_unit_of(unnamed[0], "resistivity"):
        found.setdefault("resistivity", []).extend(found.pop(""))
    # A column with no numbers may take a spare role, and is then refused by its first cell.
    for column in table.text_columns:
        found.setdefault(_role(column) or "text", [column])
    form = next((form for form in _FORMS if set(form) <= found.keys()), None)
    if form is None and found.keys() - {"text"} - {"frequency"} in [{role} for role in _ALONE]:
        form = next((role,) for role in _ALONE if role in found)
    if form is None or "frequency" not in found or ("loss" in found and "permittivity" in form):
        raise _unclear(table, "its header is not understood, so its columns are ambiguous")
    roles = {role: found[role] for role in ("frequency", *form)}
    # An instrument may give both ρ and σ, which say the same.
    for words in (_RHO, _SIGMA):
        named = {role: [column for column in roles[role] if column.has(words)] for role in form}
        if all(named.values()):
            roles |= named
            break
    for role, (first, *others) in roles.items():
        if others:
            fault = f"the columns {first.label} and {others[0].label} are ambiguous, as either may be {role}"
            raise _unclear(table, fault)
    for role in form:
        column = roles[role][0]
        if role != "phase" and column.has(_IMPEDANCE) and not column.has(_RHO) and not column.unit:
            raise _impedance(table, column)
    return {role: _signed(column) for role, (column,) in roles.items()}


def _chosen(table: CsvTable, references: list[int | str] | dict[str, int | str]) -> Roles:
    """The columns that the user has named. In a list, a heading that is understood keeps its meaning."""
    if isinstance(references, dict):
        names, choices = list(references), choose(table, list(references.values()))
    else:
        choices = choose(table, references)
        names = ["frequency", *(_role(choice.column) for choice in choices[1:])]
        if names[1:] == ["", "phase"]:
            names[1] = "magnitude"
        elif not any(names[1:]) and not any(choice.column.words for choice in choices[1:]):
            names[1:] = ["real", "imag"][: len(choices) - 1]
    roles = {name: _signed(*choice) for name, choice in zip(names, choices, strict=True)}
    forms = [*_FORMS, *((role,) for role in _ALONE)]
    if len(roles) < len(names) or not any(roles.keys() == {"frequency", *form} for form in forms):
        raise _unclear(table, "columns leaves it ambiguous what each holds")
    return roles


def _impedance(table: CsvTable, column: Column) -> InputError:
    return InputError(
        f"{table.path}: {column.label} is an impedance, not a resistivity; "
        "multiply it by the geometric factor "
        "of the cell or the array (area/length for a sample), and head it with the unit ohm-m"
    )


def _with_phase_unit(table: CsvTable, roles: Roles, given: str | None, remarks: Remarks) -> Choice:
    column, sign = roles["phase"]
    stated = column.unit or table.cell_unit(column)
    if given and _is_unit_of(column, "angle") and unit_factor(given, "angle") != unit_factor(stated, "angle"):
        raise InputError(
            f"{table.path} states its phase in {stated}, which is not {given}; remove phase_unit"
        )
    if not stated and not given and table.sample(column).any():
        remedy = 'give phase_unit = "mrad", "deg" or "rad", or put the unit in the header'
        size = roles.get("magnitude") or roles.get("resistivity")
        usual = size and size.column.has(_DEGREE_WORDS["magnitude"]) and column.has(_DEGREE_WORDS["phase"])
        if not usual or np.abs(table.sample(column)).max() >= 90:
            raise InputError(f"{table.path}: {column.label} is ambiguous, as it has no unit; {remedy}")
        remarks.warn(
            f"{table.path.name}: {column.label} has no unit and is read in degrees, but many instruments "
            f"write milliradians; {remedy}"
        )
    return Choice(column._replace(unit=column.unit or given or ""), sign)


def _values(table: CsvTable, choice: Choice, kind: str) -> RealArray:
    if kind == "resistivity" and _is_unit_of(choice.column, "resistance"):
        raise _impedance(table, choice.column)
    return np.asarray(choice.sign * np.array(table.values(choice.column, kind)))


def _kind(role: str, column: Column) -> str | None:
    """Whether a column says that it holds a resistivity or a conductivity."""
    if role in ("phase", "permittivity", "frequency"):
        return None
    if role == "conductivity" or column.has(_SIGMA) or _is_unit_of(column, "conductivity"):
        return "conductivity"
    return "resistivity" if role == "resistivity" or column.has(_RHO) or column.unit else None


def _resistivities(table: CsvTable, roles: Roles, frequencies: RealArray) -> ComplexArray:
    """The complex resistivity of each row, for exp(+jωt)."""
    kinds = {_kind(role, choice.column) for role, choice in roles.items()} - {None}
    if len(kinds) > 1:
        raise _unclear(table, "its columns are ambiguous, as they mix resistivity and conductivity")
    kind = "conductivity" if "conductivity" in kinds else "resistivity"
    lead = next(roles[role] for role in ("real", "magnitude", "resistivity", "conductivity") if role in roles)
    size = _values(table, lead, kind)
    _require(table, size > 0, f"{kind} must be positive; correct the row or delete it")
    values = size.astype(complex)
    if "permittivity" in roles:
        relative = _values(table, roles["permittivity"], "number")
        _require(table, (relative == 0) | (relative > 1e-3), "permittivity is relative to vacuum; give it so")
        sigma = values if kind == "conductivity" else 1 / values
        return np.asarray(1 / (sigma + 2j * math.pi * frequencies * EPS0 * relative))
    if "imag" in roles:
        imag = roles["imag"].column
        if not imag.unit and lead.column.unit and unit_factor(lead.column.unit, kind) != 1:
            raise InputError(
                f"{table.path}: {lead.column.label} has a unit and {imag.label} has none; give both theirs"
            )
        values += 1j * _values(table, roles["imag"], kind)
    if "phase" in roles:
        phase = roles["phase"].column
        angles = _values(table, roles["phase"], "angle")
        _require(
            table,
            np.abs(angles) < 90,
            "a phase of 90° or more is no soil's; check its unit, which may be mrad",
        )
        # The phase of σ is that of ρ with the other sign, and a file may pair it with either magnitude.
        other = phase.has(_RHO if kind == "conductivity" else _SIGMA)
        values *= np.exp(1j * np.radians(-angles if other else angles))
    values = 1 / values if kind == "conductivity" else values
    _check_sign(table, roles, values, kind)
    return values


def _check_sign(table: CsvTable, roles: Roles, values: ComplexArray, kind: str) -> None:
    """Many instruments print a lag as positive. Read as it stands, it would make the soil inductive."""
    choice = roles.get("phase") or roles.get("imag")
    if choice and ("phase" in roles or kind == "conductivity") and np.mean(values.imag > 0) > 0.5:
        role = "phase" if "phase" in roles else "imag"
        keys = {name: str(other.column.position + 1) for name, other in roles.items()}
        keys[role] = f'"{"-" * (_signed(choice.column).sign == choice.sign)}{keys[role]}"'
        raise InputError(
            f"{table.path}: the sign of {choice.column.label} is ambiguous, as it makes the soil inductive; "
            "a soil's "
            "ρ has a negative phase, and its σ a positive one; to change the sign, write columns = "
            f"{{ {', '.join(f'{name} = {key}' for name, key in keys.items())} }}"
        )


def _require(table: CsvTable, sound: np.ndarray, fault: str) -> None:
    if not sound.all():
        raise InputError(f"{table.path}, line {table.rows[int(np.argmin(sound))].line}: {fault}")
