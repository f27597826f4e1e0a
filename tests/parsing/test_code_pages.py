"""Text in the older code pages is read rightly, and a guess is warned of."""

import pytest
from files.builders import CASE_TEXT

import earthline
from earthline.parsing.text import read_text

PLAIN = CASE_TEXT.partition("\n")[2]


def load(tmp_path, text, encoding):
    (tmp_path / "case.toml").write_bytes(text.encode(encoding))
    return earthline.load(tmp_path / "case.toml")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Провод фазы А", encoding) for encoding in ("cp1251", "koi8-r", "cp866")),
        ("上层导线", "gbk"),
        ("架空導線", "big5"),
        # The second byte of 表 is a backslash.
        *(("上の送電線の表", encoding) for encoding in ("cp932", "euc-jp")),
        ("가공 송전선", "cp949"),
        ("Przewód główny, wiązka", "cp1250"),
        ("Αγωγός φάσης", "cp1253"),
    ],
)
def test_a_name_in_a_code_page(tmp_path, name, encoding):
    case = load(tmp_path, PLAIN.replace('"a"', f'"{name}"'), encoding)
    assert case.conductors[0].name == name
    (warning,) = case.warnings
    assert "save it as UTF-8" in warning


@pytest.mark.parametrize(
    ("name", "encoding"), [("А", "cp1251"), ("в", "cp1251"), ("A相", "gbk"), ("地", "cp932")]
)
def test_too_little_to_tell_is_warned_of(tmp_path, name, encoding):
    assert "not in UTF-8" in load(tmp_path, PLAIN.replace('"a"', f'"{name}"'), encoding).warnings[0]


@pytest.mark.parametrize("name", ["Außenleiter Größe", "Estação", "câble à 20 °C", "Ø 5 µm – 240 mm²", "Sør"])
def test_western_text_needs_no_guess(tmp_path, name):
    case = load(tmp_path, PLAIN.replace('"a"', f'"{name}"'), "cp1252")
    assert (case.conductors[0].name, case.warnings) == (name, ())


def test_a_comment_is_not_warned_of(tmp_path):
    assert load(tmp_path, "# Линия 110 кВ\n" + PLAIN, "cp1251").warnings == ()


@pytest.mark.parametrize(
    ("header", "encoding"), [("Отметка, м;Расстояние, км", "cp1251"), ("地面高程(米);距离(千米)", "gbk")]
)
def test_a_surveys_headings_and_units(tmp_path, header, encoding):
    (tmp_path / "s.csv").write_bytes(f"{header}\n12,5;0\n14;0,05\n".encode(encoding))
    case = load(tmp_path, PLAIN + 'surface = { kind = "profile", file = "s.csv" }', "ascii")
    assert case.ground.surface.points == ((0, 12.5), (50, 14))


def test_any_other_reader_issues_the_warning(tmp_path):
    (tmp_path / "line.dss").write_bytes("New WireData.Провод ! сталеалюминиевый".encode("cp1251"))
    with pytest.warns(earthline.EarthlineWarning, match="not in UTF-8"):
        assert "Провод" in read_text(tmp_path / "line.dss")
