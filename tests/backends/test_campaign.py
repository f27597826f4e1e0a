"""A slice of the campaign: awkward and random cases by both methods, and changes that must change nothing."""

import pytest
from backends.support import coat, layers, profile, wire
from campaign.strategies import drawn, shrunk
from campaign.symmetries import SYMMETRIES, twin
from campaign.trial import METHODS, Trial, attempt

from earthline import Case

RTOL = 3e-3
BAR = {"name": "b", "x": 4, "height": 6, "conductivity": 3.5e7, "points": [[0, 0], [0.03, 0], [0.02, 0.01]]}
KEYS = {
    "frequencies": [1e3],
    "conductor": [wire(height=8, **coat(0.005)), BAR],
    "ground": layers(30, 5, 300) | {"surface": profile((-9, 0), (0, 0), (0, -5), (12, -2))},
}


def by_both(case):
    return {method: attempt(case, method, RTOL) for method in METHODS}


@pytest.mark.parametrize("number", [*range(1020, 1036, 2), 1003, 10004, 10018, 10026, 20000, 20002])
def test_the_estimates_cover_the_disagreement(number):
    trial = Trial(number, by_both(Case.from_dict(drawn(number))))
    assert trial.gaps and not list(trial.faults()), str(trial)


@pytest.fixture(scope="module")
def unchanged():
    return by_both(Case.from_dict(KEYS))


@pytest.mark.parametrize("symmetry", SYMMETRIES)
def test_a_symmetry_changes_nothing(unchanged, symmetry):
    changed = twin(KEYS, symmetry)
    assert changed != Case.from_dict(KEYS)
    trial = Trial(0, unchanged, symmetry, by_both(changed))
    assert [outcome.state for outcome in trial.twins.values()] == ["met", "met"]
    assert not list(trial.faults()), str(trial)


def test_a_real_change_is_a_fault(unchanged):
    wetter = by_both(Case.from_dict(KEYS | {"ground": KEYS["ground"] | layers(30, 5, 200)}))
    assert len(list(Trial(0, unchanged, "wetter soil", wetter).faults())) == 2


def test_a_failure_shrinks_to_a_small_case():
    def has_body(keys):
        return "body" in keys.get("ground", {})

    number = next(n for n in range(0, 100, 2) if has_body(drawn(n)) and len(drawn(n)["conductor"]) > 1)
    smallest = shrunk(number, has_body)
    assert has_body(smallest) and len(smallest["conductor"]) == 1 and "surface" not in smallest["ground"]
