"""A program written against the released version still runs: all that it could name or pass is there."""

import json

import pytest
from released import surface

RELEASED = json.loads(surface.FROZEN.read_text(encoding="utf-8"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def still_callable(old, new):
    """Whether every call that fitted the old arguments fits the new ones, with the same defaults."""
    leading = [argument[0] for argument in old if argument[1] in BY_POSITION]
    now = {name: (kind, default) for name, kind, default in new}
    kept = all(
        name in now and now[name][0] == kind and was in (None, now[name][1]) for name, kind, was in old
    )
    added = [argument for argument in new if argument[0] not in {name for name, _, _ in old}]
    optional = all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    return kept and optional and [argument[0] for argument in new[: len(leading)]] == leading


def test_every_name_takes_its_released_arguments():
    now = surface.python_names()
    broken = [
        name
        for name, old in RELEASED["python"].items()
        if not (name in now and still_callable(old, now[name]))
    ]
    assert broken == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda a: 0,
        lambda b=1, a=0: 0,
        lambda a, b=2: 0,
        lambda a, b: 0,
        lambda a, *, b=1: 0,
        lambda a, b=1, *, c: 0,
    ],
)
def test_a_break_would_be_noticed(changed):
    old = surface.arguments(lambda a, b=1: 0)
    assert still_callable(old, surface.arguments(lambda a, b=1, c=2: 0))
    assert not still_callable(old, surface.arguments(changed))


def test_every_command_takes_its_released_options():
    now = surface.command_line()
    for name, old in RELEASED["commands"].items():
        assert now[name]["arguments"] >= old["arguments"], name
        assert set(old["options"]) <= set(now[name]["options"]), name


def test_every_entry_point_keeps_its_name():
    now = surface.entry_points()
    for group, names in RELEASED["entry points"].items():
        assert set(names) <= set(now[group])
