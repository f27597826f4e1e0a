import pytest

import earthline
from earthline import registry
from earthline.model import surface_kinds


@pytest.fixture
def make_case():
    """Builds solid wires 10 m above 100 Ω·m and 1 m apart. Keywords replace the case's own keys."""

    def make(*conductors, **keys):
        metal = {"height": 10, "radius": 0.01, "conductivity": 3.5e7}
        wires = [{"name": "abcdef"[k], "x": k, **metal, **own} for k, own in enumerate(conductors or [{}])]
        wires = [{key: value for key, value in wire.items() if value is not None} for wire in wires]
        return earthline.Case.from_dict(
            {"frequencies": [50], "conductor": wires, "ground": {"resistivity": 100}, **keys}
        )

    return make


@pytest.fixture
def answering():
    """Builds a method that takes any case and gives `answer(problem)`."""

    def make(answer, name="mine"):
        class Mine(earthline.Method):
            citation, assumptions = "none", "none"

            def solve(self, problem):
                return answer(problem)

        Mine.name = name
        return Mine()

    return make


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    """What a test registers is gone after it."""
    for names in (registry._methods, surface_kinds._surfaces):
        monkeypatch.setattr(names, "_registered", {})
    monkeypatch.setattr(registry, "_plugins", [])
