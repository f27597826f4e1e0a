"""The examples run, and show what they say they show."""

import math
import re
import runpy
from pathlib import Path

import pytest
from pytest import approx

import earthline

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def output(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(script):
        runpy.run_path(str(EXAMPLES / script), run_name="__main__")
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_case_loads_with_no_warning(path):
    assert earthline.load(path).warnings == ()


def test_deviations_from_carson(output):
    rows = [line.split() for line in output("deviations_from_carson.py").splitlines()[1:]]
    table = {(line, method): (float(R), float(L)) for line, method, R, L in rows}
    assert len(table) == 9
    # The simplified formula leaves out the second term of Carson's P, √2·a/6 beside π/8.
    second = math.sqrt(2) / 6 * 18 * math.sqrt(2 * math.pi * 50 * 4e-7 * math.pi / 150)
    assert table["22kv", "carson-simplified"][0] == approx(100 * second / (math.pi / 8 - second), rel=0.05)
    # Margitová et al., Table II, for towers that are like ours but not the same.
    for line, printed in (("22kv", 1.26), ("110kv", 0.78), ("400kv", 1.14)):
        assert table[line, "deri"][1] == approx(printed, abs=0.1)


@pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")
def test_voltage_formulations(output):
    gaps = re.findall(r"(\S+) differs from voltage by ([\d.]+) V", output("voltage_formulations.py"))
    assert len(gaps) == 12 and len(list(Path().glob("*.png"))) == 8
    # The paper's finding: the closed form of the potential strays furthest from the true voltage.
    for first in range(0, 12, 3):
        assert max(gaps[first : first + 3], key=lambda gap: float(gap[1]))[0] == "potential-image"


@pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")
def test_earth_admittance(capsys):
    runpy.run_path(str(EXAMPLES / "earth_admittance.py"))["main"]([1e5], ["potential"])
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    found = {(row[0], row[-2]): float(row[-1]) for row in rows}
    for method in ("exact", "fem", "mom"):
        assert found["flat", method] == approx(found["flat", "formula"], rel=2e-3)
    assert found["flat", "formula"] == approx(found["flat", "full-wave"], rel=0.1)
    assert found["ridge", "fem"] == approx(found["ridge", "mom"], rel=2e-3)


def test_coast_and_fault(capsys):
    runpy.run_path(str(EXAMPLES / "coast_and_fault.py"))["main"]([100, 1e5])
    rows = [[float(word) for word in line.split()[1:]] for line in capsys.readouterr().out.splitlines()[2:]]
    assert [row[1:] for row in rows[1::2]] == [approx([0, 0, 1000], rel=0.01, abs=0.05)] * 2
    assert all(row[1] < -5 and row[2] < -5 and row[3] < 100 for row in rows[::2])


def test_field_profile(output):
    assert output("field_profile.py").splitlines()[1].split() == ["0", "5.951", "5.642"]
    assert Path("field-profile.png").stat().st_size


def test_pipeline_coupling(output):
    normal, fault = (float(emf) for emf in re.findall(r" pipe +([\d.]+)", output("pipeline_coupling.py")))

    def ohms_per_km(distance):
        """Carson's leading terms at 50 Hz over 150 Ω·m."""
        return 0.04935 + 0.06283j * math.log(658.87 * math.sqrt(3) / distance)

    screening = ohms_per_km(math.hypot(2.6, 4)) / (ohms_per_km(0.0084) + 0.161)
    mutual = ohms_per_km(math.hypot(22.4, 23)) - screening * ohms_per_km(math.hypot(25, 27))
    assert fault == approx(5000 * abs(mutual), rel=0.01)
    assert normal < fault / 50
