"""`full-wave` against Wait's equation in mpmath, and against Maxwell's equations matched layer by layer."""

import mpmath
import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, case, coated, layers, real_axis, schelkunoff, wire
from scipy.special import kv

import earthline
from earthline import lines
from earthline.analytic.full_wave import continuation
from earthline.solving import solve_quietly

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")
ROCK = {"resistivity": 1000, "permittivity": 10}
LOAM = {"resistivity": 100, "permittivity": 10}
ONE = [wire("a", 0, 10)]
LINE = [wire("a", -3, 10), wire("b", 3, 10), wire("c", 0, 16)]


def gammas(*arguments):
    return lines.wave_modes(case(*arguments)).propagation_constant


def waits_equation(gamma, hertz, height, resistivity):
    """As printed, for one wire over εr = 10: the (γ/γ0)² that it returns, over the one that it is given."""
    s = 2j * mpmath.pi * hertz
    air, index = s**2 * MU0 * EPS0, 10 + 1 / (resistivity * s * EPS0)
    eta = mpmath.sqrt(air - gamma**2)
    singular = [mpmath.sqrt(gamma**2 - air * share).real for share in (1, index, index / (index + 1))]
    edges = sorted([0, *singular, *(10.0**power / height for power in range(-5, 2)), 30 / height])

    def integral(factor):
        def integrand(wave):
            up, down = (mpmath.sqrt(wave**2 + square - gamma**2) for square in (air, air * index))
            return 2 * mpmath.exp(-2 * height * up) / (factor * up + down)

        return mpmath.quad(integrand, edges)

    ideal = mpmath.besselk(0, eta * 0.015) - mpmath.besselk(0, 2 * eta * height)
    metal = 2 * mpmath.pi * schelkunoff(hertz, 5.7e7, 0, 0.015)[0] / (s * MU0)
    return complex((metal + ideal + integral(1)) / (ideal + integral(index)) * air / gamma**2)


@pytest.mark.parametrize(
    ("hertz", "height", "resistivity"), [(50, 20, 10), (3e6, 10, 1000), (1e7, 10, 100), (1e7, 5, 1e4)]
)
def test_a_root_satisfies_waits_equation(hertz, height, resistivity):
    gamma = gammas([wire("a", 0, height)], [hertz], {"resistivity": resistivity, "permittivity": 10}).item()
    assert waits_equation(gamma, hertz, height, resistivity) == pytest.approx(1, abs=1e-9)
    assert waits_equation(gamma + 1e-4 * gamma.real, hertz, height, resistivity) != pytest.approx(1, abs=1e-8)


def test_known_values():
    """Wait's equation by fixed-point iteration, with its integrals on Gauss panels."""
    modes = lines.wave_modes(case(ONE, [1e4, 1e5, 1e6], ROCK))
    assert modes.attenuation.ravel() == pytest.approx([9.39344368e-06, 9.02617404e-05, 9.96980656e-04])
    assert modes.velocity.ravel() == pytest.approx([258796016.4, 273654782.9, 291269189.0])


def reflection(waves, gamma, s, admittivities, thickness):
    """Of Ez at two layers, from the continuity of Ez, Hz, Ex and Hx at each face."""

    def fields(medium, sign, level):
        """[λ, field, (Ez, Hz)] of waves that go as exp(sign·u·y), at y = level."""
        square = s * MU0 * admittivities[medium] - gamma**2
        slope, across, one = sign * np.sqrt(waves**2 + square), 1j * waves * gamma, np.ones_like(waves)
        rows = [[one, 0 * one], [0 * one, one], [across / square, s * MU0 * slope / square]]
        rows.append([-admittivities[medium] * slope / square, across / square])
        return np.moveaxis(np.array(rows) * np.exp(slope * level), -1, 0)

    none = 0 * fields(0, 1, 0)
    top = [fields(0, -1, 0), -fields(1, 1, 0), -fields(1, -1, thickness), none]
    bottom = [none, fields(1, 1, -thickness), fields(1, -1, 0), -fields(2, 1, 0)]
    incident = np.concatenate([fields(0, 1, 0), none], axis=1)[..., :1]
    return np.linalg.solve(np.block([top, bottom]), -incident)[:, 0, 0]


@pytest.mark.parametrize("hertz", [1e5, 5e6])
def test_several_wires_over_layers_satisfy_maxwells_equations(hertz):
    found = gammas(LINE, [hertz], layers(30, 1, 1000, permittivity=10))[0]
    s, centres = 2j * np.pi * hertz, np.array([w["x"] + 1j * w["y"] for w in LINE])
    admittivities = [s * EPS0, 1 / 30 + 10 * s * EPS0, 1e-3 + 10 * s * EPS0]
    metal = schelkunoff(hertz, 5.7e7, 0, 0.015)[0] * np.eye(3)

    def least_singular_value(gamma):
        eta = np.sqrt(s**2 * MU0 * EPS0 - gamma**2)

        def reflected(image):
            def integrand(waves):
                up = np.sqrt(waves**2 + eta**2)
                share = reflection(waves.ravel(), gamma, s, admittivities, 1).reshape(waves.shape)
                return share * np.exp(-image.imag * up) * np.cos(image.real * waves) / up

            return real_axis(integrand, 2, per_decade=1, extra=np.geomspace(abs(eta) / 30, 2, 120))

        field = kv(0, eta * (np.abs(centres[:, None] - centres) + 0.015 * np.eye(3)))
        field += np.vectorize(reflected)(centres[:, None] - centres.conj())
        return np.linalg.svd(metal + eta**2 / (2 * np.pi * s * EPS0) * field)[1][-1]

    assert np.abs(np.diff(found.real)).min() > 0.1 * found.real.min()
    for gamma in found:
        assert least_singular_value(gamma) < 1e-3 * least_singular_value(gamma + 1e-3 * gamma.real)


@pytest.mark.parametrize(
    "wires",
    [
        [wire("a", 0, 12, 0.004, bundle={"count": 4, "spacing": 0.6}), wire("far", 300, 12)],
        [
            wire("screen", 0, 8, 0.02, inner_radius=0.019),
            coated("core", 0, 8, 0.01, 0.008),
            coated("b", 2, 8),
        ],
    ],
)
def test_at_low_frequency_every_mode_is_quasi_tem(wires):
    line = case(wires, [1e-3, 50, 1e3], {**LOAM, "formulation": "voltage"})
    errors = lines.mode_errors(lines.modes(solve_quietly(line, "exact")), lines.wave_modes(line))
    assert np.abs([errors.attenuation_error, errors.velocity_error]).max() < 1e-3


def test_a_perfect_wire_over_a_perfect_ground_is_tem():
    perfect = [wire("a", 0, 10, gmr=0.015, resistance=1e-18)]
    modes = lines.wave_modes(case(perfect, [50, 1e7], {"resistivity": 0}))
    assert modes.velocity == pytest.approx(299792458, rel=1e-9)
    assert modes.attenuation == pytest.approx(0, abs=1e-13)


@pytest.mark.parametrize("ground", [LOAM, ROCK])
def test_a_root_depends_on_neither_the_sweep_nor_the_steps(ground, monkeypatch):
    """The line's mode meets the surface wave on the way, and leaves it on one side or on the other."""
    alone, swept = gammas(ONE, [1e7], ground), gammas(ONE, np.geomspace(1e7, 1, 30), ground)
    monkeypatch.setattr(continuation, "LONGEST_STEP", 0.03)
    assert alone.real == pytest.approx(swept[:1].real, rel=1e-8)
    assert alone.real == pytest.approx(gammas(ONE, [1e7], ground).real, rel=1e-8)


def test_a_mode_that_has_become_the_surface_wave_is_named():
    modes = lines.wave_modes(case([wire("a", 0, 20)], [1e6, 1e7], LOAM))
    s = 2j * np.pi * 1e7
    index = 10 + 1 / (100 * s * EPS0)
    zenneck = s * np.sqrt(MU0 * EPS0 * index / (index + 1))
    assert modes.attenuation[1, 0] == pytest.approx(zenneck.real, rel=0.1)
    assert "surface wave at 1e+07 Hz" in modes.warnings[0]
    assert not lines.wave_modes(case(ONE, [1e6, 1e7], ROCK)).warnings
    # Here fixed-point iteration from the quasi-TEM mode finds the other root, with a third of the loss.
    assert lines.wave_modes(
        case([wire("a", 0, 30)], [1e6], {"resistivity": 2000, "permittivity": 5})
    ).warnings


def test_a_root_that_ends_is_refused_by_frequency():
    with pytest.raises(
        earthline.UnsupportedError, match=r"beyond 8.049e\+06 Hz, so it has no modes at 1e\+07"
    ):
        gammas([wire("a", 0, 50)], [1e6, 1e7], LOAM)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (case([coated("a", 0, -1)]), "'a' is buried"),
        (case(LINE, reference="c"), "no ground"),
        (case(ONE, ground={**LOAM, "surface": {"kind": "parabola", "width": 50, "height": 2}}), "not flat"),
    ],
)
def test_what_it_cannot_model_is_refused(line, cause):
    with pytest.raises(earthline.UnsupportedError, match=cause):
        lines.wave_modes(line)


def test_it_has_no_matrices_and_no_other_method_has_its_modes():
    with pytest.raises(earthline.UnsupportedError, match="earthline modes -m full-wave"):
        earthline.solve(case(ONE), "full-wave")
    with pytest.raises(earthline.InputError, match="use `modes`"):
        lines.wave_modes(case(ONE), "carson")


@pytest.mark.parametrize(("height", "ground", "hertz"), [(10, ROCK, 7.4e5), (30, LOAM, 7.5e5)])
def test_the_warning_on_height_begins_where_the_attenuation_is_a_tenth_off(height, ground, hertz):
    def solved(factor):
        line = case([wire("a", 0, height)], [factor * hertz], {**ground, "formulation": "voltage"})
        result = solve_quietly(line, "exact")
        error = lines.mode_errors(lines.modes(result), lines.wave_modes(line)).attenuation_error.item()
        return any("too high for quasi-TEM" in text for text in result.warnings), abs(error)

    assert solved(0.3) == (False, pytest.approx(0, abs=0.03))
    assert solved(1.1) == (True, pytest.approx(0.11, abs=0.05))
