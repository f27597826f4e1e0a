"""Thin wires in any layer, against the interface conditions solved as they stand, on the real axis of λ."""

import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, case, coated, layers
from scipy.special import kv

from earthline.solving import solve_quietly

LEVELS = (0, -2, -5)
PLACES = (3j, 0.5 - 1j, 12 - 3.5j, -1 - 7j, 2 - 3j)
# The guided waves and the branch point lie below λ = 1.7, some within 0.004 of the axis.
_EDGES = np.unique([*np.geomspace(1e-7, 0.005, 12), *np.arange(0, 1.7, 0.008), *np.arange(1.7, 12, 0.3)])
_HALVES, _GAUSS = np.diff(_EDGES)[:, None] / 2, np.polynomial.legendre.leggauss(12)
NODES, WEIGHTS = (_EDGES[:-1, None] + _HALVES * (1 + _GAUSS[0])).ravel(), (_HALVES * _GAUSS[1]).ravel()


def response(k, g, permittivities, target, source):
    """What the interfaces add to A, φ and a_y at the height `target`, for a unit line source of A or φ."""
    n2 = np.array([1, *permittivities])
    u = np.sqrt(k[:, None] ** 2 + g**2 * (n2 - 1))
    waves = [(i + (way > 0), level, way) for i, level in enumerate(LEVELS) for way in (-1, 1)]

    def state(medium, origin, way, y):
        """A, φ, a_y and their three fluxes at y, for a unit wave of each of the three."""
        slope, chi, zero = way * u[:, medium], g * (n2[medium] - 1) + 0 * k, 0 * k
        fluxes = np.array([[slope, zero, zero], [zero, n2[medium] * slope, chi], [zero, chi, slope]])
        both = np.concatenate([np.eye(3)[..., None] + zero, fluxes]) * np.exp(slope * (y - origin))
        return np.moveaxis(both, 2, 0)

    def jumps(medium, origin, way):
        return np.concatenate(
            [
                state(medium, origin, way(y), y) * (1 if medium == i else -1)
                if medium in (i, i + 1)
                else np.zeros((len(k), 6, 3))
                for i, y in enumerate(LEVELS)
            ],
            axis=1,
        )

    there, here = (sum(y < level for level in LEVELS) for y in (target, source))
    system = np.concatenate([jumps(m, level, lambda _, way=way: way) for m, level, way in waves], axis=2)
    given = jumps(here, source, lambda y: np.sign(source - y)) @ [1, 1 / n2[here], 0] / u[:, here, None]
    amplitudes = np.linalg.solve(system, -given[..., None]).reshape(len(k), -1, 3)
    return sum(
        amplitudes[:, index] * np.exp(way * u[:, medium, None] * (target - level))
        for index, (medium, level, way) in enumerate(waves)
        if medium == there
    )


@pytest.mark.parametrize(
    ("hertz", "resistivities", "permittivities"),
    [(1e5, (30, 2000, 100), (10, 10, 10)), (1e7, (3e4, 2000, 5e4), (4, 60, 5))],
    ids=["lossy", "guided waves"],
)
def test_z_and_p_between_any_two_media(hertz, resistivities, permittivities):
    soil = layers(resistivities[0], 2, resistivities[1], 3, resistivities[2])
    for layer, permittivity in zip(soil["layer"], permittivities, strict=True):
        layer["permittivity"] = permittivity
    wires = [coated(f"w{k}", z.real, z.imag, 1e-5, 1e-5) for k, z in enumerate(PLACES)]
    result = solve_quietly(case(wires, [hertz], {**soil, "formulation": "potential"}), "exact")
    s = 2j * np.pi * hertz
    g, n2 = s * np.sqrt(MU0 * EPS0), permittivities + 1 / (np.array(resistivities) * s * EPS0)
    found = np.array([result.Z[0] * 2 * np.pi / (s * MU0), 2 * np.pi * EPS0 * s * np.linalg.inv(result.Y[0])])
    for row, column in [(0, 2), (3, 0), (1, 3), (2, 1), (4, 2)]:
        target, source = PLACES[row], PLACES[column]
        x = target.real - source.real

        true = WEIGHTS * np.cos(NODES * x) @ response(NODES + 0j, g, n2, target.imag, source.imag)[:, :2]
        if (row, column) == (4, 2):
            true += kv(0, g * np.sqrt(n2[1] - 1) * abs(target - source)) / np.array([1, n2[1]])
        np.testing.assert_allclose(found[:, row, column], true, rtol=1e-7)
