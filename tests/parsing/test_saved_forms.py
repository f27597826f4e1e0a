"""Files as people and spreadsheets save them give the clean file's result, or a message with the cause."""

import cmath
import math
import os

import pytest
from files.builders import CASE_TEXT

import earthline
from earthline import InputError
from earthline.atomic import write_atomically
from earthline.parsing.tabular.soil_tables import read_soil_table
from earthline.parsing.tabular.surveys import read_profile

POINTS = [(-1200.5, -3.25), (0.0, 0.0), (1500.0, 12.5)]


def saved(tmp_path, content, name="file.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


@pytest.mark.parametrize(
    "content",
    [
        *(
            CASE_TEXT.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CASE_TEXT.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")),
        CASE_TEXT.replace("= 100", '= "100 Ω·m"').encode() + "# 20 °C".encode("cp1252"),
        CASE_TEXT.upper().replace('"A"', '"a"'),
        CASE_TEXT.replace(" = ", "\u00a0=\u00a0"),
        CASE_TEXT.replace("[[conductor]]", "[Conductor]"),
        CASE_TEXT + "\x1a",
    ],
    ids=lambda _: "",
)
def test_a_case_file_in_any_form(tmp_path, content):
    clean = earthline.load(saved(tmp_path, CASE_TEXT, "clean.toml"))
    assert earthline.load(saved(tmp_path, content, "other.toml")) == clean
    assert clean.conductors[0].shape.radius == 0.015


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CASE_TEXT.replace('"15 mm"', "15 mm"), "line 8.*goes in quotes"),
        (CASE_TEXT.replace('"15 mm"', "“15 mm”"), "straight quotes"),
        (CASE_TEXT.replace("= 20", "= 20,5"), "write 1.5"),
        (CASE_TEXT + 'table = "data\\soil.csv"\n', "write a path with /"),
        (CASE_TEXT.replace("= 20", '= "1,500 m"'), "height: '1,500' is ambiguous"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a" + ".a" * 100_000 + " = 1", "nested too deeply"),
        ("a = " + "9" * 5000, "not valid TOML"),
        (b"PK\x03\x04", "spreadsheet"),
        (b"\xff\xfea", "not text"),
        ("#" * 5_000_000, "too large; the limit is 4 MB"),
        ("", "frequencies: is missing"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_broken_case_file(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"case.toml.*{cause}"):
        earthline.load(saved(tmp_path, content, "case.toml"))


@pytest.mark.parametrize(
    "text",
    [
        "-1200.5,-3.25\n0,0\n1500,12.5",
        "x,y\r\n-1200.5, -3.25\r\n\r\n,\r\n0, 0\r\n1500, 12.5,\r\n",
        "x;y\n-1200,5;-3,25\n0;0\n1500;12,5\n",
        "sep=;\nx;y\n-1.200,5;-3,25\n0;0\n1.500;12,5\n",
        'x,y\n"-1,200.5",-3.25\n0,0\n"1,500",12.5\n',
        'x,y\n"-1200,5","-3,25"\n0,0\n1500,"12,5"\n',
        "x\ty\n-1 200,5\t-3,25\n0\t0\n1 500\t12,5\n",
        "Survey of span 12\nx (m)   y (m)\n -1200,5  -3,25\n 0  0\n 1500  12,5\n",
        "Survey of the north slope\n-1200.5 -3.25\n0 0\n1500 12.5\n",
        "Survey, north slope\n\nDistance [km],Elevation (cm)\n-1.2005,-325\n0,0\n1.5,1250\nEnd of survey\n",
        "Points,3\nx_km,y in m a.s.l.\n-1.2005,-3.25\n0,0\n1.5,12.5\n",
        "Line 4, 110 kV, 2024\nx,y\n-1200.5,-3.25\n0,0\n1500,12.5\n",
        "Span 3 of 12\nx y\n-1200.5 -3.25\n0 0\n1500 12.5\n",
        "name,x,y\npeg,-1200.5,-3.25\ntower,0,0\nroad,1500,12.5\nend,of,survey\n",
        "x,y\nkm,m\n-1.2005,-3.25\n0,0\n1.5,12.5\n",
        "# x/km, y/m\n-1.2005,-3.25\n# a comment, 3\n0,0\n1.5,12.5\n",
        "y,x\n-3.25,-1200.5\n0,0\n12.5,1500\n",
        "no,chainage,level,note\n1,-1200.5,-3.25,peg\n2,0,0,\n3,1500,12.5,road\n",
        "x,y\n(1200.5),3.25-\n0 m,0 m\n1.5 km,12.5 m\n",
    ],
)
def test_a_profile_in_any_form(tmp_path, text):
    assert read_profile(saved(tmp_path, text)) == POINTS


def test_a_descending_profile_named_with_a_windows_path(tmp_path):
    (tmp_path / "Data").mkdir()
    saved(tmp_path, "x;y\n1500;12,5\n0;0\n-1200,5;-3,25\n".encode("utf-16"), "Data/Survey.csv")
    text = CASE_TEXT + "surface = { kind = 'profile', file = 'data\\survey.CSV' }"
    case = earthline.load(saved(tmp_path, text, "case.toml"))
    (tmp_path / "Data/Survey.csv").unlink()
    assert list(case.ground.surface.corners()) == POINTS
    assert earthline.Case.from_dict(case.to_dict()) == case


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x;y\n0;0\n1,500;20\n", "line 3, column 1: '1,500' is ambiguous"),
        ("0,5,1,5\n2,5,3,5\n", "4 columns.*ambiguous"),
        ("x,y\n0,1\n2,3,5\n", "3 columns.*ambiguous"),
        ("x,y,z\n0,1,2\n3,4,5\n", "'y' and 'z' are ambiguous"),
        ("x,depth\n0,1\n3,4\n", "depth is ambiguous"),
        ("x (ft),y\n0,1\n3,4\n", "the other has no unit"),
        ("x (kg),y (m)\n0,1\n3,4\n", "'kg' is not a known unit"),
        ("x,y\n0,\n3,4\n5,6\n", "line 2, column 2: the value is missing"),
        ("x,y\n#DIV/0!,1\n3,4\n5,6\n", "line 2, column 1: expected a number"),
        ("x,y\n0,1\nnan,nan\n5,6\n", "line 3"),
        ("x,y\n0,1\n3,4\n5,n/a\n", "line 4, column 2"),
        ("x,y\n", "no row with two numbers"),
        ("1,2\n" * 60_000, "limit is 50,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_profile(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_profile(saved(tmp_path, text))


# 1000 Ω·m and εr = 10 at 1 MHz, as 1/(σ + jωε).
RHO = 1 / complex(1e-3, 2e6 * math.pi * 8.8541878128e-11)


@pytest.mark.parametrize(
    "text",
    [
        f"1e6,{RHO.real},{RHO.imag}",
        f"Site 4\nf (MHz);Re(ρ) [Ω·m];Im(ρ) [Ω·m]\n1;{RHO.real};{RHO.imag}".replace(".", ","),
        f"frequency_khz,rho_imag,rho_real\n1000,{RHO.imag},{RHO.real}",
        f"f\t|ρ| (ohm-m)\tphase (mrad)\n1e6\t{abs(RHO)}\t{1e3 * cmath.phase(RHO)}",
        "frequency,resistivity (kΩm),relative permittivity (-)\n1e6,1,10",
        "f [Hz],sigma [mS/m],eps_r\n1e6,1,10",
    ],
)
def test_a_soil_table_in_any_form(tmp_path, text):
    assert read_soil_table(saved(tmp_path, text)) == [pytest.approx((1e6, RHO.real, RHO.imag), rel=1e-12)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("50,100,10", "ambiguous"),
        ("f,rho,depth\n50,100,10", "ambiguous"),
        ("f,real,imag\n50,100,\n60,90,", "line 2, column 3: the value is missing"),
        ("f,rho,eps\n50,0,10", "line 2: resistivity"),
    ],
)
def test_a_doubtful_soil_table(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_soil_table(saved(tmp_path, text))


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"cannot write .*No space"):
        write_atomically(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(path.name, "old")]


def test_a_write_keeps_a_link_and_the_files_mode(tmp_path):
    path, link = saved(tmp_path, "old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "Ω")
    assert (path.read_text(encoding="utf-8"), path.stat().st_mode & 0o777) == ("Ω", 0o640)
