"""Reading and writing case files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..atomic import write_atomically
from ..case import Case
from ..errors import InputError
from ..parsing.remarks import Remarks
from ..parsing.spec import CASE_FORMAT
from ..parsing.text import read_toml


def load(path: str | os.PathLike[str]) -> Case:
    """Read the case file at `path`. Any fault is an `InputError` that names the file and the field.

    Surveys and soil tables are looked for beside it, and `case.notes` says what was read from each.
    """
    remarks = Remarks()
    data = read_toml(path, remarks.warn)
    if {"case", "methods"} <= set(data):
        raise InputError(f"{path} is a study file, not a case; run it with `earthline study`")
    try:
        case = Case.from_dict(data, name=Path(path).stem, folder=Path(path).parent)
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None
    return replace(case, warnings=(*remarks.warnings, *case.warnings))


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
    """Write `case` to `path` as a case file, in SI numbers, that needs no other file."""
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
