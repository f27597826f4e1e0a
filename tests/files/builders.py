"""Small cases for the tests of files and commands."""

from earthline import Case

CASE_TEXT = """\
# Près de la rivière, 20 °C
frequencies = [50, "1 kHz"]

[[conductor]]
name = "a"
x = 0
height = 20
radius = "15 mm"
conductivity = 5.7e7

[ground]
resistivity = 100
"""
COATING = {"thickness": 0.005, "permittivity": 2.3}


def wire(name="a", **keys):
    """A copper wire 10 m high. A key set to None is left out."""
    table = {"name": name, "x": 0, "y": 10, "radius": 0.01, "conductivity": 5.8e7, **keys}
    return {key: value for key, value in table.items() if value is not None}


def wire_w(name="a", **keys):
    """A datasheet wire: 10 m high, radius 10 mm, GMR 8 mm, 0.2 Ω/km."""
    return wire(name, **{"conductivity": None, "gmr": 0.008, "resistance": 2e-4, **keys})


def three_phases():
    phases = [wire_w(name, x=x) for name, x in zip("abc", (-3, 0.5, 3), strict=True)]
    return [*phases, wire_w("n", y=13, phase="ground")]


def case_keys(*conductors, frequencies=(50,), **ground):
    soil = {} if {"layer", "table", "conductivity"} & ground.keys() else {"resistivity": 100}
    return {"frequencies": frequencies, "conductor": list(conductors) or [wire()], "ground": soil | ground}


def make_case(*conductors, **keys):
    return Case.from_dict(case_keys(*conductors, **keys))


def profile(*points):
    return {"kind": "profile", "points": [list(point) for point in points]}
