"""`earthline verify`, for real and with a back-end that is made to be wrong."""

import json
from dataclasses import replace

import pytest

from earthline.cli import run
from earthline.compare import Report, verification, verify
from earthline.compare.parallel.pool import Pool
from earthline.compare.solves import Failure, Solved, run_here, solve_case

# R in mΩ/m at 50 Hz: series and integrals in 25 digits, and for terrain an independent solver of order 6.
TRUE_R = {
    "two-wire-4cm": 0.06305018,
    "two-wire-30cm": 0.05574967,
    "flat-100": 0.07500502,
    "flat-1000": 0.07644535,
    "layered-1": 0.06030797,
    "layered-2": 0.09282612,
    "hill": 0.06872800,
    "valley": 0.08106289,
}


def test_the_back_ends_agree_and_the_paper_s_misprints_show(tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    assert run(["verify"]) == 0
    output, folder = capsys.readouterr(), tmp_path / "verification"
    assert "PASSED" in output.out
    assert "warning" not in output.err
    assert "the furthest is R of layered-2 at 50 Hz, by 17 %" in output.out
    cases = json.loads((folder / "results.json").read_text())["cases"]
    for method in ("fem", "mom"):
        results = {c["case"]: e["result"] for c in cases for e in c["methods"] if e["method"] == method}
        assert {name: 1e3 * result["R"][0][0][0] for name, result in results.items()} == pytest.approx(
            TRUE_R, rel=1e-4
        )
    # The last two columns of Tables 1 and 2 are the paper's formula, by us and as printed.
    rows = [
        line.split()
        for line in output.out.splitlines()
        if line.startswith(("two-wire-", "flat-")) and "%" in line
    ]
    assert len(rows) == 24
    assert [float(row[-2]) for row in rows] == pytest.approx([float(row[-1]) for row in rows], abs=1.1e-4)
    # C in nF/km at 1 MHz and 10 MHz, from Wise's integral by Gauss panels.
    wideband = [line.split()[-4:-1] for line in output.out.splitlines() if line.startswith("C nF/km")]
    assert [[float(value) for value in row] for row in wideband[-2:]] == [
        pytest.approx([true] * 3, rel=1e-4) for true in (7.48464, 7.65953)
    ]
    assert len(list(folder.glob("figures/*-current-density.png"))) == 8
    assert len(list(folder.glob("tables/table-?.tex"))) == 4
    # Asked for last, so that all the above is checked on a machine with no browser too.
    browser = request.getfixturevalue("browser")
    browser.open(folder / "report.html", 360)
    assert not browser.seen("Log.entryAdded")
    assert browser.evaluate("[...document.images].every(image => image.naturalWidth)")
    assert browser.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.fixture
def spoil_mom(monkeypatch):
    """Has the integrals stand in for both numerical back-ends, and lets a test spoil one of mom's."""

    def spoil(change, name="hill"):
        def solve(case, method, options):
            if method not in ("fem", "mom", "mom-cosine"):
                return solve_case(case, method, options)
            result = solve_case(case, "exact", replace(options, flatten=True)).result
            result = replace(result, method=method)
            return change(result) if (case.name, method) == (name, "mom") else Solved(result)

        monkeypatch.setattr(verification, "solve_case", solve)
        monkeypatch.setattr(Pool, "run", lambda _, tasks: run_here(tasks))
        monkeypatch.setattr(Report, "save", lambda *_, **__: [])

    return spoil


@pytest.mark.parametrize("quantity", "RLC")
@pytest.mark.parametrize(("factor", "status"), [(1.00019, 0), (1.00021, 1)])
def test_a_difference_above_twice_rtol_fails(spoil_mom, tmp_path, capsys, quantity, factor, status):
    spoil_mom(lambda result: Solved(replace(result, **{quantity: factor * getattr(result, quantity)})))
    assert run(["verify", "-o", tmp_path]) == status
    assert ("fem and mom differ by 2.1e-04 on hill" in capsys.readouterr().out) == bool(status)


def test_a_difference_in_the_earth_s_admittance_fails(spoil_mom):
    spoil_mom(lambda result: Solved(replace(result, G=1.05 * result.G)), "wideband")
    assert [sentence.split(" by ")[0] for sentence in verify().disagreements] == [
        "exact and mom differ in Y",
        "fem and mom differ in Y",
    ]


def test_a_back_end_that_gives_nothing_fails(spoil_mom):
    spoil_mom(lambda result: Failure("crashed", "signal 11"))
    assert verify().disagreements == ["mom gave no result on hill (signal 11)"]
