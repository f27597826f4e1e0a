"""Soil tables as SIP instruments and impedance analysers write them."""

import cmath
import json
import math

import jsonschema
import pytest
from files.builders import case_keys, make_case

from earthline import Case, InputError
from earthline.files import case_schema

# 250 Ω·m, lagging by 30 mrad, at 1 kHz.
RHO = cmath.rect(250, -0.03)
SIGMA = 1 / RHO
DEGREES = math.degrees(-0.03)
SETTINGS = "".join(f"Setting {name},3,4\n" for name in "abcdefghijklmn")


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "soil.csv").write_text(text, encoding="utf-8")
        return Case.from_dict(case_keys(table="soil.csv", **keys), folder=tmp_path)

    return read


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("freq,amp,pha (mrad)\n1000,250,-30", {}),
        (f"freq,amplitude,phase_deg\n1000,250,{DEGREES}", {}),
        (f"f/kHz;|ρ|/Ωm;φ/°\n1;250;{DEGREES}", {}),
        ("freq,amp,pha\n1000,250,-30", {"phase_unit": "mrad"}),
        ("freq,amplitude,phase\n1000,250,-30 mrad", {}),
        ("freq,amp,pha,T\nHz,ohm m,mrad,°C\n1000,250,-30,21", {}),
        ("Hz,ohm-m,mrad\n1000,250,-30", {}),
        ("Frequency (Hz),Resistivity (Ohm-m),-Phase (mrad)\n1000,250,30", {}),
        ("freq,amp,pha [rad],amp_err,pha_err,time\n1000,250,-0.03,1,0.001,17", {}),
        (f"{SETTINGS}Frequency[Hz],Magnitude[Ohm m],Phase_Shift[rad]\n1000,250,-0.03", {}),
        ("f,|σ| (mS/m),phase (mrad)\n1000,4,30", {}),
        ("f,rho,sigma phase (mrad)\n1000,250,30", {}),
        (f"f,σ' (S/m),σ'' (S/m)\n1000,{SIGMA.real},{SIGMA.imag}", {}),
        (f"f,sigma_real,sigma_imag\n1000,{SIGMA.real},{SIGMA.imag}", {}),
        (f"f,In-phase (uS/cm),Quadrature (uS/cm)\n1000,{1e4 * SIGMA.real},{1e4 * SIGMA.imag}", {}),
        (f"f,ρ′,ρ″\n1000,{RHO.real},{RHO.imag}", {}),
        (f"f,rhoRe,rhoIm\n1000,{RHO.real},{RHO.imag}", {}),
        (f"Frequenz;Realteil;Imaginärteil\n1000;{RHO.real};{RHO.imag}", {}),
        (f"f,rho_re,rho_im,sigma_re,sigma_im,mag,phase\n1000,{RHO.real},{RHO.imag},1,2,3,4", {}),
        ("a,b,c\n250,1000,30", {"columns": {"frequency": "b", "magnitude": 1, "phase": "-c (mrad)"}}),
        ("n,F,amp,pha,amp2\n1,1000,250,-30,9", {"columns": ["F", "amp", "pha"], "phase_unit": "mrad"}),
        ("1000,250,-30", {"columns": [1, 2, "3 (mrad)"]}),
        (f"7,1000,{RHO.real},{RHO.imag}", {"columns": [2, 3, 4]}),
    ],
    ids=lambda value: ascii(value)[-50:],
)
def test_one_measurement_in_every_form(read, text, keys):
    case = read(text, **keys)
    law = case.ground.soils[0].law
    assert (law.frequencies, law.resistivities) == ((1000,), (pytest.approx(RHO, rel=1e-12),))
    assert case.warnings == ()
    assert "|ρ| lies between 250 and 250 Ω·m" in case.notes[0]
    assert Case.from_dict(json.loads(json.dumps(case.to_dict()))) == case


def test_the_schema_takes_the_keys_of_a_soil_file(read):
    keys = {"columns": {"frequency": 1, "magnitude": "b", "phase": 3}, "phase_unit": "mrad"}
    jsonschema.validate(case_keys(frequencies=[50], table="soil.csv", **keys), case_schema())
    jsonschema.validate(read("a,b,c\n1000,250,-30", **keys).to_dict(), case_schema())


def test_a_bare_phase_under_the_words_of_format_1_stays_in_degrees_with_a_warning(read):
    case = read(f"frequency,magnitude,phase\n1000,250,{DEGREES}")
    assert case.ground.soils[0].law.resistivities == (pytest.approx(RHO),)
    (warning,) = case.warnings
    assert 'phase_unit = "mrad"' in warning


@pytest.mark.parametrize(
    ("text", "keys", "advice"),
    [
        ("freq,amp,pha\n1000,250,-30", {}, "'pha' is ambiguous.*phase_unit"),
        ("freq,amplitude,phase\n1000,250,-30", {}, "phase_unit"),
        ("frequency,magnitude,phase\n1000,250,-130", {}, "phase_unit"),
        ("a,b,c\n1000,250,-30", {}, "not understood.*columns ="),
        ("a,b,c\n1000,250,-30", {"columns": [1, 2, 3]}, "columns = { frequency"),
        ("f,foo,bar\n1000,250,-30", {}, "not understood"),
        ("f,foo\n1000,250", {}, "not understood"),
        ("f,amp\n1000,250", {}, "not understood"),
        ("log f,real,imag\n3,250,-30", {}, "not understood"),
        ("f,log10(rho),phase (mrad)\n1000,2.4,-30", {}, "not understood"),
        ("f,sigma,eps',eps''\n1000,0.01,20,9", {}, "not understood"),
        ("f,amp 1,amp 2,pha (mrad)\n1000,250,260,-30", {}, "'amp 1' and 'amp 2' are ambiguous"),
        ("f,Zreal,Zimag\n1000,250,-30", {}, "geometric factor"),
        ("f,Z' (ohm),Z'' (ohm)\n1000,250,-30", {}, "geometric factor"),
        ("f,amp,pha (mrad)\n1000,250,30", {}, 'inductive.*phase = "-3"'),
        ("f,amp,pha (deg)\n1000,250,-120", {}, "line 2: .*mrad"),
        ("f,amp,pha (deg)\n1000,250,-3", {"phase_unit": "mrad"}, "remove phase_unit"),
        ("1000,250,-30", {"phase_unit": "mrad"}, "no column of phase"),
        ("f,real (kohm m),imag\n1000,1,-30", {}, "give both theirs"),
        ("f,rho\n0,250", {}, "line 2: .*for DC give a low one"),
        ("f,rho,eps\n1000,250,8e-11", {}, "relative to vacuum"),
        ("f,rho\n50,250", {"columns": {"frequncy": 1}}, "did you mean 'frequency'"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_what_is_not_understood_is_refused_with_its_remedy(read, text, keys, advice):
    with pytest.raises(InputError, match=advice):
        read(text, **keys)


def test_the_keys_of_a_file_need_one():
    with pytest.raises(InputError, match="phase_unit: says how to read a file"):
        make_case(table=[[50, 100, -1]], phase_unit="mrad")
