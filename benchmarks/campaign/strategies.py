"""The campaign's cases as Hypothesis strategies, so that a failure can be shrunk to a small case."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from hypothesis import HealthCheck, Phase, Verbosity, given, reject, seed, settings
from hypothesis import strategies as st

import earthline
from earthline.adaptive_method import displacement_ratio
from earthline.model.formulation import FORMULATIONS

from .awkward_cases import AwkwardDraw
from .geology import GeologyDraw
from .random_cases import Keys, RandomDraw
from .symmetries import shifted

FIRST_WIDEBAND, FIRST_GEOLOGY = 10_000, 20_000


class _Numbers:
    """Hypothesis's choices behind the methods of a NumPy generator."""

    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def integers(self, low: int, high: int | None = None) -> int:
        low, high = (0, low) if high is None else (low, high)
        return low + int((high - low) * self._fraction())

    def uniform(self, low: float, high: float, count: int | None = None) -> Any:
        return self._many().uniform(low, high, count) if count else low + (high - low) * self._fraction()

    def normal(self, mean: float, deviation: float, count: int) -> Any:
        return self._many().normal(mean, deviation, count)

    def choice(self, options: Sequence[Any], p: Any = None) -> Any:
        shares = np.full(len(options), 1 / len(options)) if p is None else p
        return options[int(np.searchsorted(np.cumsum(shares), self._fraction()))]

    def _fraction(self) -> float:
        # Hypothesis mixes the program's own constants into wider ranges, and a seed would not last.
        return (self._draw(st.integers(0, 96)) + (self._draw(st.integers(0, 88)) + 0.5) / 89) / 97

    def _many(self) -> np.random.Generator:
        return np.random.default_rng(int(1e6 * self._fraction()))


@st.composite
def cross_sections(draw: st.DrawFn, awkward: bool, wideband: bool = False, geology: bool = False) -> Keys:
    """The keys of a valid case within the methods' range. A `wideband` one names a formulation."""

    def pick(options: Sequence[Any]) -> Any:
        return options[draw(st.integers(0, len(options) - 1))]

    if geology:
        keys = GeologyDraw(
            pick, lambda size: size * (1 if awkward else _Numbers(draw).uniform(0.6, 1.4))
        ).case()
        keys = shifted(keys, draw(st.sampled_from([0, 0, 0, 431200])))
    elif awkward:
        keys = AwkwardDraw(pick).case()
        keys = shifted(keys, draw(st.sampled_from([0, 0, 0, 431200, 1e6])))
    else:
        keys = RandomDraw(_Numbers(draw)).case()
    if wideband:
        keys = _wideband(keys, _Numbers(draw))
    try:
        case = earthline.Case.from_dict(keys)
    except earthline.InputError:
        reject()
    if displacement_ratio(case, 2j * np.pi * np.array(case.frequencies)) > (100 if wideband else 10):
        reject()
    return keys


def _wideband(keys: Keys, numbers: _Numbers) -> Keys:
    """Two conductors at most, a formulation, a frequency up to 10 MHz, and a permittivity in most soils."""
    if "ground" not in keys or not keys["ground"]["layer"][0]["resistivity"]:
        reject()
    ground = keys["ground"] | {"formulation": numbers.choice(FORMULATIONS[1:])}
    for part in ("layer", "body"):
        soils = [
            soil | {"permittivity": numbers.choice([None, 4, 10, 20, 80])} for soil in ground.get(part, ())
        ]
        ground[part] = [
            {
                key: value
                for key, value in soil.items()
                if key != "permittivity" or (value and "model" not in soil)
            }
            for soil in soils
        ]
    top = numbers.choice([50, 1e3, 1e4, 1e4, 1e5, 1e5, 3e5, 1e6, 1e6, 1e6, 3e6, 1e7])
    others = [
        hertz for hertz in keys["frequencies"][: numbers.choice([0, 0, 0, 0, 0, 0, 1, 6])] if hertz != top
    ]
    return keys | {"conductor": keys["conductor"][:2], "ground": ground, "frequencies": [*others, top]}


class _Found(Exception):
    pass


def _search(number: int, test: Callable[[Keys], bool], phases: Sequence[Phase]) -> Keys | None:
    found = []

    @seed(number)
    @settings(
        max_examples=2,
        phases=phases,
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(cross_sections(number % 2 == 0, FIRST_WIDEBAND <= number < FIRST_GEOLOGY, number >= FIRST_GEOLOGY))
    def run(keys: Keys) -> None:
        if test(keys):
            found.append(keys)
            if Phase.shrink in phases:
                raise _Found

    with contextlib.suppress(_Found):
        run()
    return found[-1] if found else None


def drawn(number: int) -> Keys:
    """The case of this number: awkward if it is even and random if odd, in the range that it falls in.

    Hypothesis tries the plainest case first, so it is the second one of that seed.
    """
    keys = _search(number, lambda keys: True, [Phase.generate])
    assert keys is not None
    return keys


def shrunk(number: int, fails: Callable[[Keys], bool]) -> Keys | None:
    """The smallest case that Hypothesis can make of this one that still fails; None if it does not fail."""
    return _search(number, fails, [Phase.generate, Phase.shrink])
