"""From the keys of a profile to its points: given or read from a file, and shifted to their origin."""

from __future__ import annotations

from collections.abc import Mapping, Sized
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..model.surface import Profile
from ..units import split_quantity, to_si
from . import limits
from .ground_spec import ProfileSpec, SurveySpec
from .keys import validate
from .remarks import Remarks
from .text import find_file

if TYPE_CHECKING:
    from .tabular.surveys import Survey


def build_profile(
    keys: Mapping[str, Any], folder: Path, where: str, remarks: Remarks
) -> tuple[Profile, dict[str, Any]]:
    """The profile, and keys that give it again with no file."""
    spec = validate(ProfileSpec, keys, where)
    if (spec.file is None) == (spec.points is None):
        raise InputError(f"{where}: a profile needs either points or file")
    given = spec.model_dump(include=set(SurveySpec.model_fields), exclude_unset=True, exclude_none=True)
    options = (spec.read_with.model_dump(exclude_unset=True) if spec.read_with else {}) | given
    survey = None
    if spec.file is not None:
        from .tabular.surveys import read_survey

        try:
            survey = read_survey(find_file(str(spec.file), folder), validate(SurveySpec, options), remarks)
        except InputError as fault:
            raise InputError(f"{where}.file: {fault}") from None
    elif given:
        raise InputError(
            f"{where}.{next(iter(given))}: says how to read a file; remove it, or give file for points"
        )
    points = survey.points if survey else spec.points
    if isinstance(points, Sized):
        limits.check_count(f"{where}.points", len(points), limits.PROFILE_POINTS, "profile points")
    profile = validate(Profile, {"points": points}, where)
    source: dict[str, Any] = profile.model_dump(mode="json")
    if options:
        source["read_with"] = options
    if spec.origin is not None:
        x0, y0 = source["origin"] = _origin(spec.origin, survey, f"{where}.origin", remarks)
        # Rounded to a nanometre, so that a level which should meet a layer's boundary does.
        shifted = [(round(x - x0, 9), round(y - y0, 9)) for x, y in profile.points]
        profile = validate(Profile, {"points": shifted}, where)
    if survey:
        x, y = np.array(profile.points).T
        remarks.note(
            f"{survey.summary}; {'about the origin, ' * (spec.origin is not None)}x runs from {x.min():.7g} "
            "to "
            f"{x.max():.7g} m and y from {y.min():.6g} to {y.max():.6g} m, a relief of {np.ptp(y):.4g} m"
        )
    return profile, source


def _origin(given: list[Any], survey: Survey | None, where: str, remarks: Remarks) -> list[float]:
    """The origin in metres. A station such as "42+50" is in the survey's unit, unless it has its own."""
    from .tabular.csv_reader import STATION, plain_number

    origin, bare = [], []
    for axis, value in enumerate(given):
        station = STATION.fullmatch(value.strip()) if isinstance(value, str) else None
        text = plain_number(value.strip()) if isinstance(value, str) else value
        unitless = not isinstance(text, str) or not (split_quantity(text) or ("", "", ""))[2]
        try:
            metres = to_si(text, "length")
        except ValueError as fault:
            raise InputError(f"{where} {axis + 1}: {fault}") from None
        origin.append(metres * survey.scales[axis] if survey and station and unitless else metres)
        bare.append(unitless and not station and metres != 0)
    if survey and any(flag and scale != 1 for flag, scale in zip(bare, survey.scales, strict=True)):
        points = np.array(survey.points)
        other = np.where(bare, np.multiply(origin, survey.scales), origin)
        if np.abs(points - other).sum(axis=1).min() < np.abs(points - origin).sum(axis=1).min():
            remarks.warn(
                f"{where}: a bare number is in metres, but ({origin[0]:g}, "
                f"{origin[1]:g}) fits the survey better in "
                f'its own unit; write the unit, as in "{origin[0]:g} ft" or "{origin[0]:g} m"'
            )
    return origin
