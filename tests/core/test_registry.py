"""Finding methods and surface kinds by name, and adding one's own."""

import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

import earthline
from earthline import InputError, extension_point, registry
from earthline.model import surface_kinds

PLUGIN = """
import earthline

with open(__file__ + ".runs", "a") as log:
    log.write("ran ")

@earthline.register_surface
class Step(earthline.Surface):
    kind = "step"

    def corners(self):
        return [(5.0, 0.0), (5.0, 2.0)]
"""


def test_every_entry_point_loads_under_its_own_name():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    groups = project["project"]["entry-points"]
    assert {method.name for method in earthline.methods()} == set(groups["earthline.methods"])
    assert [surface_kinds.get_surface(kind).kind for kind in groups["earthline.surfaces"]] == [
        *groups["earthline.surfaces"]
    ]


def test_the_most_accurate_come_first():
    assert [(method.name, method.backend) for method in earthline.methods()[:3]] == [
        ("exact", "analytic"),
        ("fem", "fem"),
        ("mom", "mom"),
    ]


def test_a_name_may_be_in_any_letter_case():
    assert registry.get_method(" FEM ") is registry.get_method("fem")


@pytest.mark.parametrize(
    ("name", "hint"), [("karson", "did you mean 'carson'"), ("zzz", "choose from .*exact"), (3, "not 3")]
)
def test_an_unknown_name_gets_a_hint(name, hint):
    with pytest.raises(InputError, match=hint):
        registry.get_method(name)


def test_a_method_of_ones_own_can_be_redefined_as_in_a_notebook(answering):
    earthline.register_method(answering(None))
    second = earthline.register_method(answering(None))
    assert registry.get_method("mine") is second
    assert earthline.methods()[-1] is second


def test_a_built_in_name_cannot_be_taken(answering):
    with pytest.raises(InputError, match="'exact' is built in"):
        earthline.register_method(answering(None, "exact"))


def test_what_is_no_method_or_surface_is_refused(answering):
    with pytest.raises(InputError, match="an instance"):
        earthline.register_method(type(answering(None)))
    with pytest.raises(InputError, match="text attribute 'name'"):
        earthline.register_method(answering(None, name=None))
    with pytest.raises(InputError, match="sets `kind`"):
        earthline.register_surface(earthline.Surface)


def test_a_broken_package_is_named_and_leaves_the_built_in_methods_working(monkeypatch, make_case):
    point = EntryPoint("broken", "absent_package:METHOD", "earthline.methods")
    monkeypatch.setitem(extension_point._installed()["earthline.methods"], "broken", point)
    with pytest.raises(earthline.EarthlineError, match=r"'broken' \(absent_package:METHOD\) fails to load"):
        earthline.solve(make_case(), "broken")
    with pytest.warns(earthline.EarthlineWarning, match="'broken'"):
        assert earthline.methods()[1].name == "fem"


def test_a_plugin_runs_once_and_its_surface_works_in_a_case(tmp_path, make_case):
    (tmp_path / "step.py").write_text(PLUGIN)
    for _ in range(2):
        earthline.load_plugin(tmp_path / "step.py")
    case = make_case({"x": 8}, ground={"resistivity": 100, "surface": {"kind": "step"}})
    assert (tmp_path / "step.py.runs").read_text() == "ran "
    assert case.conductors[0].y == 12


@pytest.mark.parametrize(
    ("name", "code", "cause"),
    [("a.py", "def (", "SyntaxError"), ("a.py", "1 / 0", "ZeroDivision"), ("a.txt", "", "not a Python file")],
)
def test_a_faulty_plugin_is_an_input_error(tmp_path, name, code, cause):
    (tmp_path / name).write_text(code)
    with pytest.raises(InputError, match=cause):
        earthline.load_plugin(tmp_path / name)
    assert not registry.loaded_plugins()
