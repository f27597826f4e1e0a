"""Surveys as GIS programs, total stations and road designers write them."""

import json

import jsonschema
import numpy as np
import pytest
from files.builders import CASE_TEXT, case_keys, make_case, profile, wire

import earthline
from earthline import Case, InputError, cli
from earthline.compare import Study
from earthline.files import case_schema, save_case

# Four points 25 m apart, on a bearing of 7 east to 24 north.
ALONG = [0, 25, 50, 75]
EAST = [612300 + 7 * k for k in range(4)]
NORTH = [4788100 + 24 * k for k in range(4)]
UP = [240.5, 236.25, 231.5, 233.75]
POINTS = np.column_stack([ALONG, UP])
IDS = [1, 2, 3, 4]
FOOT = 0.3048


def csv(header, *columns, mark=","):
    rows = zip(*(column if isinstance(column, list) else [column] * 4 for column in columns), strict=True)
    return "".join(f"{line}\n" for line in [header, *(mark.join(map(str, row)) for row in rows)] if line)


def keys_of(**keys):
    return case_keys(
        wire(x=20, y=None, height=12), frequencies=[50], surface={"kind": "profile", "file": "s.csv", **keys}
    )


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        return Case.from_dict(keys_of(**keys), folder=tmp_path)

    return read


def points(case):
    return np.array(case.ground.surface.points)


STATIONS = ["0+00", "0+25.00", "0+50", "0+75"]
CLEAN = [
    csv("OBJECTID,POINT_X,POINT_Y,RASTERVALU", IDS, EAST, NORTH, UP),
    csv("OID_,POINT_X,POINT_Y,POINT_Z,POINT_M,ORIG_FID", IDS, EAST, NORTH, UP, ALONG, 1),
    csv("OID,FIRST_DIST,FIRST_Z,SEC_DIST,SEC_Z,LINE_ID,SRC_TYPE", IDS, ALONG, UP, 0, 0, 0, "Surface"),
    csv("X,Y,Z", EAST, NORTH, UP),
    csv("UTM_E,UTM_N,Elevation,Ellipsoidal height,NEAR_DIST", EAST, NORTH, UP, 290, [1, 3, 4, 9]),
    csv("x,y,z", ALONG, 0, UP),
    csv("Station,Offset,Elevation", [1250.1, 1249.9, 1250, 1250.2], ALONG, UP),
    csv("X,Y,grid_code", [1000 + x for x in ALONG], 5000, UP),
    csv("x,y,n,lat,lon", ALONG, UP, IDS, 45.1, 7.5),
    csv("x,elevation,easting,northing", ALONG, UP, EAST, NORTH),
    csv("distance north,elevation,dem", ALONG, UP, 238),
    csv("X,Y,Z,SAMPLE_1", EAST, NORTH, 0, UP),
    csv("fid,xcoord,ycoord,dem1", IDS, EAST, NORTH, UP),
    csv("fid,distance,angle,SAMPLE_1", IDS, ALONG, 16.26, UP),
    csv("layer,distance,elevation", "dtm", ALONG, UP),
    csv(",x,y,elev", [0, 1, 2, 3], EAST, NORTH, UP),
    csv("Easting,Northing,Elevation", EAST, NORTH, UP),
    csv("Easting Northing Elevation", EAST, NORTH, UP, mark=" "),
    csv("ID X Y Z", IDS, EAST, NORTH, UP, mark=" "),
    csv("X (Easting),Y (Northing),Elevation (m NAVD88)", EAST, NORTH, UP),
    csv("P,N,E,Z,D", IDS, NORTH, EAST, UP, "GS"),
    csv("Point,Northing,Easting,Elevation,Target Height,Code", IDS, NORTH, EAST, UP, 1.8, "TOPO"),
    csv("Station,Easting,Northing,Height", [101, 102, 103, 104], EAST, NORTH, UP),
    csv("Nr;Rechtswert;Hochwert;Höhe [m ü. NN]", IDS, EAST, NORTH, UP, mark=";")
    .replace(".5", ",5")
    .replace(".25", ",25")
    .replace(".75", ",75"),
    csv("X,Y,Distance,Elevation", EAST, NORTH, ALONG, UP),
    csv("X,Y,Elevation,Distance (Segment),Distance (Total)", EAST, NORTH, UP, [0, 25, 25, 25], ALONG),
    csv("Distance,Ground Elevation,Conductor Elevation", ALONG, UP, 260),
    csv("Station,Offset,Elevation", ALONG, 0, UP),
    csv("Station,Offset,Elevation", ALONG, [0.1, -0.2, 0.3, 0], UP),
    csv("Station,Offset,Elevation", "12+50", ALONG, UP),
    csv("Station,Offset,Elevation", "12+50", ["0", "25 R", "50.0 RT", "75R"], UP),
    csv("Station (m),Elevation (m)", STATIONS, UP),
    csv("Chainage,RL", ["0+000", "0+025.000", "CH 0+050", "0+075"], UP),
    csv("Chainage (km),Level (m)", ["0+000", "0+025", "0+050", "0+075"], UP),
    csv("里程（米）,地面高程（米）", ["K0+000", "K0+025", "K0+050", "K0+075"], UP),
    csv("№;Пикет, м;Отметка, м", IDS, ["ПК0+00", "ПК0+25", "ПК0+50", "ПК0+75"], UP, mark=";"),
]


@pytest.mark.parametrize("text", CLEAN, ids=lambda text: ascii(text[:40]))
def test_a_survey_gives_its_points_and_one_note(read, text):
    case = read(text)
    assert points(case) == pytest.approx(POINTS, abs=1e-9)
    assert case.warnings == ()
    assert len(case.notes) == 1


@pytest.mark.parametrize(
    ("text", "keys", "foot"),
    [
        (csv("X,Y,Distance (feet),Ground Elevation (feet)", EAST, NORTH, ALONG, UP), {}, FOOT),
        (csv("Station (ft),Elev. (ft)", STATIONS, UP), {}, FOOT),
        (csv("Station,Elevation", [f"{s}'" for s in STATIONS], [f"{y}'" for y in UP]), {}, FOOT),
        (csv("Station,Elevation", STATIONS, UP), {"unit": "ft"}, FOOT),
        (csv("Units: feet\nStation,Elevation", STATIONS, UP), {}, FOOT),
        (csv("Station,Elevation (ft)", STATIONS, UP), {}, FOOT),
        (csv("Station,Elevation", STATIONS, [f"{y}'" for y in UP]), {}, FOOT),
        (csv("dist_ft,elev_ft", ALONG, UP), {}, FOOT),
        (csv("E (US survey feet),N (ftUS),Z (us-ft)", EAST, NORTH, UP), {}, 1200 / 3937),
        (csv("X,Y,Elevation (ft)", EAST, NORTH, UP), {"unit": "feet"}, FOOT),
        (csv("", IDS, NORTH, EAST, UP, "GS"), {"columns": [3, 2, 4], "unit": "ft"}, FOOT),
        (csv("a,b,c", UP, IDS, ALONG), {"columns": ["C (ft)", "1 [ft]"]}, FOOT),
        (csv("Distance (ft),Z1 (ft),Z2 (ft)", ALONG, 7, UP), {"columns": ["distance", "Z2"]}, FOOT),
        (csv("x,depth", ALONG, [-y for y in UP]), {"columns": [1, "-depth"]}, 1),
    ],
)
def test_feet_and_chosen_columns(read, text, keys, foot):
    case = read(text, **keys)
    assert points(case) == pytest.approx(POINTS * foot, abs=1e-8)
    assert case.warnings == ()
    jsonschema.validate(keys_of(**keys), case_schema())


def test_stations_count_in_hundreds_or_thousands(read):
    for stations, x in (
        (["-0+50", "0+00", "1+50.25", "12+05"], [-50, 0, 150.25, 1205]),
        (["-0+050", "0+000", "1+050,250", "12+005"], [-50, 0, 1050.25, 12005]),
    ):
        assert points(read(csv("Sta (m);Z", stations, UP, mark=";")))[:, 0].tolist() == x


@pytest.mark.parametrize(
    ("header", "keys"),
    [("latitude,longitude,altitude (m)", {}), ("Y,X,Z", {"columns": ["X (deg)", "Y (deg)", "Z"]})],
)
def test_longitude_and_latitude(read, header, keys):
    # At 45° on WGS 84, a degree of latitude is 111,132 m and one of longitude 78,847 m.
    north = read(csv(header, [44.9985, 44.9995, 45.0005, 45.0015], 7.5, UP), **keys)
    east = read(csv(header, 45.0, [179.9985, 179.9995, -179.9995, -179.9985], UP), **keys)
    assert points(north)[:, 0] == pytest.approx(111.132 * np.arange(4), rel=1e-5)
    assert points(east)[:, 0] == pytest.approx(78.847 * np.arange(4), rel=1e-5)


MARKS = [
    "-32768",
    "-32767",
    "32767",
    "-9999",
    "-9999.0",
    "-99999",
    "-999.25",
    "65535",
    "-107506.56",
    "-2147483648",
]
MARKS += [
    "-3.4028235e+38",
    "3.4e38",
    "-1.7976931348623157e308",
    "1.70141e38",
    "NoData",
    "<Null>",
    "nan",
    "NA",
]


@pytest.mark.parametrize("mark", MARKS)
@pytest.mark.parametrize("row", [0, 3])
def test_a_row_with_no_data_is_dropped_and_named(read, mark, row):
    up = [mark if k == row else y for k, y in enumerate(UP)]
    for text in (csv("distance,elevation", ALONG, up), csv("X,Y,Z", EAST, NORTH, up)):
        case = read(text)
        assert points(case) == pytest.approx(np.delete(POINTS, row, axis=0))
        (warning,) = case.warnings
        assert f"line {row + 2}: dropped" in warning
        assert mark in warning


def test_other_gaps_in_the_data(read):
    gap = [*UP[:2], "", UP[3]]
    for case in (
        read(csv("fid,distance,SAMPLE_1", IDS, ALONG, gap)),
        read(csv("x,y", ALONG, gap), no_data=""),
        read(csv("x,y", ALONG, [y or 0 for y in gap]), no_data=0),
        read(csv("X,Y,Z", [*EAST[:2], -9999, EAST[3]], [*NORTH[:2], -9999, NORTH[3]], UP)),
    ):
        assert points(case) == pytest.approx(POINTS[[0, 1, 3]])
        assert "line 4: dropped" in case.warnings[0]
    assert len(points(read(csv("x (ft),y (ft)", ALONG, [y and -9999 if y == UP[2] else y for y in UP])))) == 3


def test_a_real_value_that_looks_like_a_mark_stays(read):
    assert len(points(read(csv("x (ft),y (ft)", ALONG, [9980, 9999, 10012, 10020])))) == 4
    assert points(read(csv("x,y", [-9999, 0, 50, 9999], UP)))[0].tolist() == [-9999, UP[0]]


@pytest.mark.parametrize(
    ("text", "keys", "doubt"),
    [
        (csv("Station,Elevation", STATIONS, UP), {}, 'often in feet; give unit = "ft"'),
        (csv("Slope distance,Elevation", ALONG, UP), {}, "may not be a level distance"),
        (csv("X,Y,lidar", [1000 + x for x in ALONG], 5000, UP), {}, "with the elevation in 'lidar'"),
        (csv("Span of 400 ft\nx,y", ALONG, UP), {}, "title speaks of feet"),
        (csv("x,y", ALONG, [*UP[:3], 0]), {}, 'line 5: .*no_data = "0"'),
        (csv("x,y", ALONG, [1000 * y for y in UP]), {"columns": [1, 2]}, "beyond any on earth"),
        (
            csv("X,Y,Distance,Z", EAST, NORTH, [x / FOOT for x in ALONG], UP),
            {},
            "coordinates beside it span 75",
        ),
        (csv("E,N,Z", [0, 30, 30, 30], [0, 0, 20, 40], UP), {}, "not lie on a straight line"),
        (csv("x,y", [4200 + x for x in ALONG], UP), {}, r"4180 m beyond .* origin = \[4200, 240.5\]"),
        (csv("x (ft),y (ft)", ALONG, UP), {"origin": [25, 236]}, '"25 ft"'),
    ],
)
def test_a_doubt_is_warned_of(read, text, keys, doubt):
    with pytest.warns(earthline.EarthlineWarning, match=doubt):
        earthline.solving.emit_warnings(read(text, **keys).warnings[:1])


@pytest.mark.parametrize(
    ("text", "keys", "advice"),
    [
        (csv("", EAST, NORTH, UP), {}, r"ambiguous.*columns = \[easting"),
        (csv("X,Y", EAST, NORTH), {}, "map coordinate.*columns ="),
        (csv("", EAST, NORTH), {}, "map coordinate.*columns ="),
        (csv("Easting,Northing", ALONG, UP), {}, "columns ="),
        (csv("X,Y,lidar", EAST, NORTH, UP), {}, "3 'lidar'.*columns ="),
        (csv("X,Y,distance", EAST, NORTH, ALONG), {}, "columns ="),
        (csv("lon,lat", ALONG, UP), {}, "columns ="),
        (csv("X,Y,Z", [7.501, 7.502, 7.503, 7.504], 45.1, UP), {}, r'"1 \(deg\)"'),
        (csv("x,y,z", ALONG, UP, IDS), {}, r'columns = \["x", "y", "z"\]'),
        (csv("FID,Elevation", IDS, UP), {}, "only numbers its points"),
        (
            csv("Station,Existing Elevation,Design Elevation", ALONG, UP, 230),
            {},
            "either may be the elevation",
        ),
        (csv("Station,Offset,Elevation", ALONG, [-10, 0, 10, 20], UP), {}, r'columns = \["Station", "Elev'),
        (
            csv("Station,Offset,Elevation", [0, 0, 50, 50], [-9, 9, -9, 9], UP),
            {},
            "keep only the rows of one",
        ),
        (csv("E,N,Z", [0, 50, 25, 75], 0, UP), {}, "line 4: the points turn back"),
        (csv("X,Y,Elevation (ft)", EAST, NORTH, UP), {}, 'unit = "ft" or unit = "m"'),
        (csv("x (m),y (m)", ALONG, UP), {"unit": "ft"}, "remove unit"),
        (csv("x,y", ["0+00", "0+50", "1+000", "1+50"], UP), {}, "same number of digits"),
        (csv("x,y", ["0+00", "0+5", "1+00", "1+50"], UP), {}, "line 3.*two or three digits"),
        (csv("E,N,Z", ["NaN", *EAST[1:]], NORTH, UP), {}, "line 2: the first point has no position"),
        (csv("x,y", ALONG, -9999), {}, "at least two points"),
        (csv("x,y", ALONG, [*UP[:3], "lost"]), {}, 'no_data = "lost"'),
        (csv("x,y", ALONG, UP), {"columns": ["x", "z"]}, "no column 'z'.*2 'y'"),
        (csv("x,y", ALONG, UP), {"columns": [1, 3]}, "no column '3'"),
        (csv("x,y", ALONG, UP), {"columns": [0, 1]}, "numbered from 1"),
        (csv("x,y", ALONG, UP), {"columns": [1, "x"]}, "one column twice"),
        (csv("x,y", ALONG, UP), {"columns": "x"}, r"give \[distance, elevation\]"),
        (csv("x,z,z", ALONG, UP, 1), {"columns": ["x", "z"]}, "give its number"),
        (csv("x,y", ALONG, UP), {"origin": [1, 2, 3]}, r"origin: give \[x, y\]"),
        (csv("x,y", ALONG, UP), {"unit": "kg"}, "unit: 'kg' is not a known unit"),
    ],
)
def test_a_doubtful_survey_is_refused_with_its_remedy(read, text, keys, advice):
    with pytest.raises(InputError, match=advice):
        read(text, **keys)


def test_origin_shifts_the_survey(read):
    shifted = [[-25, 4.25], [0, 0], [25, -4.75], [50, -2.5]]
    assert points(read(csv("x,y", ALONG, UP), origin=[25, 236.25])).tolist() == shifted
    assert points(make_case(surface=profile(*POINTS) | {"origin": ["25 m", 236.25]})).tolist() == shifted
    feet = read(csv("Sta (ft),Z (ft)", STATIONS, UP), origin=["0+25", "236.25 ft"])
    assert points(feet) == pytest.approx(FOOT * np.array(shifted))
    with pytest.raises(InputError, match="columns: says how to read a file"):
        make_case(surface=profile(*POINTS) | {"columns": [1, 2]})


def test_a_read_survey_comes_back_with_no_file(read, tmp_path):
    case = read(
        csv("a,b,c", UP, IDS, ALONG), columns=["c", 1], origin=[25.1, 236.3], unit="m", no_data=np.nan
    )
    (tmp_path / "s.csv").unlink()
    keys = json.loads(json.dumps(case.to_dict(), allow_nan=False))
    jsonschema.validate(keys, case_schema())
    save_case(case, tmp_path / "copy.toml")
    for copy in (Case.from_dict(keys), earthline.load(tmp_path / "copy.toml")):
        assert (copy, copy.to_dict()) == (case, keys)


def test_a_study_reads_each_file_as_the_case_does(read, tmp_path):
    case = read(csv("x,y,lidar", ALONG, 5, UP), columns=["x", "lidar"], origin=[25, 200])
    (tmp_path / "t.csv").write_text(csv("x,y,lidar", ALONG, 5, [y + 1 for y in UP]))
    keys = {"case": case, "methods": ["mom"], "reference": "mom", "vary": {"ground.surface.file": ["t.csv"]}}
    assert points(Study.from_dict(keys, folder=tmp_path).case_at(0)) == pytest.approx(POINTS - [25, 199])


def test_the_command_line_says_once_what_was_read(tmp_path, capsys):
    (tmp_path / "s.csv").write_text(csv("Dist (ft),Elev (ft)", [0, 100, 200, 300], [500, 500, -9999, 500]))
    text = CASE_TEXT.replace("x = 0", "x = 9") + 'surface = { kind = "profile", file = "s.csv" }'
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    assert cli.run(["solve", tmp_path / "case.toml", "-f", "60", "--format", "json"]) == 0
    printed = capsys.readouterr()
    warning, note = printed.err.splitlines()
    assert note == (
        "note: s.csv: 3 points, with x from 'Dist (ft)' in ft and y from 'Elev (ft)' in ft; "
        "x runs from 0 to 91.44 m and y from 152.4 to 152.4 m, a relief of 0 m"
    )
    assert warning.startswith("warning: s.csv, line 4: dropped")
    assert json.loads(printed.out)["warnings"] == [warning.removeprefix("warning: ")]
