"""The field under a sagging line, against sums over short straight pieces, and each point's estimate."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import earthline
from earthline import EarthlineWarning, lines
from earthline.registry import get_method

SPAN, SAG, SPANS = 300.0, 10.0, 40
WIRES = (("a", -6.0, 24.0), ("b", 0.0, 26.0), ("c", 6.0, 24.0))
PHASORS = np.exp(2j * np.pi * np.arange(3) / 3)
PLACES = {"x": [-2.0, 25.0], "y": [1.0, 11.0], "along": [0.0, 40.0, 150.0]}


def load(angle):
    return {"current": {"rms": 1, "angle": angle}, "voltage": {"rms": 1, "angle": angle}}


@pytest.fixture
def line(wires):
    def build(*others, **keys):
        hung = [(*wire, load(120 * k) | {"sag": SAG, "span": SPAN}) for k, wire in enumerate(WIRES)]
        return wires(*hung, *others, **keys)

    return build


def catenary(top, z, sag=SAG):
    radius = brentq(lambda a: a * (np.cosh(SPAN / (2 * a)) - 1) - SAG, 100, 1e5, xtol=1e-12)
    return top - sag + sag / SAG * radius * (np.cosh((z % SPAN - SPAN / 2) / radius) - 1)


def chain(x, top, pieces, sag=SAG):
    """The corners [corner, axis] of a polyline along many spans, with shorter pieces near the towers."""
    one = SPAN * (1 - np.cos(np.pi * np.arange(pieces) / pieces)) / 2
    z = np.append((one + SPAN * np.arange(-SPANS, SPANS + 1)[:, None]).ravel(), SPAN * (SPANS + 1))
    return np.column_stack([np.full_like(z, x), catenary(top, z, sag), z])


def segments(corners, point):
    """Of each straight piece, in closed form: H of 1 A, and the potential and E of a charge of ε0 a metre."""
    a, b = point - corners[:-1], point - corners[1:]
    ra, rb, length = (np.linalg.norm(v, axis=1, keepdims=True) for v in (a, b, a - b))
    common = 2 / ((ra + rb - length) * (ra + rb + length)) / (4 * np.pi)
    potential = np.log((ra + rb + length) / (ra + rb - length))[:, 0] / (4 * np.pi)
    return np.cross(a, b) * (1 / ra + 1 / rb) * common, potential, (a / ra + b / rb) * length * common


def points_of(fields):
    return np.column_stack([fields.x, fields.y, fields.along])


def phasors(across, along):
    return np.column_stack([across[0], along[0]])


@pytest.mark.parametrize("method", ["exact", "deri"])
def test_h_is_the_biot_savart_sum_with_its_image(line, method):
    fields = lines.field(line(resistivity=0), method, **PLACES)
    chains = [chain(x, top, 300) for _, x, top in WIRES]
    true = [
        sum(
            side * amperes * segments(corners * [1, side, 1], point)[0].sum(axis=0)
            for amperes, corners in zip(PHASORS, chains, strict=True)
            for side in (1, -1)
        )
        for point in points_of(fields)
    ]
    size = np.linalg.norm(true, axis=1)
    assert (
        np.linalg.norm(phasors(fields.magnetic, fields.magnetic_along) - true, axis=1) < 2e-4 * size
    ).all()
    assert fields.H[0] == approx(size, rel=2e-4)


def test_h_of_a_loop_in_free_space(wires):
    sagging = {"sag": SAG, "span": SPAN}
    case = wires(("a", -6, 24, load(0) | sagging), ("b", 0, 26, sagging), reference="b")
    fields = lines.field(case, "exact", **PLACES)
    go, back = chain(-6.0, 24, 300), chain(0.0, 26, 300)
    true = [(segments(go, point)[0] - segments(back, point)[0]).sum(axis=0) for point in points_of(fields)]
    assert fields.H[0] == approx(np.linalg.norm(true, axis=1), rel=2e-4)
    # A plane in the middle of two like wires is an earthed one: each has half the voltage.
    stacked = wires(("a", 0, 1, load(0) | {"sag": 1e-6, "span": SPAN}), ("b", 0, -1), reference="b")
    assert lines.field(stacked, "exact", x=0, y=0, along=0).E.item() == approx(1 / np.log(200), rel=1e-4)


@pytest.mark.filterwarnings("ignore:the datasheet values")
@pytest.mark.parametrize("hertz", [50, 1e5])
def test_the_earths_currents_follow_the_sag(wires, hertz):
    """Against the Sommerfeld integral of a current over the soil, for each Fourier term along the line."""
    case = wires(("a", 0, 24, {"current": {"rms": 1}, "sag": SAG, "span": SPAN}), frequencies=[hertz])
    fields = lines.field(case, "exact", x=0, y=1, along=[0, 150])
    z = (np.arange(1200) + 0.5) * SPAN / 1200
    kx, kz = np.geomspace(1e-9, 3, 1200), 2 * np.pi / SPAN * np.arange(40)[:, None]
    k = np.hypot(kx, kz)
    u = np.sqrt(k**2 + 2j * np.pi * hertz * 4e-7 * np.pi / 100)
    source = np.array(
        [np.cos(q * z) @ np.exp(-np.outer(catenary(24, z), row)) for q, row in zip(kz, k, strict=True)]
    )
    terms = np.trapezoid(kx**3 / k**2 * (u - k) / (u + k) * np.exp(-k) * source / len(z), np.log(kx)) / (
        2 * np.pi
    )
    for n, point in enumerate(points_of(fields)):
        earth = (np.where(kz[:, 0], 2, 1) * np.cos(kz[:, 0] * point[2]) * terms).sum()
        true = segments(chain(0.0, 24, 300), point)[0].sum(axis=0)[0] + earth
        assert abs(fields.magnetic[0, n, 0] / true - 1) < fields.H_error[0, n] < 1e-2


def simulated(points, pieces):
    """E of the line and of a floating fence, by a charge simulation with an even charge on each piece."""
    chains = [*(chain(x, top, pieces) for _, x, top in WIRES), chain(9.0, 3, pieces, sag=0)]

    def periodic(point, which):
        """The potential or E of each piece of one span, with its repeats and their images."""
        # A wire's own potential is taken on its surface, and that of the others on its axis.
        seen = [(c, point + np.array([0.01, 0, 0]) * (c[0, 0] == point[0])) for c in chains]
        found = [segments(c, at)[which] - segments(c * [1, -1, 1], at)[which] for c, at in seen]
        return np.concatenate([f.reshape(2 * SPANS + 1, pieces, -1).sum(axis=0) for f in found])

    own = [corners[SPANS * pieces : (SPANS + 1) * pieces + 1] for corners in chains]
    middles = np.concatenate([(c[1:] + c[:-1]) / 2 for c in own])
    # The last unknown is the fence's voltage, and the last equation says that it has no charge.
    system = np.zeros((4 * pieces + 1,) * 2)
    system[:-1, :-1] = [periodic(middle, 1)[:, 0] for middle in middles]
    system[3 * pieces : -1, -1], system[-1, 3 * pieces : -1] = -1, np.diff(own[3][:, 2])
    charges = np.linalg.solve(system, np.append(np.repeat([*PHASORS, 0], pieces), 0))[:-1]
    return np.array([charges @ periodic(point, 2) for point in points])


def test_e_is_that_of_a_charge_simulation(line):
    fields = lines.field(line(("fence", 9, 3)), "exact", **PLACES)
    rough, fine = (simulated(points_of(fields), pieces) for pieces in (40, 80))
    true = (4 * fine - rough) / 3
    misses = np.linalg.norm(phasors(fields.electric, fields.electric_along) - true, axis=1)
    # The simulation's pieces are as long as the nearest point is far, which limits its extrapolation.
    assert (misses < 3e-5 * fields.E[0] + np.linalg.norm(fine - rough, axis=1) / 4).all()


def test_no_field_enters_a_perfect_ground_and_e_enters_none(line):
    assert lines.field(line(resistivity=0), "exact", x=0, y=-1, along=0).H.item() == 0
    fields = lines.field(line(), "exact", x=0, y=[0, -1e-6], along=0)
    assert fields.E[0, 1] == fields.E_error[0, 1] == 0
    assert fields.H[0, 1] == approx(fields.H[0, 0], rel=1e-6)


@pytest.fixture
def rough():
    """Makes a method that gives `deri`'s fields over flat soil, each unit field with this relative error."""

    class Rough(earthline.Method):
        name, citation, assumptions = "rough", "none", "none"

        def __init__(self, error):
            self.error = error

        def flat(self, problem):
            flat = replace(problem.case.ground, surface=earthline.model.surface.Flat())
            return replace(problem, case=replace(problem.case, ground=flat))

        def solve(self, problem):
            return get_method("deri").solve(self.flat(problem))

        def fields(self, problem, points):
            unit = get_method("deri").fields(self.flat(problem), points)
            h, e = (self.error * np.linalg.norm(field, axis=-2) for field in (unit.magnetic, unit.electric))
            return replace(unit, magnetic_error=h, electric_error=e)

    return Rough


def test_errors_add_up_where_fields_cancel(wires, rough):
    """Far from a pair 1 m wide, each wire's field is 100 times the sum, so 1e-4 of each is 2 % of that."""
    case = wires(("a", -0.5, 1, load(0)), ("b", 0.5, 1, load(180)), resistivity=1e6)
    with pytest.warns(EarthlineWarning, match=r"more than 1% off at 1 of 2 points") as caught:
        fields = lines.field(case, rough(1e-4), x=[10, 100], y=1)
    assert "2.0% at (100, 1)" in str(caught[0].message)
    assert fields.H_error[0] == approx([2e-3, 2e-2], rel=1e-3)
    assert fields.converged is False and "2.0e-02" in str(fields)
    assert fields.to_dict()["H_error"] == fields.H_error.tolist()
    assert fields.to_csv().startswith("method,frequency,x,y,H,B,E,H_error,E_error,converged\n")


def test_a_nil_field_has_a_small_error(wires):
    metal = {"radius": 0.005, "conductivity": 5e7}
    tube = load(180) | {"radius": 0.02, "inner_radius": 0.018, "voltage": {"rms": 0}}
    fields = lines.field(wires(("core", 0, 1, load(0)), ("tube", 0, 1, tube), wire=metal), "exact", x=1, y=1)
    assert max(fields.H.item(), fields.E.item()) < 1e-12
    assert max(fields.H_error.item(), fields.E_error.item()) < 1e-3
    assert lines.field(wires(("a", 0, 9, load(0))), "deri", x=0).H_error is None


def test_over_a_hill_the_sags_share_of_e_is_an_error(line, rough):
    hill = {"resistivity": 100, "surface": {"kind": "parabola", "width": 100, "height": 1}}
    case = earthline.Case.from_dict(line().to_dict() | {"ground": hill})
    with pytest.warns(EarthlineWarning) as caught:
        fields = lines.field(case, rough(0.0), x=10, along=0)
    assert "as if the ground were flat" in str(caught[0].message)
    assert 0.03 < fields.E_error.item() < 0.3
