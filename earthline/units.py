"""Quantities as people type them, converted to SI. Angles are in degrees."""

from __future__ import annotations

import math
import numbers
import re
import reprlib
import unicodedata
from collections.abc import Iterator, Mapping
from decimal import ROUND_HALF_EVEN, Context, Decimal
from functools import cache, lru_cache, partial
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, WithJsonSchema

from .errors import InputError

# The caller's own decimal context may round, or trap.
_ARITHMETIC = Context(28, ROUND_HALF_EVEN, -999_999, 999_999, traps=[])
_RADIAN = 180 / math.pi
_PREFIXES = {"": 1.0, "n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
_LENGTHS = {"m": 1.0, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "km": 1e3, "mil": 2.54e-5}
_LENGTHS |= {"in": 0.0254, "inch": 0.0254, "ft": 0.3048, "feet": 0.3048, "kft": 304.8}
_LENGTHS |= {"mi": 1609.344, "mile": 1609.344, "miles": 1609.344, "yd": 0.9144, "inches": 0.0254}
_LENGTHS |= {"usft": 1200 / 3937, "kfeet": 304.8}
_LENGTHS |= {"foot": 0.3048} | {
    prefix + word: factor
    for prefix, factor in (("", 1.0), ("milli", 1e-3), ("centi", 1e-2), ("kilo", 1e3))
    for word in ("metre", "metres", "meter", "meters")
}


def _prefixed(symbol: str) -> dict[str, float]:
    return {prefix + symbol: factor for prefix, factor in _PREFIXES.items()}


def _per_length(symbol: str) -> dict[str, float]:
    return {
        f"{a}/{b}": top / bottom for a, top in _prefixed(symbol).items() for b, bottom in _LENGTHS.items()
    }


_RESISTIVITIES = {a + b: left * _LENGTHS[b] for a, left in _prefixed("ohm").items() for b in _LENGTHS}

# Each kind's SI unit, as pint spells it, and its common units. Pint takes half a second to start, so it
# is asked only about the rest; never about frequency or angle, where it would take rad/s for Hz.
_KINDS: Mapping[str, tuple[str | None, Mapping[str, float]]] = {
    "number": (None, {}),
    "angle": (
        None,
        dict.fromkeys(("deg", "°", "degree", "degrees"), 1.0)
        | dict.fromkeys(("rad", "rads", "radian", "radians"), _RADIAN)
        | dict.fromkeys(("mrad", "mrads", "milliradian", "milliradians"), _RADIAN / 1e3),
    ),
    "frequency": (None, _prefixed("Hz") | {"GHz": 1e9, "hertz": 1.0, "kilohertz": 1e3, "megahertz": 1e6}),
    "length": ("m", _LENGTHS),
    "time": ("s", {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}),
    "voltage": ("V", _prefixed("V")),
    "current": ("A", _prefixed("A")),
    "resistance": ("ohm", _prefixed("ohm")),
    "resistance per length": ("ohm/m", _per_length("ohm")),
    "resistivity": ("ohm*m", _RESISTIVITIES | {"ohmmm2/m": 1e-6}),
    "conductivity": ("S/m", _per_length("S") | {"mho/m": 1.0, "%IACS": 5.8e5, "m/ohmmm2": 1e6}),
}
_EXAMPLES = {
    "number": "2.3",
    "angle": "'120 deg'",
    "frequency": "'50 Hz'",
    "length": "'15 mm'",
    "time": "'200 us'",
    "voltage": "'110 kV'",
    "current": "'600 A'",
    "resistance": "'400 ohm'",
    "resistance per length": "'0.2 ohm/km'",
    "resistivity": "'100 ohm*m'",
    "conductivity": "'57 MS/m'",
}
# Past these a value is no physical quantity of a line, and its square may overflow.
_RANGES = {"length": (1e-9, 1e9), "frequency": (1e-12, 1e12)}
_WIDEST_RANGE = (1e-30, 1e30)
_LONGEST_TEXT = 100

_QUANTITY = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,_]|[ '](?=[0-9]{3}(?![0-9])))*)"
    r"(?:(?:[eE]| ?[x×*·] ?10\^)(?P<exponent>[-+]?[0-9]{1,4}))? ?(?P<unit>.*)"
)
_SUPERSCRIPTS = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "’": "'", "′": "'", "⋅": "·", "∙": "·", "•": "·", "μ": "u", "Ω": "ohm"}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
# Other names for a unit, as survey programs and datasheets in Russian or Chinese write them.
_SYNONYMS = {
    re.compile(
        r"(?i)\b(?:(?:u\.?s\.?[ _-]?(?:survey)?|survey)[ _-]?f(?:ee|oo)?t|f(?:ee|oo)?t[ _-]?us|sft)\b"
    ): "usft",
    re.compile(r"(?i)\b(?:int(?:ernational|l)?\.?[ _-]?|i)f(?:ee|oo)?t\b"): "ft",
    re.compile(r"(?i)ohms?|ом|欧姆?"): "ohm",
    re.compile(r"(?i)(?:\s|(?<=ohm)[-_])per[ _-]+"): "/",
    re.compile("千米|公里"): "km",
    re.compile("毫米"): "mm",
    re.compile("米"): "m",
    re.compile("Гц"): "Hz",
    re.compile("См"): "S",
    re.compile("мрад"): "mrad",
    re.compile("град"): "deg",
}
_CYRILLIC = str.maketrans("мкМсАВ", "mkMcAV")
# The length beneath a resistance may have a count, as in ohm/1000 ft. In US tables M is the Roman thousand.
_PER_COUNT = re.compile(
    r"(?P<top>[^/]+?) ?/ ?\(?(?:(?P<count>10*|1[,. ]000)|(?i:10\^3|(?:one |a )?thousand|[mk](?=[ .-]?[f'])))"
    r"[ .-]?(?P<length>[^\d()]+?)\.?\)?"
)
# Words and small powers only, so that pint is never asked to work out 9**9**9.
_PLAIN_UNIT = re.compile(r"[(]?[A-Za-z_]+(\^-?[0-9])?([ */()]+[A-Za-z_]+(\^-?[0-9])?)*[)]?")


def parse_quantity(value: object, kind: str, field: str = "value", *, positive: bool = False) -> float:
    """A number, or a text such as "15 mm", as a finite SI value. A fault names `field`.

    `kind` is "length", "time", "frequency", "angle", "voltage", "current", "resistance",
    "resistance per length", "resistivity", "conductivity" or "number". A bare number is SI already, and an
    angle is in degrees. With `positive`, false by default, zero and less are refused.
    """
    try:
        return to_si(value, kind, positive=positive)
    except ValueError as fault:
        raise InputError(f"{field}: {fault}") from None


def to_si(value: object, kind: str, *, positive: bool = False) -> float:
    """`parse_quantity` for validators: a fault is a ValueError that leaves the field's name to the caller."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        value = f"{value.magnitude} {value.units}"
    if isinstance(value, str):
        number = _from_text(value, kind)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            raise ValueError("the number is too large") from None
    else:
        raise ValueError(f"expected a number or a text such as {_EXAMPLES[kind]}, not {reprlib.repr(value)}")
    smallest, largest = _RANGES.get(kind, _WIDEST_RANGE)
    if not math.isfinite(number):
        raise ValueError(f"must be finite, not {value}")
    if positive and number == 0 and kind == "frequency":
        raise ValueError(
            f"must be positive, not {value}: over the earth, L grows without bound towards DC; "
            'for the DC resistance use a low frequency, such as "0.001 Hz"'
        )
    if positive and number <= 0:
        raise ValueError(f"must be positive, not {value}")
    if abs(number) > largest:
        raise ValueError(f"{value} is too large; the limit is {largest:g} in SI units")
    if positive and number < smallest:
        raise ValueError(f"{value} is too small; the limit is {smallest:g} in SI units")
    return number


def split_quantity(text: str) -> tuple[str, str, str] | None:
    """The signed digits with their separators, the exponent and the unit; None if no number leads."""
    if len(text) > _LONGEST_TEXT or not (match := _QUANTITY.fullmatch(_tidy(text))):
        return None
    return match["sign"] + match["digits"], match["exponent"] or "0", match["unit"]


def read_digits(digits: str, decimal_mark: str | None = None) -> Decimal:
    """The value of digits with either decimal mark and any grouping of thousands.

    "1,500" is refused as ambiguous, unless `decimal_mark` says what the rest of its file uses.
    """
    readings = {}
    for mark, other in (".,", ",."):
        grouped = rf"[1-9][0-9]{{0,2}}(?:[ _'{other}][0-9]{{3}})+"
        if re.fullmatch(rf"[-+]?(?:{grouped}|[0-9]*)(?:[{mark}][0-9]*)?", digits):
            readings[mark] = Decimal(re.sub(f"[ _'{other}]", "", digits).replace(mark, "."))
    if not readings:
        raise ValueError(f"{digits!r} is not a number")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if decimal_mark is None and "," in digits:
        raise ValueError(
            f"{digits!r} is ambiguous: the comma may mark thousands or decimals; "
            f"write {readings['.']} or {readings[',']}"
        )
    return readings[decimal_mark or "."]


def unit_factor(unit: str, kind: str) -> float:
    """The SI value of one of this unit."""
    si_unit, table = _KINDS[kind]
    spelled, key = _spellings(unit)
    if key in table:
        return table[key]
    if kind == "resistance per length" and (factor := _per_count(spelled)):
        return factor
    if re.search(r"(?i)\bm(?:ft|feet)\b", spelled):
        raise ValueError(f"the unit {unit!r} is ambiguous; write kft for 1000 feet")
    # In the wrong letter case, a unit is read only where milli cannot be taken for mega.
    matches = [symbol for symbol in table if symbol.lower() == key.lower()]
    if len(matches) > 1 and key[0] == "M":
        matches = [symbol for symbol in matches if symbol[0] == "M"]
    if len(matches) > 1:
        raise ValueError(f"the unit {unit!r} is ambiguous; write {' or '.join(matches)}")
    if matches:
        return table[matches[0]]
    spelled = re.sub(r"(?<=[A-Za-z])[-·.](?=[A-Za-z])| ?· ?", "*", spelled.replace("**", "^"))
    if si_unit and _PLAIN_UNIT.fullmatch(spelled) and (factor := _pint_factor(spelled, si_unit)):
        return factor
    if kind == "number":
        raise ValueError(f"takes a plain number with no unit, but has {unit!r}")
    raise ValueError(f"{unit!r} is not a known unit of {kind}; write for example {_EXAMPLES[kind]}")


def is_common_unit(unit: str) -> bool:
    """Whether a text is an everyday unit of any kind, in any letter case."""
    return _spellings(unit)[1].lower() in _common_units()


def scaled(number: Decimal, exponent: str, factor: float) -> float:
    """The product, rounded once, so that "1.5 cm" and 0.015 are the same float."""
    return float(_ARITHMETIC.multiply(number.scaleb(int(exponent), _ARITHMETIC), Decimal(repr(factor))))


def _per_count(unit: str) -> float | None:
    """The SI value of a unit such as ohm/1000 ft or ohm/100 m; None if it is not of that form."""
    if not (match := _PER_COUNT.fullmatch(unit)):
        return None
    count = int(re.sub(r"\D", "", match["count"] or "1000"))
    length = "ft" if match["length"].lower() in ("'", "f") else match["length"]
    try:
        return unit_factor(match["top"], "resistance") / (count * unit_factor(length, "length"))
    except ValueError:
        return None


def _from_text(text: str, kind: str) -> float:
    if not (parts := split_quantity(text)):
        raise ValueError(f"expected a finite number such as {_EXAMPLES[kind]}, not {reprlib.repr(text)}")
    digits, exponent, unit = parts
    return scaled(read_digits(digits), exponent, unit_factor(unit, kind) if unit else 1.0)


@lru_cache(maxsize=256)
def _spellings(unit: str) -> tuple[str, str]:
    """The unit in ASCII, and the same with no sign between its factors, as the tables have it."""
    spelled = _tidy(unit)
    for pattern, symbol in _SYNONYMS.items():
        spelled = pattern.sub(symbol, spelled)
    spelled = spelled.translate(_CYRILLIC)
    return spelled, re.sub(r"[-·*.^ ()]", "", spelled)


@cache
def _common_units() -> frozenset[str]:
    return frozenset(symbol.lower() for _, table in _KINDS.values() for symbol in table)


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text))
    return " ".join(text.translate(_LOOKALIKES).split())


@cache
def _pint() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def _pint_factor(unit: str, si_unit: str) -> float | None:
    for spelling in (unit, unit.lower()) if len(unit) > 3 and unit.isalpha() else (unit,):
        try:
            return float(f"{_pint().Quantity(1.0, spelling).to(si_unit).magnitude:.15g}")
        except Exception:  # Pint's parser raises many types for a text that is no unit.
            continue
    return None


def _read(kind: str, positive: bool, value: object) -> float:
    return to_si(value, kind, positive=positive)


def _reader(kind: str, positive: bool = False) -> BeforeValidator:
    return BeforeValidator(partial(_read, kind, positive))


def measured_kinds(*annotations: object) -> Iterator[str]:
    """The kinds of quantity that these types read, such as "length" for `Length | None`."""
    for annotation in annotations:
        if isinstance(reader := getattr(annotation, "func", None), partial) and reader.func is _read:
            yield reader.args[0]
        yield from measured_kinds(*get_args(annotation))


def quantity_schema(kind: str, **bounds: float) -> WithJsonSchema:
    """The JSON Schema of a quantity: a text with a unit, or a number within `bounds`, such as minimum=0."""
    text = {"type": "string", "pattern": "[0-9]", "examples": [_EXAMPLES[kind].strip("'")]}
    return WithJsonSchema({"anyOf": [{"type": "number", **bounds}, text]})


def _schema(kind: str, positive: bool = False) -> WithJsonSchema:
    return quantity_schema(kind, exclusiveMinimum=0) if positive else quantity_schema(kind)


Length = Annotated[float, _reader("length"), _schema("length")]
PositiveLength = Annotated[float, _reader("length", True), _schema("length", True)]
Angle = Annotated[float, _reader("angle"), _schema("angle")]
Current = Annotated[float, _reader("current"), _schema("current")]
Voltage = Annotated[float, _reader("voltage"), _schema("voltage")]
Ratio = Annotated[float, _reader("number", True), _schema("number", True)]
Frequency = Annotated[float, _reader("frequency", True), _schema("frequency", True)]
Resistivity = Annotated[float, _reader("resistivity", True), _schema("resistivity", True)]
SignedResistivity = Annotated[float, _reader("resistivity"), _schema("resistivity")]
Conductivity = Annotated[float, _reader("conductivity", True), _schema("conductivity", True)]
ResistancePerLength = Annotated[
    float, _reader("resistance per length", True), _schema("resistance per length", True)
]
