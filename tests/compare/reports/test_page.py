"""The report in a real browser, and names that look like markup in every output."""

import csv
import io
import tomllib
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

import earthline
from earthline.compare import Study, compare, run_study
from earthline.compare.reports.charts import Axis, validity_map
from earthline.tables.document import Table

MARKUP, FORMULA, LATEX = "<b>&", "=1+1", "_a_b% $x$ [red]"


@pytest.fixture(scope="module")
def comparison(wire, scaled):
    case = earthline.Case.from_dict(wire(name=LATEX), name=MARKUP)
    return compare(case, [scaled(FORMULA, 1.01), scaled(LATEX, 1.02), "two-wire"])


@pytest.fixture(scope="module")
def studied(wire, scaled, tmp_path_factory):
    vary = {
        "ground.resistivity": {"from": 10, "to": 1e4},
        f"conductor.{FORMULA}.height": {"from": 5, "to": 50},
    }
    case = earthline.Case.from_dict(wire(name=FORMULA), name=MARKUP)
    keys = {"case": case, "methods": ["deri", scaled(MARKUP, 1.01)], "vary": vary, "sample": {"count": 12}}
    return run_study(
        Study.from_dict(keys, name=MARKUP), tmp_path_factory.mktemp("study"), jobs=1, figures="pdf"
    )


@pytest.mark.parametrize("width", [1280, 360])
def test_the_report_stands_alone_and_fits_the_screen(browser, studied, width):
    page = studied.folder / "report.html"
    browser.open(page, width)
    requested = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requested if not url.startswith("data:")] == [page.as_uri()]
    assert not browser.seen("Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown")
    assert browser.evaluate("document.documentElement.scrollWidth") <= width
    widths = browser.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == browser.evaluate("document.querySelectorAll('figure').length") > 8
    assert all(widths)
    headings = browser.evaluate("[...document.querySelectorAll('h1, h2')].map(h => h.textContent)")
    assert headings[:5] == [f"Study {MARKUP}", "Verdict", "Cross-section", "Errors", "Validity maps"]
    assert browser.evaluate("document.querySelectorAll('b, script').length") == 0
    assert f"{MARKUP} differs from exact" in browser.evaluate(
        "document.getElementById('verdict').textContent"
    )


def test_the_inputs_in_the_report_give_the_study_again(studied):
    listings = dict(studied.report().sections[-1].listings)
    keys = tomllib.loads(listings["study.toml"]) | {"methods": "deri"}
    again = Study.from_dict(keys | {"case": tomllib.loads(listings[keys["case"]])})
    assert [again.case_at(k) for k in range(12)] == [studied.study.case_at(k) for k in range(12)]


def test_figures_and_tables_are_saved_for_a_paper(studied):
    assert not studied.warnings
    (figure,) = (studied.folder / "figures").glob("map-deri-*.pdf")
    assert figure.read_bytes().startswith(b"%PDF")
    assert (
        r"\textless{}b\textgreater{}\& & 12 & 1.0e-02"
        in (studied.folder / "tables" / "errors.tex").read_text()
    )


def test_a_spreadsheet_gets_a_formula_as_text_and_a_frame_gets_the_name(studied, comparison):
    assert f",'{FORMULA},'{FORMULA}," in (studied.folder / "results.csv").read_text()
    assert set(studied.to_frame()["row"]) == {FORMULA}
    methods = {row["method"] for row in csv.DictReader(io.StringIO(comparison.to_csv()))}
    assert methods == {"exact", f"'{FORMULA}", LATEX, "two-wire"}


def test_names_stay_text_in_the_terminal_latex_markdown_and_a_notebook(comparison):
    assert f"\n{LATEX}  2.0e-02" in str(comparison)
    assert r"\_a\_b\% \$x\$ {[}red{]} & 2.0e-02" in comparison.to_latex()
    assert r"| \_a\_b% \$x\$ \[red\] | 2.0e-02" in comparison.to_markdown()
    for markup in (comparison.to_markdown(), comparison._repr_html_()):
        assert "&lt;b&gt;&amp;" in markup
        assert MARKUP not in markup
    assert "\x1b" not in Table("t", "\x1b[2J", ["a"], [["\x1b[31m"]]).to_text()


def test_names_stay_text_in_a_chart(comparison):
    (drawing,) = (d for d in comparison.report().sections[0].drawings if d.name.endswith("error-R"))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        texts = set(ElementTree.fromstring(drawing.render(None)["svg"]).itertext())
    assert {FORMULA, LATEX} <= {text.lstrip("\N{ZERO WIDTH SPACE}") for text in texts}


@pytest.mark.parametrize("scatter", [0.0, 0.01])
def test_a_map_has_its_contours_where_the_error_is_that_large(scatter):
    grid = np.array([(x, y) for x in np.linspace(0, 4, 9) for y in (0.0, 1.0, 2.0)])
    points = grid + scatter * np.random.default_rng(0).random(grid.shape)
    figure = validity_map("", points, 0.06 * points[:, 0], Axis("x"), Axis("y"))
    labels = {text.get_text(): text.get_position()[0] for text in figure.axes[0].texts}
    assert labels == pytest.approx({"10 %": 0.1 / 0.06, "1 %": 0.01 / 0.06, "0.1 %": 0.001 / 0.06})
