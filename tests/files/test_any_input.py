"""Whatever a parser is given, it gives a sound value or an EarthlineError, and nothing else."""

import contextlib
import copy
import json
import math
from pathlib import Path

import numpy as np
import pytest
from files.builders import CASE_TEXT
from files.opendss.test_import import SPELLINGS
from hypothesis import given, settings
from hypothesis import strategies as st
from parsing.test_case_keys import EVERYTHING

from earthline import Case, EarthlineError, load, load_result
from earthline.files import import_opendss
from earthline.files.results import result_from_dict
from earthline.parsing.tabular.soil_tables import read_soil_table
from earthline.parsing.tabular.surveys import read_profile

RESULT = (Path(__file__).parent / "samples" / "result-1.json").read_text()
SURVEYS = [
    "id,X,Y,Z\n1,5000,70000,3\n2,5003,70004,-9999\n3,5006,70008,5\n",
    "lat,lon,dist,alt\n45.1,7.1,0,3\n45.1,7.101,79,4\n",
    "Station,Offset,Elev\n0+00,1 L,5\n0+50,1 R,6\n1+00,0,7\n",
]
SAMPLES = {
    load: [CASE_TEXT],
    load_result: [RESULT],
    import_opendss: [text for text in SPELLINGS.values() if isinstance(text, str)],
    read_profile: ["Title\nx (m);y (m)\n-1,5;2\n3;4\n", "x y\n1 2\n3 4\n", *SURVEYS],
    read_soil_table: [
        "f,rho,eps\n50,100,10\n60,90,9\n",
        "f,real,imag\n50,100,-1\n",
        "f,|σ|,pha/mrad\n5,1,9\n",
    ],
}
SCRAPS = st.binary(max_size=4) | st.text("0123456789=.,;-e\"'()[]{}~!#/ \n\t\0", max_size=4).map(str.encode)
EXTREMES = [0, -1, 1e-300, 1e300, 1e9, 1e-9, 10**400, math.nan, math.inf, "", "1 m", "a", "ground", [], {}]
VALUES = st.recursive(
    st.sampled_from(EXTREMES) | st.none() | st.booleans() | st.floats(-50, 50) | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=6,
)
seeded = settings(derandomize=True, deadline=None, max_examples=250, database=None)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::earthline.EarthlineWarning")


@st.composite
def damaged_bytes(draw, samples):
    data = bytearray(draw(st.sampled_from(samples)).encode())
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 6))] = draw(SCRAPS)
    return bytes(data)


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from places(node[key])


@st.composite
def damaged_keys(draw, sample):
    data = copy.deepcopy(sample)
    parent, key = draw(st.sampled_from(list(places(data))))
    parent[key] = draw(VALUES)
    return data


@pytest.mark.parametrize("read", SAMPLES, ids=lambda read: read.__name__)
@seeded
@given(st.data())
def test_any_bytes(tmp_path_factory, read, data):
    path = tmp_path_factory.getbasetemp() / "any-bytes"
    path.write_bytes(data.draw(st.binary(max_size=60) | damaged_bytes(SAMPLES[read])))
    with contextlib.suppress(EarthlineError):
        value = read(path)
        if isinstance(value, Case):
            assert Case.from_dict(value.to_dict()) == value
        else:
            assert np.isfinite(value if isinstance(value, list) else value.Z).all()


@seeded
@given(damaged_keys(EVERYTHING))
def test_any_value_of_any_key_of_a_case(keys):
    try:
        case = Case.from_dict(keys)
    except EarthlineError:
        return
    assert Case.from_dict(json.loads(json.dumps(case.to_dict(), allow_nan=False))) == case


@seeded
@given(damaged_keys(json.loads(RESULT)))
def test_any_value_of_any_key_of_a_result(keys):
    with contextlib.suppress(EarthlineError):
        assert np.isfinite(result_from_dict(keys).R).all()
