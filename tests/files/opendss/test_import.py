"""The importer, against OpenDSS itself and against values that it printed (DSS C-API 0.14.5)."""

import numpy as np
import opendssdirect
import pytest

from earthline import InputError, UnsupportedError
from earthline.files import import_opendss, opendss_geometries
from earthline.solving import solve_quietly

WIRE = "New WireData.w Rac=0.2 Runits=km GMRac=8 GMRunits=mm Radius=10 Radunits=mm\n"
HEAD = "New LineGeometry.g nconds=2 nphases=1 reduce=y"
POLE = f"{HEAD}\n~ cond=1 wire=w x=0 h=10 units=m\n~ cond=2 wire=w x=1 h=8\n"
PLAIN = WIRE + POLE
OTHER = POLE.replace(".g ", ".other ")
SPACING = "New LineSpacing.s nconds=2 nphases=1 x=[0 1] h=[10, 8] units=m\n"
CABLE = "New CNData.xlpe k=13\nNew LineGeometry.ug nconds=1 nphases=1 cond=1 cncable=xlpe x=0 h=-4\n"


def phase_values(case):
    return solve_quietly(case, "carson-simplified", reduce="phase")


SPELLINGS = {
    "plain": PLAIN,
    "upper case, tabs and CRLF": PLAIN.upper().replace(" ", "\t").replace("\n", "\r\n"),
    "utf-16": PLAIN.encode("utf-16"),
    "cp1252": f"! 20 °C\n{PLAIN}".encode("cp1252"),
    "more": PLAIN.replace("~", "more", 1).replace("~", "M"),
    "no tilde": PLAIN.replace("~ ", ""),
    "spaces and commas": PLAIN.replace("=", " = ").replace(" h ", ", h "),
    "positional": "New WireData.w 0.19 0.2 km 8 mm 10 mm\nNew LineGeometry.g 2 1 1 w 0 10 m\n~ cond=2 w 1 8",
    "abbreviated": WIRE.replace("GMRac", "g").replace("Radius", "rad") + POLE.replace("cond=", "c="),
    "rpn": PLAIN.replace("=0.2", "={0.4 2 /}").replace("h=10", "h=(30 sin 20 *)").replace("h=8", "h='2 3 ^'"),
    "comments": f"/* ~ h=1\nClear\n*/\n{WIRE}// Clear\n{POLE.rstrip()}! h=3\n",
    "edit": PLAIN.replace("=0.2", "=9").replace("x=1", "x=5") + "Edit wiredata.W rac=.2\nLineGeometry.g.x=1",
    "like": WIRE + OTHER.replace("h=8", "h=7") + "New object=LineGeometry.g like=other cond=2 h=8",
    "spacing": f"{WIRE}{SPACING}{HEAD} spacing=s wires=[w w]",
    "variables": "var @top=10\n" + PLAIN.replace("h=10", "h=@top"),
    "batch edit": PLAIN.replace("=0.2", "=9") + "BatchEdit WireData..* rac=0.2\nBatchEdit WireData.^z rac=5",
    "after a clear": PLAIN.replace("Radius", "capradius=30 Radius") + "Clear\n" + PLAIN,
    "a line before its geometry": f"New Line.l geometry=g\nSolve\n{POLE}Solve\n{WIRE}",
    "among others": f"{PLAIN}New Load.house kW=3\n~ h=2\n{CABLE}New WireData.bad rac=oops\nSolve",
    **{
        f"a line of {length}": f"{PLAIN}New Line.l geometry=g length={length}"
        for length in ("1 units=km", "0.5 units=km", "1000 units=ft")
    },
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_what_opendss_printed(script, name):
    result = phase_values(import_opendss(script(SPELLINGS[name]), "G"))
    assert result.Z[0, 0, 0] * 1e3 == pytest.approx(0.265016 + 0.648466j, rel=5e-5)
    assert result.C[0, 0, 0] * 1e12 == pytest.approx(7.93551, rel=5e-5)


DEFAULTS = {
    "rac from rdc": (PLAIN.replace("Rac=0.2", "Rdc=0.2"), "Rac is 1.02 times Rdc"),
    "gmr from radius": (PLAIN.replace("GMRac=8 GMRunits=mm ", ""), "GMR is 0.7788 times"),
    "radius from gmr": (PLAIN.replace("Radius=10 Radunits=mm", ""), "radius is the GMR over"),
    "mixed units": ("New WireData.w rac=2e-4 radius=0.01 radunits=m gmrunits=cm\n" + POLE, "bare numbers"),
    "no wire units": ("New WireData.w rac=2e-4 diam=0.02\n" + POLE, "sizes are in metres"),
    "feet": (PLAIN.replace("units=m\n", "\n"), "in feet"),
    "units given late": (WIRE + POLE.replace("units=m", "") + "~ units=m cond=1 x=2", "in feet"),
    "no cond": (f"{WIRE}{HEAD} wire=w x=0 h=30\n~ cond=2 wire=w x=1 h=8 units=m", "in metres"),
    "no x": (PLAIN.replace("x=0", ""), "has no x"),
    "spacing in feet": (f"{WIRE}{SPACING.replace('units=m', '')}{HEAD} spacing=s wires=(w w)", "in feet"),
    "capradius": (PLAIN + "WireData.w.capradius=25", "60 Hz"),
    "radius edited": (PLAIN + "WireData.w.radius=25", "100 Ω·m"),
    "wire like": (WIRE.replace(".w", ".v") + "New WireData.w like=v rdc=3 gmr=5\n" + POLE, "60 Hz"),
    "two phases": (
        PLAIN.replace("=2 nphases=1", "=3 nphases=2") + "~ cond=3 wire=w x=2 h=20 units=ft",
        "60 Hz",
    ),
}


@pytest.mark.parametrize("name", DEFAULTS)
def test_defaults_are_those_of_the_running_opendss_and_are_told(script, name):
    text, note = DEFAULTS[name]
    case = import_opendss(script(text))
    engine = opendssdirect.NewContext()
    engine.Text.Commands(f"New Circuit.test\n{text}")
    engine.Text.Command("New Line.l bus1=sourcebus bus2=b geometry=g length=1 units=m earthmodel=carson")
    engine.Solution.BuildYMatrix(0, 1)
    engine.Lines.Name("l")
    result = phase_values(case)
    np.testing.assert_allclose(result.R.ravel(), engine.Lines.RMatrix(), rtol=2e-4)
    np.testing.assert_allclose(result.Z.imag.ravel(), engine.Lines.XMatrix(), rtol=2e-4)
    np.testing.assert_allclose(result.C.ravel() * 1e9, engine.Lines.CMatrix(), rtol=2e-4)
    assert any(note in warning for warning in case.warnings)


def test_phases_go_by_cond_number_whatever_reduce_says(script):
    rows = "".join(f"~ cond={k} wire=w x={k} h=10 units=m\n" for k in range(30, 0, -1))
    case = import_opendss(script(f"{WIRE}New LineGeometry.g nconds=30 nphases=28 reduce=no\n{rows}"))
    phases = [conductor.phase for conductor in case.conductors]
    assert [conductor.x for conductor in case.conductors] == list(range(1, 31))
    assert (phases[:3], phases[28:]) == (["a", "b", "c"], ["ground", "ground"])
    assert list(phase_values(case).conductors) == phases[:28]


@pytest.mark.parametrize(
    "start",
    [
        "Set DefaultBaseFrequency=50\nClear",
        "set defaultbasefreq=50",
        "Set basefreq=50",
        "Solve mode=snap basefreq=50",
        "var @f=25\nSet terminal=1 (@f 2 *)",
    ],
)
def test_the_base_frequency_and_a_lines_soil(script, start):
    case = import_opendss(script(f"{start}\n{PLAIN}New Line.l geometry=G rho=250 earthmodel=carson"))
    assert (case.frequencies, case.ground.layers[0].soil.resistivity, case.warnings) == ((50,), 250, ())


def test_lines_that_disagree_on_the_soil_are_told_unless_it_is_given(script):
    path = script(PLAIN + "Set EarthModel=Carson\nNew Line.l geometry=g rho=250\nNew Line.m geometry=g")
    assert any("from 100 to 250" in warning for warning in import_opendss(path).warnings)
    given = import_opendss(path, frequency="50 Hz", resistivity="30 ohm-m")
    assert (given.ground.layers[0].soil.resistivity, given.warnings) == (30, ())


def test_a_line_with_a_spacing_is_a_geometry(script):
    path = script(f"{PLAIN}{SPACING}New Line.spur bus1=a bus2=b spacing=s wires=[w w] length=3 units=ft")
    assert opendss_geometries(path) == ["g", "Line.spur"]
    assert import_opendss(path, "line.spur") == import_opendss(path, "g")


@pytest.mark.parametrize(
    "command",
    [
        r'Redirect "..\My Data\WIRES.dss"',
        "redir (../My Data/wires)",
        r'Compile "C:\Work\Shared\pole wires.dss"',
    ],
)
def test_redirects(script, command):
    script(WIRE, "My Data/wires.dss")
    script(WIRE, "lines/pole wires.dss")
    assert import_opendss(script(f"{command}\n{POLE}", "lines/main.dss")) == import_opendss(script(PLAIN))


def test_editing_a_copy_leaves_the_original(script):
    text = PLAIN + "New LineGeometry.h like=g cond=2 h=7\nNew WireData.v like=w rac=3 runits=m"
    assert import_opendss(script(text), "g") == import_opendss(script(PLAIN))


def test_several_files_are_read_in_order(script):
    assert import_opendss([script(WIRE, "a.dss"), script(POLE, "b.dss")]) == import_opendss(script(PLAIN))


def test_no_command_is_run(script, tmp_path):
    path = script(f"{PLAIN}DOScmd touch {tmp_path}/ran\nExport voltages {tmp_path}/v.csv\nSave circuit")
    import_opendss(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POLE, "LineGeometry.g: WireData.w is not defined"),
        (WIRE + "Clear\n" + POLE, "removed by the Clear at .*line 2"),
        (PLAIN.replace("Rac=0.2", ""), "WireData.w gives no resistance"),
        ("New WireData.w rac=1\n" + POLE, "WireData.w gives no size"),
        (PLAIN.replace("=0.2", "=abc"), "line 1: WireData.w: cannot read 'Rac=abc'"),
        (PLAIN.replace("=0.2", "=(1 0 /)"), "RPN"),
        (PLAIN.replace("h=8", "h=(8 1 +"), "closing"),
        (PLAIN.replace("x=1", "x=1,5"), "decimal comma"),
        (PLAIN.replace("units=m\n", "units=feet\n"), "line 3: LineGeometry.g: cannot read 'units=feet'"),
        (PLAIN + "~ height=3", "'height=3': there is no such property"),
        (PLAIN + "~ cond=3", "nconds is 2"),
        (PLAIN.replace("nconds=2", "nconds=3"), "cond=3 has no wire"),
        (PLAIN.replace("nconds=2", "nconds=1e9"), "limit of 500"),
        (PLAIN.replace("nphases=1", ""), "nphases is not given"),
        (PLAIN.replace("h=8", ""), "cond=2 has no height"),
        (PLAIN.replace("h=8", "h=-1"), "above the ground"),
        (PLAIN.replace("x=1 h=8", "x=0 h=10"), "LineGeometry.g: .*overlap"),
        (PLAIN + "~ like=nothing", "LineGeometry.nothing is not defined"),
        (f"{WIRE}{SPACING}{HEAD} spacing=s wires=[w]", "1 wires for 2"),
        (f"{WIRE}{SPACING.replace(', 8', '')}{HEAD} spacing=s wires=[w w]", "2 x and 1 h"),
        (PLAIN + "BatchEdit WireData.(a|w rac=1", "BatchEdit's pattern .* simplify it"),
        (PLAIN + r"BatchEdit WireData.(w)\1 rac=1", r"\\1 is not supported"),
        (PLAIN + "BatchEdit WireData..* rac=1 where normamps>3", "where clause"),
        (PLAIN + "BatchEdit WireData.(w{900}){900} rac=1", "BatchEdit's pattern"),
        (PLAIN.replace("h=8", "h=@top"), "the variable @top"),
        ("var @a=a\n" + "var @a=@a.xxxxxxxxxx\n" * 9999, "characters .* too many"),
        (PLAIN.replace("x=1 ", "x=1,, "), "stray comma"),
        (f"{WIRE}{SPACING.replace('1] ', '1] , ')}{HEAD} spacing=s wires=[w w]", "stray comma"),
        (f"{WIRE}{SPACING.replace('0 1', '0|1')}{HEAD} spacing=s wires=[w w]", "ends an array"),
        (PLAIN + "New Line.l geometry=g sag=3", "Line.l: cannot read 'sag=3': there is no such property"),
        (PLAIN + "New Line.l geometry=g earthmodel=pollaczek", "earth models are"),
        (PLAIN + "New Line.l geometry=g\nLineGeometry.g.reduce=no", "changed too late"),
        (PLAIN + OTHER + CABLE, "3 geometries; choose one with --geometry NAME:\n  g\n  other\n  ug"),
        (WIRE, "no LineGeometry"),
        ("Redirect absent.dss", "line 1: cannot follow the redirect.*absent.dss"),
        ("Redirect MAIN.dss", "loop"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_not_understood_is_named(script, text, cause):
    with pytest.raises(InputError, match=cause):
        import_opendss(script(text))


@pytest.mark.parametrize(("key", "sort"), [("cncable", "concentric-neutral"), ("tscables", "tape-shield")])
def test_cables_are_refused_by_name(script, key, sort):
    with pytest.raises(UnsupportedError, match=f"LineGeometry.ug uses a {sort} cable .*xlpe"):
        import_opendss(script(PLAIN + CABLE.replace("cncable", key)), "ug")


@pytest.mark.parametrize(
    ("files", "fan", "cause"), [(40, 1, "depth of 32"), (6, 30, "redirects are too many")]
)
def test_redirects_are_limited(script, files, fan, cause):
    paths = [script(f"Redirect {k + 1}.dss\n" * fan, f"{k}.dss") for k in range(files)]
    script("", f"{files}.dss")
    with pytest.raises(InputError, match=cause):
        import_opendss(paths[0])
