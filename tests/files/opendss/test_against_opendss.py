"""The importer against the running OpenDSS: the order of commands, and each reason for another number."""

import re

import numpy as np
import pytest
from files.opendss import differential
from files.opendss import engine as opendss

from earthline import InputError, UnsupportedError, cli
from earthline.files import import_opendss, opendss_geometries
from earthline.files.opendss.geometry import LineGeometry
from earthline.files.opendss.line import Line
from earthline.files.opendss.objects import LineCode, LineSpacing, WireData
from earthline.files.opendss.vocabulary import COMMANDS, OPTIONS
from earthline.solving import solve_quietly

START = """New Circuit.c
Set EarthModel=Carson
New WireData.phase Rac=0.31 Runits=km GMRac=6 Radius=7.5 Radunits=mm
New WireData.neutral Rac=0.55 Runits=km GMRac=3 Radius=4.5 Radunits=mm
"""
GEOMETRY = """New LineGeometry.g nconds=3 nphases=2 reduce=y
~ cond=1 wire=phase x=-0.7 h=9 units=m
~ cond=2 wire=phase x=0.6 h=9.5
~ cond=3 wire=neutral x=0.2 h=7.5
"""
LINE = "New Line.l bus1=sourcebus bus2=far length=2 units=km"
SPACING = "New LineSpacing.s nconds=3 nphases=2 x=[-0.7 0.6 0.2] h=[9 9.5 7.5] units=m\n"
BY_GEOMETRY = f"{START}{GEOMETRY}{LINE} geometry=g\n"
# A soil of its own makes OpenDSS heed the earth model of a line with a spacing.
BY_SPACING = f"{START}{SPACING}{LINE} spacing=s wires=[phase phase neutral] rho=30\n"
UNREDUCED = START + GEOMETRY.replace("reduce=y", "reduce=no")

# Each script, and what the import must say of it.
SCRIPTS = {
    "a source's frequency": (BY_GEOMETRY + "Edit Vsource.source frequency=0.1", "a source has frequency=0.1"),
    "a circuit's basefreq": (BY_GEOMETRY.replace(".c\n", ".c basefreq=50\n"), "a source has basefreq=50"),
    "a solution's frequency": (BY_GEOMETRY + "Solve frequency=300", "solving at 300 Hz"),
    "options on Solve": (BY_GEOMETRY + "Solve mode=snap basefrequency=50", "cmatrix times 50/60"),
    "a spacing edited after its line": (BY_SPACING + "Edit LineSpacing.s x=[0 3 1] h=[20 15 12]", ""),
    "a spacing edited after its geometry": (
        f"{START}{SPACING}New LineGeometry.g nconds=3 nphases=2 reduce=y spacing=s "
        f"wires=[phase phase neutral]\nLineSpacing.s.h=[20 15 12]\n{LINE} geometry=g",
        "",
    ),
    "an edit after a Solve": (BY_GEOMETRY + "Solve\nWireData.phase.rac=2\nSolve", "misses the later edits"),
    "variables in arrays": (
        BY_SPACING + "var @a=12 @w=neutral\nLineSpacing.s.h=[@a (@a 1 -) @a.5]\nLine.l.wires=[@w phase @w]",
        "",
    ),
    "a variable as an array and a name": (BY_SPACING + "var @h=[11 12 8] @s=s\nEdit LineSpacing.@s h=@h", ""),
    "a variable looked up late": (BY_GEOMETRY + "var @a=1 @b=(@a 2 /)\nvar @a=3\nWireData.phase.rac=@b", ""),
    "a pattern that matches nothing": (BY_SPACING + "BatchEdit Line.sw[0-9]+ enabled=no", ""),
    "a pattern that matches one": (BY_SPACING + r"BatchEdit WireData.^(N|x)\w+l$ rac=1.5", ""),
    "a continuation after like=": (
        BY_GEOMETRY + "New WireData.copy like=phase\n~ rac=0.9",
        "edits WireData.phase and not WireData.copy",
    ),
    "like= and a line's soil": (
        f"{START}{GEOMETRY}New Line.k bus1=sourcebus bus2=x rho=900\n{LINE} like=k geometry=g",
        "does not copy the rho",
    ),
    "a soil shared by two lines": (
        f"{START}{GEOMETRY}{LINE} geometry=g rho=20\nNew Line.k bus1=far bus2=x geometry=g rho=900",
        "from 20 to 900",
    ),
    "the default model, which reads Rdc": (
        BY_GEOMETRY.replace("Set EarthModel=Carson\n", "").replace("Rac=0.31", "Rdc=0.25 Rac=0.31"),
        r"earthmodel=Deri, its default.*WireData.phase: Rdc 0.25, Rac 0.31",
    ),
    "the full Carson model": (BY_GEOMETRY + "~ earthmodel=fullcarson", "-m carson gives the same"),
    "a model that OpenDSS misses": (
        BY_SPACING.replace(" rho=30", ""),
        "Deri, though the script asks for Carson",
    ),
    "a kept neutral": (
        f"{UNREDUCED}New Line.l bus1=sourcebus.1.2.0 bus2=far.1.2.4 geometry=g units=km",
        r"\(cond=3\) is kept",
    ),
    "a neutral on node 0": (
        f"{UNREDUCED}New Line.l bus1=sourcebus.1.2.0 bus2=far.1.2.0 geometry=g units=km",
        "on node 0 at both ends",
    ),
}


def by_opendss(text):
    engine = opendss.start()
    engine.Text.Commands(text)
    return opendss.build(engine), opendss.read_line(engine, "l")


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_gives_what_opendss_solves_with(script, name):
    text, note = SCRIPTS[name]
    path = script(text)
    case, (hertz, line) = import_opendss(path), by_opendss(text)
    assert case.frequencies == (hertz,)
    assert differential.error(path, "Line.l", case, line) < 2e-4
    assert re.search(note, "\n".join(case.warnings))
    assert (differential.stated_model(case) == "Carson") == ("model" not in name)


def test_generated_scripts_agree_or_are_refused_by_name(tmp_path):
    outcomes = differential.outcomes(100, tmp_path)
    assert [outcome for outcome in outcomes if outcome.verdict == "differs"] == []
    assert sum(outcome.verdict == "refused" for outcome in outcomes) < differential.MOST_REFUSED * 100


def test_the_comparison_sees_a_small_edit_that_is_missed(script):
    path = script(BY_GEOMETRY)
    _, line = by_opendss(BY_GEOMETRY + "LineGeometry.g.x=0.25")
    assert differential.error(path, "g", import_opendss(path), line) > differential.TOLERANCE


def test_our_lists_of_names_are_those_of_opendss():
    engine = opendss.start()
    engine.Text.Command("New Circuit.c")
    for kind in (WireData, LineSpacing, LineGeometry, LineCode, Line):
        engine.Text.Command(f"New {kind.kind}.x")
        theirs = tuple(name.lower() for name in engine.Element.AllPropertyNames())
        assert kind.properties[: len(theirs)] == theirs
    executive = engine.Executive
    commands = (executive.Command(k + 1).lower() for k in range(executive.NumCommands()))
    assert tuple(command for command in commands if command != "//") == COMMANDS
    assert tuple(executive.Option(k + 1).lower() for k in range(executive.NumOptions())) == OPTIONS


@pytest.mark.parametrize("hertz", [16.7, 40, 1000])
def test_outside_its_band_opendss_drops_the_gmr_and_we_say_so(script, hertz):
    def with_gmr(gmr):
        return f"Set DefaultBaseFrequency={hertz}\n" + BY_GEOMETRY.replace("GMRac=6", f"GMRac={gmr}")

    case = import_opendss(script(with_gmr(4)))
    assert any(f"at {hertz} Hz OpenDSS prints another X" in warning for warning in case.warnings)
    np.testing.assert_array_equal(by_opendss(with_gmr(4))[1].Z, by_opendss(with_gmr(6))[1].Z)
    thin, thick = (
        solve_quietly(one, "carson-simplified").L[0, 0, 0]
        for one in (case, import_opendss(script(with_gmr(6))))
    )
    assert thin - thick == pytest.approx(2e-7 * np.log(6 / 4))


@pytest.mark.parametrize(
    ("wire", "cause"),
    [
        ("GMRac=0.3 GMRunits=km Diam=0.9 Radunits=km", "radius of 450 m.*radunits, now km"),
        ("GMRac=0.003 Radius=4.5", "radius of 4.5 m.*radunits, now none, which means metres"),
        ("GMRac=30 GMRunits=ft Radius=4.5 Radunits=mm", "GMR of 9.144 m.*gmrunits, now ft"),
    ],
)
def test_a_slip_of_a_wires_units_is_named(script, wire, cause):
    with pytest.raises(InputError, match=f"WireData.neutral has a {cause}"):
        import_opendss(script(BY_GEOMETRY.replace("GMRac=3 Radius=4.5 Radunits=mm", wire)))


@pytest.mark.parametrize(
    ("text", "neutral", "phase"),
    [
        (BY_GEOMETRY, "keep", "n1"),
        (f"{UNREDUCED}{LINE} geometry=g", None, "n1"),
        (f"{UNREDUCED}{LINE} geometry=g", "earth", "ground"),
        (UNREDUCED, None, "ground"),
        (START + GEOMETRY.replace("reduce=y", "") + "New Line.l a.1.2 b.1.2 geometry=g", None, "ground"),
    ],
)
def test_the_choice_of_a_neutral(script, text, neutral, phase):
    case = import_opendss(script(text), neutral=neutral)
    assert [conductor.phase for conductor in case.conductors] == ["a", "b", phase]
    assert neutral or any("--neutral" in warning for warning in case.warnings)


def test_a_kept_neutral_goes_in_and_out(script, tmp_path, monkeypatch):
    text, _ = SCRIPTS["a kept neutral"]
    monkeypatch.chdir(tmp_path)
    assert cli.run(["import", str(script(text)), "-o", "four.toml"]) == 0
    assert (
        cli.run(["export", "four.toml", "-m", "carson-simplified", "--to", "opendss", "-o", "code.dss"]) == 0
    )
    _, back = by_opendss(f"New Circuit.c\n{(tmp_path / 'code.dss').read_text()}{LINE} linecode=four")
    _, original = by_opendss(text)
    assert back.Z.shape == (3, 3)
    np.testing.assert_allclose(back.Z, original.Z, rtol=2e-4)
    np.testing.assert_allclose(back.C, original.C, rtol=2e-4)


def test_like_gives_a_line_no_spacing(script):
    path = script(BY_SPACING + "New Line.copy like=l")
    assert opendss_geometries(path) == ["Line.l", "Line.copy"]
    with pytest.raises(InputError, match=r"like= copies neither .* import Line.l"):
        import_opendss(path, "Line.copy")


@pytest.mark.parametrize("ending", ["~ r1=0.1", "~ switch=y", "~ linecode=any", "MakePosSeq", "Reconductor"])
def test_a_line_that_loses_its_geometry_is_refused_and_its_geometry_is_not(script, ending):
    path = script(BY_GEOMETRY + ending)
    with pytest.raises(InputError, match=r"other impedances.*remove"):
        import_opendss(path, "Line.l")
    assert any("other impedances" in warning for warning in import_opendss(path).warnings)


def test_a_pattern_that_would_backtrack_for_ever_is_matched(script):
    text = f"{BY_GEOMETRY}New WireData.{'a' * 90}-\nBatchEdit WireData.^(a+)+$|phase rac=0.7"
    assert import_opendss(script(text)).conductors[0].material.resistance == pytest.approx(7e-4)


def test_unknown_commands_and_options_are_told(script):
    warnings = import_opendss(script(BY_GEOMETRY + "Edti WireData.phase rac=1\nSet basefrequncy=50")).warnings
    assert ["'Edti'" in warnings[0], "'basefrequncy'" in warnings[1]] == [True, True]


# The properties below are newer than the engine of these tests. Their meaning is that of EPRI's manual.


@pytest.mark.parametrize(
    ("newer", "same"),
    [
        ("~ HeightOffset=2", "LineSpacing.s.h=[11 11.5 9.5]"),
        ("~ HeightOffset=-10 HeightUnit=ft", "LineSpacing.s.h=[5.952 6.452 4.452]"),
        ("~ conductors=[WireData.neutral, wiredata.phase wiredata.phase]", "~ wires=[neutral phase phase]"),
        ("~ EpsRMedium=1 HeightOffset=0", ""),
        ("Edit LineSpacing.s detailed=yes EqDistPhPh=4 AvgPhaseHeight=30", ""),
    ],
)
def test_newer_properties_are_followed(script, newer, same):
    assert import_opendss(script(BY_SPACING + newer)) == import_opendss(script(BY_SPACING + same))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BY_GEOMETRY + "~ EpsRMedium=2.3", "EpsRMedium=2.3"),
        (BY_SPACING + "LineSpacing.s.detailed=no", r"equivalent spacing \(detailed=no\)"),
        (BY_SPACING.replace("x=[-0.7 0.6 0.2]", "EqDistPhN=2"), r"equivalent spacing \(eqdistphn\)"),
        (BY_SPACING + "~ conductors=[wiredata.phase none wiredata.neutral]", "left empty by none"),
        (BY_SPACING + "~ conductors=[cndata.x cndata.x wiredata.neutral]", "concentric-neutral"),
        (BY_GEOMETRY + "~ HeightOffset=-8", "HeightOffset of -8 m"),
        (BY_GEOMETRY + "New Line.k geometry=g HeightOffset=1", "different HeightOffset"),
    ],
    ids=lambda value: value[-20:],
)
def test_newer_properties_are_refused_by_name(script, text, cause):
    with pytest.raises((InputError, UnsupportedError), match=cause):
        import_opendss(script(text))
