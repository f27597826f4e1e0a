"""Reading a saved result: the JSON that `earthline solve` prints and `Result.save` writes."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import RealArray
from ..case import Case
from ..errors import InputError
from ..method import Estimate
from ..model.conductor import EARTHED
from ..parsing import limits
from ..parsing.text import read_text
from ..reduction import REDUCTIONS, Reduction
from ..result import RESULT_FORMAT, Result


def result_from_dict(data: Mapping[str, Any]) -> Result:
    """The result that `result_to_dict` gave. Keys that a later version adds are passed over."""
    if not isinstance(data, Mapping) or "format" not in data:
        raise InputError("format: is missing, so this is not a result of Earthline")
    if _entry(data, "format", int) != RESULT_FORMAT:
        raise InputError(
            f"format: this Earthline reads results of format 1, not {data['format']}; upgrade it"
        )
    conductors = _texts(data, "conductors")
    frequency = _numbers(data, "frequency", (len(_entry(data, "frequency", list)),))
    if not len(frequency) or (frequency <= 0).any():
        raise InputError("frequency: expected a list of positive numbers")
    shape = (len(frequency), len(conductors), len(conductors))
    if (reduction := data.get("reduction")) not in (None, *REDUCTIONS):
        raise InputError(f"reduction: expected null or one of {', '.join(REDUCTIONS)}")
    warnings = _texts(data, "warnings") if "warnings" in data else ()
    return Result(
        method=_entry(data, "method", str),
        conductors=conductors,
        frequency=frequency,
        R=_numbers(data, "R", shape),
        L=_numbers(data, "L", shape),
        G=_numbers(data, "G", shape),
        C=_numbers(data, "C", shape),
        error=_errors(data, "error", shape),
        seconds=float(_numbers(data, "seconds", ())) if "seconds" in data else 0.0,
        unknowns=_entry(data, "unknowns", int) if "unknowns" in data else 0,
        warnings=warnings,
        reduction=reduction,
        case=None if data.get("case") is None else _case(data, conductors, reduction),
        estimate=_estimate(data, "estimate", shape),
        shunt_error=_errors(data, "shunt_error", shape),
        converged=_converged(data, warnings),
        rtol=None if data.get("rtol") is None else float(_numbers(data, "rtol", ())),
        shunt_estimate=_estimate(data, "shunt_estimate", shape),
        formulation=None if data.get("formulation") is None else _entry(data, "formulation", str),
    )


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result that `Result.save` or `earthline solve --format json` wrote."""
    text = read_text(path, limits.RESULT_BYTES)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as fault:
        raise InputError(f"{path} is not valid JSON: {fault}") from None
    try:
        return result_from_dict(data)
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None


def _entry(data: Mapping[str, Any], key: str, kind: type) -> Any:
    if kind is int and isinstance(data.get(key), float) and data[key].is_integer():
        return int(data[key])
    if not isinstance(data.get(key), kind) or isinstance(data[key], bool):
        noun = {int: "a whole number", str: "a text", list: "a list", dict: "an object"}[kind]
        raise InputError(f"{key}: {'expected ' + noun if key in data else 'is missing'}")
    return data[key]


def _texts(data: Mapping[str, Any], key: str) -> tuple[str, ...]:
    if not all(isinstance(text, str) for text in _entry(data, key, list)):
        raise InputError(f"{key}: expected a list of texts")
    return tuple(data[key])


def _numbers(data: Mapping[str, Any], key: str, shape: tuple[int, ...], *, finite: bool = True) -> RealArray:
    wrong = InputError(f"{key}: expected finite numbers in the shape {list(shape)}")
    try:
        values = np.array(data.get(key))
    except ValueError:
        raise wrong from None
    if values.dtype.kind not in "iuf" or values.shape != shape or (finite and not np.isfinite(values).all()):
        raise wrong
    return values.astype(float)


def _case(data: Mapping[str, Any], conductors: tuple[str, ...], reduction: str | None) -> Case:
    name = "case" if data.get("name") is None else _entry(data, "name", str)
    try:
        case = Case.from_dict(data["case"], name=name)
    except InputError as fault:
        raise InputError(f"case: {fault}") from None
    if _rows(case, reduction) != conductors:
        # The first release earthed only the phase "ground", so its results may have a row for 0 or "earth".
        keys = case.to_dict()
        earthed = {conductor.bundle or conductor.name for conductor in case.conductors if conductor.earthed}
        for table in keys["conductor"]:
            if table["name"] in earthed and table.get("phase", table["name"]).lower() != EARTHED:
                table["earthed"] = False
        case = Case.from_dict(keys, name=name)
    if Reduction.of(case, reduction).names != conductors:
        raise InputError("conductors: these are not the conductors of the result's case")
    return case


def _rows(case: Case, reduction: str | None) -> tuple[str, ...] | None:
    try:
        return Reduction.of(case, reduction).names
    except InputError:
        return None


def _errors(data: Mapping[str, Any], key: str, shape: tuple[int, ...]) -> RealArray | None:
    return None if data.get(key) is None else _numbers(data, key, shape[:1], finite=False)


def _estimate(data: Mapping[str, Any], key: str, shape: tuple[int, ...]) -> Estimate | None:
    if data.get(key) is None:
        return None
    parts = _entry(data, key, dict)
    spread = _numbers(parts, "real", shape) + 1j * _numbers(parts, "imag", shape)
    return Estimate(spread, _numbers(parts, "floor", shape[:1], finite=False))


def _converged(data: Mapping[str, Any], warnings: tuple[str, ...]) -> bool | None:
    """A file from before this key existed tells of a missed tolerance only in its warnings."""
    if "converged" not in data:
        return False if any("rtol = " in warning for warning in warnings) else None
    if not isinstance(converged := data["converged"], bool | None):
        raise InputError("converged: expected true, false or null")
    return converged
