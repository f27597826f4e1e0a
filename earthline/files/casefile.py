"""Reading and writing case files. All checks of a case happen here, so that no method repeats them."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model.case import Case
from ..model.conductor import Conductor
from . import limits
from .atomic import write_atomically
from .conductors import build_conductors
from .grounds import build_ground
from .keys import suggestion, validate
from .placement import place
from .slips import slips
from .spec import CASE_FORMAT, CaseSpec
from .text import read_toml


def load(path: str | os.PathLike[str]) -> Case:
    """Read a case file. Any fault is an `InputError` that names the file and the field."""
    data = read_toml(path)
    if {"case", "methods"} <= set(data):
        raise InputError(f"{path} is a study file, not a case; run it with `earthline study`")
    try:
        return build_case(data, name=Path(path).stem, folder=Path(path).parent)
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None


def build_case(
    data: Mapping[str, Any], *, name: str = "case", folder: str | os.PathLike[str] | None = None
) -> Case:
    """A checked case from the keys of a case file. Files that it names are looked for in `folder`."""
    spec = validate(CaseSpec, data)
    count = sum(conductor.bundle.count if conductor.bundle else 1 for conductor in spec.conductor)
    limits.check_count("conductor", count, limits.CONDUCTORS, "conductors")
    entries = len(spec.frequencies) * count**2
    limits.check_count("frequencies", entries, limits.MATRIX_ENTRIES, "entries (frequencies × conductors²)")
    source = spec.model_dump(exclude_unset=True, exclude_none=True, exclude={"format"})
    ground = build_ground(spec.ground, source["ground"], Path(folder or ".")) if spec.ground else None
    conductors = [built for conductor in spec.conductor for built in build_conductors(conductor, ground)]
    _check_names([conductor.name for conductor in spec.conductor])
    _check_names([conductor.name for conductor in conductors])
    _check_reference(spec, conductors)
    case = Case(place(conductors, ground), tuple(spec.frequencies), ground, spec.reference, name, (), source)
    return replace(case, warnings=slips(case))


def case_text(case: Case, comments: Sequence[str] = ()) -> str:
    """A case file that gives this case again, in SI numbers, under some lines of comment."""
    data = case.to_dict()
    tables = [("[[conductor]]", table) for table in data.pop("conductor")]
    if ground := data.pop("ground", None):
        parts = [(f"[[ground.{key}]]", table) for key in ("layer", "body") for table in ground.pop(key, ())]
        tables += [("[ground]", ground), *parts]
    head = "".join(f"# {''.join(filter(str.isprintable, comment))}\n" for comment in comments)
    body = "".join(f"\n{title}\n{_lines(table)}" for title, table in tables)
    return head + _lines({"format": CASE_FORMAT, **data}) + body


def save_case(case: Case, path: str | os.PathLike[str]) -> None:
    """Write a case file that needs no other file."""
    write_atomically(path, case_text(case))


def _lines(table: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {_inline(value)}\n" for key, value in table.items())


def _inline(value: Any) -> str:
    """A value on one line, as people write case files; tomli_w would give each list item a line."""
    import tomli_w

    if isinstance(value, Mapping):
        pairs = (f"{key} = {_inline(item)}" for key, item in value.items() if item is not None)
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"key": value}).removeprefix("key = ").strip()


def _check_names(names: Sequence[str]) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"conductor {name!r}, name: a duplicate; each conductor needs a name of its own")


def _check_reference(spec: CaseSpec, conductors: Sequence[Conductor]) -> None:
    names = [conductor.name for conductor in conductors]
    if spec.ground is not None:
        if spec.reference is not None:
            raise InputError(
                "reference: with a [ground] the earth is the return; "
                'remove reference, or earth that conductor with phase = "ground"'
            )
    elif spec.reference is None:
        raise InputError('give a [ground], or for free space a reference = "name" of the return conductor')
    elif spec.reference not in names:
        hint = suggestion(spec.reference, names)
        if any(conductor.bundle == spec.reference for conductor in conductors):
            hint = f"name one of the bundle, such as '{spec.reference}.1'"
        raise InputError(f"reference: there is no conductor {spec.reference!r}; {hint}")
    elif len(conductors) < 2:
        raise InputError("conductor: with no [ground], a case needs a conductor beside the reference")
