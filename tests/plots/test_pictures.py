"""Pictures and mesh files show what was computed, at a scale that can be read."""

import re
import sys
from pathlib import Path

import matplotlib
import meshio
import numpy as np
import pytest
from matplotlib.collections import PolyCollection, TriMesh
from pytest import approx
from scipy.special import iv
from shapely.errors import GEOSException

import earthline
from earthline import InputError, lines, plots
from earthline.cli import run
from earthline.plots.currents import cell_currents
from earthline.plots.style import render

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")

EXAMPLES = Path(__file__).parents[2] / "examples"
HERTZ, RADIUS, COPPER = 5e3, 0.015, 5.7e7
ODD_NAMES = ["<b>&", "a_b%", "$x$", "_$\\frac$"]


@pytest.fixture(scope="module")
def hill():
    return earthline.load(EXAMPLES / "hill.toml").with_frequencies([HERTZ])


@pytest.fixture(scope="module", params=["fem", "mom"])
def cells(request, hill):
    return cell_currents(hill, request.param).cells


@pytest.fixture(scope="module")
def odd():
    """A loaded line whose names look like mark-up, and whose last wire is idle."""
    loads = [
        {"current": {"rms": 9, "angle": 120 * k}, "voltage": {"rms": 9, "angle": 120 * k}} for k in range(3)
    ]
    wires = [
        {"name": name, "x": 9 * k, "y": 10, "radius": 0.01, "conductivity": COPPER, **load}
        for k, (name, load) in enumerate(zip(ODD_NAMES, [*loads, {"phase": "ground"}], strict=True))
    ]
    keys = {"frequencies": [50, 500], "conductor": wires, "ground": {"resistivity": 100}}
    return earthline.Case.from_dict(keys, name="$case$")


def rim_density():
    """J at the rim of a lone wire that carries 1 A (Kelvin's solution)."""
    k = np.sqrt(2j * np.pi * HERTZ * 4e-7 * np.pi * COPPER)
    return abs(k * iv(0, k * RADIUS) / (2 * np.pi * RADIUS * iv(1, k * RADIUS)))


def words(figure):
    """Each piece of text as it is drawn. Text taken for a formula comes out in pieces."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        svg = render(figure, ".svg").decode()
    texts = re.findall(r"<text[^>]*>([^<]*)</text>", svg)
    return [
        text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&").strip("\u200b") for text in texts
    ]


def widths(figure):
    return [np.ptp(axes.get_xlim()) for axes in figure.axes]


def test_current_density_zooms_from_the_soil_to_the_skin(hill, cells):
    figure = plots.current_density(hill, cells)
    soil, *_, wire, skin = widths(figure)
    assert 200 < soil < 1000 and 2 * RADIUS < wire < 3 * RADIUS and 2e-3 < skin < 1e-2
    (shading,) = (artist for artist in figure.axes[-1].collections if isinstance(artist, TriMesh))
    assert 10 ** shading.get_clim()[1] == approx(rim_density(), rel=0.25)


def test_the_mesh_shows_every_cell_and_zooms_in(hill, cells):
    figure = plots.mesh(hill, cells)
    (drawn,) = (artist for artist in figure.axes[0].collections if isinstance(artist, PolyCollection))
    assert len(drawn.get_paths()) == len(cells.cells)
    assert widths(figure) == sorted(widths(figure), reverse=True)
    assert widths(figure)[0] > 1e6 * widths(figure)[-1]


@pytest.mark.parametrize(("suffix", "tags"), [(".msh", "gmsh:physical"), (".vtu", "region")])
def test_mesh_files_hold_the_regions_and_the_current(hill, cells, tmp_path, suffix, tags):
    path = tmp_path / f"hill{suffix}"
    plots.export_mesh(hill, path, cells)
    mesh = meshio.read(path, file_format="gmsh" if suffix == ".msh" else None)
    (block,) = mesh.cells
    assert block.type == cells.kind
    assert (mesh.points[block.data, :2] == cells.points[cells.cells]).all()
    in_wire = mesh.cell_data[tags][0] == cells.region_names.index("a") + 1
    assert mesh.point_data["J_abs"][block.data[in_wire]].max() == approx(rim_density(), rel=0.25)
    assert mesh.point_data["J_abs"][block.data[~in_wire]].max() < 1e-3


def test_cross_section_of_a_pipeline():
    figure = plots.cross_section(earthline.load(EXAMPLES / "pipeline.toml"))
    whole, pipe = widths(figure)
    assert whole > 45 and 0.514 < pipe < 0.8
    assert {"a", "g", "fence", "pipe", "insulation", "soil: 150 Ω·m", "x (m)", "Δx (mm)"} <= set(
        words(figure)
    )


def test_cross_section_of_a_valley_with_layers_and_a_river():
    ground = {
        "surface": {"kind": "profile", "points": [[-60, 0], [-20, -30], [20, -30], [60, 0]]},
        "layer": [{"resistivity": 50, "thickness": 10}, {"resistivity": 2000}],
        "body": [{"resistivity": 5, "points": [[-20, -30], [0, -36], [20, -30]]}],
    }
    wire = {"name": "a", "x": 0, "height": 15, "width": 0.1, "thickness": 0.01, "conductivity": COPPER}
    figure = plots.cross_section(
        earthline.Case.from_dict({"frequencies": [50], "conductor": [wire], "ground": ground})
    )
    assert {"layer 1, 10 m: 50 Ω·m", "layer 2: 2000 Ω·m", "body 1: 5 Ω·m"} <= set(words(figure))
    filled = [
        [patch.get_path().contains_point(point) for patch in figure.axes[0].patches]
        for point in [(0, -20), (0, -32)]
    ]
    assert [sum(hits) for hits in filled] == [0, 1]


def test_parameters_are_per_kilometre(odd):
    result = earthline.solve(odd, "deri")
    figure = plots.parameters([result, earthline.solve(odd, "noda")], [(ODD_NAMES[0], ODD_NAMES[1])])
    for axes, symbol, scale in zip(figure.axes, "RLGC", (1e3, 1e6, 1e9, 1e12), strict=True):
        assert len(axes.lines) == 2
        assert axes.lines[0].get_ydata() == approx(scale * getattr(result, symbol)[:, 0, 1])
    with pytest.raises(InputError, match="same rows"):
        plots.parameters([result, result.reduce("phase")])


@pytest.mark.parametrize(
    ("draw", "names"),
    [
        (plots.cross_section, ODD_NAMES),
        (lambda case: plots.parameters(earthline.solve(case, "deri")), ODD_NAMES),
        (lambda case: plots.parameters(earthline.solve(case.with_frequencies([50]), "deri")), ODD_NAMES),
        (
            lambda case: lines.transient(case, "deri", source="$x$", length=1e4, duration=1e-4).plot(),
            ODD_NAMES,
        ),
        (lambda case: lines.coupling(earthline.solve(case, "deri"), ODD_NAMES[3]).plot(), ODD_NAMES[3:]),
        (lambda case: lines.field(case, "deri").plot(), ["$case$: RMS fields"]),
        (
            lambda case: lines.field(case, "deri", x="-9:9:8", y="0:5:6").plot(),
            ["$case$: RMS fields at 50 Hz"],
        ),
        (lambda case: lines.modes(earthline.solve(case, "deri"), 300).plot(), ["mode 4"]),
        (lambda case: lines.passivity(earthline.solve(case, "deri"), 300).plot(), ["passive throughout"]),
        (lambda case: lines.circuits(earthline.solve(case, "deri")).plot(), ["natural load (MW)"]),
    ],
)
def test_names_stay_text_and_axes_have_units(odd, draw, names):
    figure = draw(odd)
    assert set(names) <= set(words(figure))
    for axes in figure.axes:
        assert re.search(r"\(.+\)$", axes.get_xlabel() or axes.get_ylabel())
    assert "matplotlib.pyplot" not in sys.modules or not sys.modules["matplotlib.pyplot"].get_fignums()


def test_a_notebook_shows_tables_and_pictures(odd):
    answer = lines.coupling(earthline.solve(odd, "deri"), ODD_NAMES[3])
    assert "<td>" in answer._repr_html_() and answer.plot()._repr_png_().startswith(b"\x89PNG")
    wave = lines.transient(odd, "deri", source="<b>&", length=1e4, duration=1e-4)
    assert "&lt;b&gt;&amp;" in wave._repr_html_() and "<b>" not in wave._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        ("plot", {"line-22kv-section.png": b"\x89PNG"}),
        ("plot parameters -m deri,noda -f 1:1kHz:9 --reduce sequence -o p.pdf", {"p.pdf": b"%PDF"}),
        ("plot current --loaded --conductor b -o j.svg", {"j.svg": b"<?xml"}),
        (
            "mesh -o m.msh -o m.vtu -o m.png",
            {"m.msh": b"$MeshFormat", "m.vtu": b"<?xml", "m.png": b"\x89PNG"},
        ),
    ],
)
def test_commands_write_their_files(tmp_path, monkeypatch, arguments, files):
    monkeypatch.chdir(tmp_path)
    verb, *options = arguments.split()
    assert run([verb, EXAMPLES / "line-22kv.toml", *options]) == 0
    assert {path.name: path.read_bytes()[: len(files[path.name])] for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plot -o a.doc", "must end in"),
        ("plot -m fem", "does not apply to 'section'"),
        ("plot current -m fem,mom", "one method"),
        ("plot current -m deri", "no mesh or cells"),
        ("plot current --conductor z", "no conductor 'z'"),
        ("mesh -o a.png -o a.stl", "must end in"),
        ("mesh -f 0", "frequency"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    verb, *options = arguments.split()
    assert run([verb, EXAMPLES / "line-22kv.toml", *options]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_fault_of_the_geometry_library_is_explained(monkeypatch):
    def failing(*_):
        raise GEOSException("TopologyException: side location conflict")

    monkeypatch.setattr("earthline.plots.ground.Arrangement", failing)
    wire = {"name": "a", "x": 0, "height": 9, "radius": 0.01, "conductivity": 3e7}
    case = earthline.Case.from_dict({"frequencies": [50], "conductor": [wire], "ground": {"resistivity": 9}})
    with pytest.raises(earthline.UnsupportedError, match="cannot be drawn, since two outlines coincide"):
        plots.cross_section(case)
