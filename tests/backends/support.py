"""Cases and checks that the tests of both numerical back-ends share."""

import numpy as np
import pytest

from earthline import Case
from earthline.accuracy import impedance_error, matrix_error
from earthline.solving import solve_quietly

both_methods = pytest.mark.parametrize("method", ["fem", "mom"])

COPPER = {"conductivity": 5.7e7}
STEEL = {"conductivity": 5e6, "permeability": 200}
SOIL = {"resistivity": 100}
HILL = {**SOIL, "surface": {"kind": "parabola", "width": 100, "height": 100}}
PAPER_HERTZ = (50, 1e3, 5e3)
EXACT_ERROR = 2e-7
"""What `exact` may be off by, as its own tests show."""


def wire(name="a", x=0, radius=0.015, **keys):
    return {"name": name, "x": x, "radius": radius, **COPPER, **keys}


def bar(name, x, y, width, thickness, **keys):
    return {"name": name, "x": x, "y": y, "width": width, "thickness": thickness, **COPPER, **keys}


def coat(thickness, permittivity=2.3):
    return {"insulation": {"thickness": thickness, "permittivity": permittivity}}


def layers(*values):
    """From resistivity, thickness, resistivity, …, top first."""
    pairs = zip(values[:-1:2], values[1::2], strict=True)
    return {"layer": [*({"resistivity": r, "thickness": t} for r, t in pairs), {"resistivity": values[-1]}]}


def profile(*points):
    return {"kind": "profile", "points": [[float(x), float(y)] for x, y in points]}


def in_air(*conductors, hertz=(50,)):
    """The last conductor is the return."""
    return Case.from_dict(
        {"frequencies": list(hertz), "conductor": list(conductors), "reference": conductors[-1]["name"]}
    )


def over(ground, *conductors, hertz=(50,)):
    """With no conductors given, the wire of Freitas et al. (2015), 20 m above the surface."""
    conductors = list(conductors) or [wire(height=20)]
    return Case.from_dict({"frequencies": list(hertz), "conductor": conductors, "ground": ground})


def two_wires(spacing, hertz=PAPER_HERTZ):
    return in_air(wire("go", -spacing / 2, y=0), wire("return", spacing / 2, y=0), hertz=hertz)


def solve(case, method, rtol=1e-4, reduce=None, **settings):
    return solve_quietly(case, method, rtol=rtol, reduce=reduce, settings=settings)


def shortfalls(result):
    return [warning for warning in result.warnings if "fell short" in warning]


def assert_true(result, truth, rtol, doubt=EXACT_ERROR):
    """Z and C are within `rtol` of a truth that is known to `doubt`, and the estimate is honest."""
    errors = impedance_error(result.Z, truth.Z)
    assert not shortfalls(result)
    assert result.error.max() <= rtol
    assert errors.max() <= rtol + doubt
    assert (errors <= result.error + doubt).all(), f"errors {errors}, but estimates {result.error}"
    assert (matrix_error(result.C, truth.C) <= result.shunt_error + doubt).all()
    assert result.converged and result.shunt_error.max() <= rtol


def assert_exact(case, method, rtol=1e-4, reduce=None):
    result = solve(case, method, rtol, reduce)
    assert_true(result, solve(case, "exact", 1e-8, reduce), rtol)
    return result


def assert_methods_agree(case, rtol):
    """`fem` and `mom` share no numerics, so each is the other's outside value."""
    fem, mom = (solve(case, method, rtol) for method in ("fem", "mom"))
    assert not shortfalls(fem) + shortfalls(mom)
    gaps = impedance_error(mom.Z, fem.Z)
    assert gaps.max() <= 2 * rtol
    assert (gaps <= fem.error + mom.error).all(), f"gaps {gaps}, but estimates {fem.error + mom.error}"
    assert (matrix_error(mom.C, fem.C) <= fem.shunt_error + mom.shunt_error).all()


def observed_orders(sizes, errors):
    """The power of the size by which the error falls, from each discretisation to the next."""
    return np.diff(np.log(errors)) / np.diff(np.log(sizes))
