"""A user's own surface and method work everywhere, and the conformance check tells right from wrong."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import earthline
from earthline import lines, plots, registry
from earthline.cli import run
from earthline.conformance import check_method, check_surface
from earthline.method import Estimate
from earthline.model import surface_kinds

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")

EXAMPLES = Path(__file__).parents[2] / "examples"
FOLDER = EXAMPLES / "extending"
LINE = EXAMPLES / "line-110kv.toml"


@pytest.fixture(autouse=True)
def plugins(monkeypatch):
    """Loads both examples, and forgets them afterwards."""
    monkeypatch.setattr(registry._methods, "_registered", {})
    monkeypatch.setattr(surface_kinds._surfaces, "_registered", {})
    monkeypatch.setattr(registry, "_plugins", [])
    earthline.load_plugin(FOLDER / "embankment.py")
    earthline.load_plugin(FOLDER / "complex_image.py")


@pytest.mark.parametrize("method", ["fem", "mom"])
def test_the_embankment_solves_like_its_surveyed_profile(method):
    case = earthline.load(FOLDER / "embankment.toml").with_frequencies([1e3])
    keys = case.to_dict()
    keys["ground"]["surface"] = {"kind": "profile", "points": [[-13, 0], [-4, 6], [4, 6], [13, 0]]}
    ours, surveyed = (earthline.solve(c, method, rtol=1e-2) for c in (case, earthline.Case.from_dict(keys)))
    assert case.conductors[0].y == 11.5
    assert np.allclose(ours.Z, surveyed.Z, rtol=1e-6, atol=0) and np.allclose(
        ours.C, surveyed.C, rtol=1e-6, atol=0
    )


def test_the_embankment_compares_and_plots(capsys):
    options = ["-m", "fem,mom,deri", "--rtol", "1e-3", "--fail-above", "2e-3"]
    assert run(["compare", FOLDER / "embankment.toml", *options]) == 0
    assert "not applicable" in capsys.readouterr().out
    case = earthline.load(FOLDER / "embankment.toml")
    for figure in (plots.cross_section(case), plots.current_density(case, "fem")):
        bank = [p.get_path().contains_point((0, 5)) for axes in figure.axes for p in axes.patches]
        assert any(bank)


def test_the_method_works_like_a_built_in_one(capsys):
    case = earthline.load(LINE)
    assert run(["compare", LINE, "-m", "complex-image", "--reference", "deri", "--fail-above", "1e-9"]) == 0
    assert "complex-image" in capsys.readouterr().out
    surge = {"source": "a", "length": 1e4, "duration": 1e-4}
    ours, theirs = (lines.transient(case, name, **surge) for name in ("complex-image", "deri"))
    assert ours.receiving == approx(theirs.receiving, abs=1e-6)
    legend = plots.transients([ours, theirs]).legends[0]
    assert "complex-image" in [text.get_text() for text in legend.get_texts()]


def test_a_package_registers_through_entry_points(tmp_path):
    info = tmp_path / "my_lines-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-lines\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[earthline.methods]\ncomplex-image = complex_image:COMPLEX_IMAGE\n"
        "[earthline.surfaces]\nembankment = embankment:Embankment\n"
    )
    environment = os.environ | {
        "PYTHONPATH": f"{tmp_path}{os.pathsep}{FOLDER}",
        "PYTHONDONTWRITEBYTECODE": "1",
    }

    def solve(case):
        command = [
            sys.executable,
            "-m",
            "earthline",
            "solve",
            case,
            "-m",
            "complex-image",
            "--format",
            "json",
        ]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    assert json.loads(solve(LINE).stdout)["method"] == "complex-image"
    assert "it needs flat, uniform soil" in solve(FOLDER / "embankment.toml").stderr


def test_both_examples_conform(capsys):
    assert run(["conform", "-m", "complex-image", LINE]) == 0
    assert run(["conform", FOLDER / "embankment.toml"]) == 0
    assert capsys.readouterr().out.count("passes all 7 checks") == 2


class Spoilt(earthline.Method):
    """The example's method, with one fault."""

    name, citation, assumptions = "spoilt", "none", "none"

    def __init__(self, after=None, before=None, refusal=None):
        self.sound = registry.get_method("complex-image")
        self.after, self.before = after or (lambda solution: solution), before or (lambda problem: problem)
        self.refusal = refusal or self.sound.refusal

    def solve(self, problem):
        return self.after(self.sound.solve(self.before(problem)))


def series(change):
    return lambda solution: replace(solution, impedance=change(solution.impedance))


def sorted_by_name(problem):
    conductors = tuple(sorted(problem.case.conductors, key=lambda conductor: conductor.name))
    return replace(problem, case=replace(problem.case, conductors=conductors))


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"after": series(lambda Z: Z * 1e3)}, "R is off by"),
        ({"after": series(np.conj)}, "L has a negative eigenvalue"),
        ({"after": series(lambda Z: Z + 0.01 * np.triu(Z, 1))}, "not symmetric"),
        ({"after": series(lambda Z: Z[0])}, "shape"),
        ({"after": series(lambda Z: Z * np.nan)}, "finite"),
        (
            {"after": lambda solution: replace(solution, admittance=np.abs(solution.admittance) * 1j)},
            "C is off",
        ),
        (
            {"after": lambda s: replace(s, estimate=Estimate(0 * s.impedance, np.zeros(2)))},
            "estimate is too low",
        ),
        (
            {
                "after": lambda s: replace(
                    s,
                    admittance=1.01 * s.admittance,
                    estimate=None,
                    shunt_estimate=Estimate(0 * s.admittance, np.zeros(2)),
                )
            },
            "the error of Y is 0.01",
        ),
        ({"before": lambda problem: replace(problem, s=1j * problem.s.imag)}, "write s for every jω"),
        ({"before": sorted_by_name}, "is off by"),
        ({"before": lambda problem: 1 / 0}, "ZeroDivisionError"),
        ({"refusal": lambda case: False}, "refusal is None or a reason"),
        ({"refusal": lambda case: "never"}, "takes none"),
    ],
)
def test_a_wrong_method_fails(fault, message):
    report = check_method(Spoilt(**fault))
    assert not report
    assert message in str(report)


@pytest.mark.parametrize("feature", ["two layers", "hill", "body in the soil", "insulation"])
def test_a_method_that_drops_a_feature_fails(feature):
    name = f"{feature} (datasheet)"
    report = check_method(Spoilt(refusal=lambda case: None if case.name == name else "no"), frequencies=[1e3])
    assert [check.name for check in report.failures] == [f"{name}: within 0.05"]
    assert "is off by" in report.failures[0].fault


def test_the_command_exits_1_on_a_failure(capsys):
    assert run(["conform", "-m", "complex-image", "--tolerance", "1e-3"]) == 1
    assert "FAILED" in capsys.readouterr().out
    assert run(["conform"]) == 2


@pytest.mark.parametrize(
    ("corners", "level", "message"),
    [
        ([(5, 0), (0, 2), (9, 0)], None, "doubles back"),
        ([(-5, 0), (5, 0)], lambda x: 1.0, "shape"),
        ([(-5, 0), (5, 0)], lambda x: np.where(x < 0, np.nan, 0), "not finite"),
        ([(-5, 0), (5, 0)], lambda x: 30 - x**2, "at x = -5 it is 5, not 0"),
        ([(-5, 0), (5, 0)], lambda x: np.minimum(25 - x**2, 16), "list it among the corners"),
        ([(-5, 0), (5, 3)], lambda x: np.where(x > 1, 3.0, 0.0), "near x = 1"),
        ([(-5, 0), (5, 0)], lambda x: 25 - x**2, "unknown surface kind"),
    ],
)
def test_a_wrong_surface_fails(corners, level, message):
    members = {"corners": lambda self: corners} | ({"level": lambda self, x: level(x)} if level else {})
    kind = type(
        "Unregistered", (earthline.Surface,), {"kind": "unregistered", "__module__": __name__, **members}
    )
    report = check_surface(kind())
    assert not report
    assert message in str(report)
