"""Thin triangles joined in pairs carry tensor-product modes, and still make one continuous space."""

import numpy as np
import pytest
from scipy.linalg import eigh

from earthline.fem.assembly import Space
from earthline.fem.mesh.quadrilaterals import paired
from earthline.fem.mesh.triangles import Triangles


def strata(seed):
    """A rectangle of 30 by 4 in three columns and four rows, the top one a region of its own."""
    index = np.random.default_rng(seed).permutation(20).reshape(4, 5)
    points = np.empty(20, dtype=complex)
    points[index] = 10 * np.arange(4)[:, None] + 1j * np.arange(5)
    a, b, c, d = (part.ravel() for part in (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]))
    corners = np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])])
    return Triangles(points, corners, np.zeros((24, 3), dtype=complex), np.tile([1, 1, 1, 0], 6))


@pytest.mark.parametrize("seed", [0, 1])
def test_the_modes_of_a_rectangle(seed):
    mesh = strata(seed)
    quadrilaterals = paired(mesh, mesh.regions == 1)
    assert len(quadrilaterals.halves) == 9
    space, ones = Space(mesh, 5, quadrilaterals=quadrilaterals), np.ones(24)
    found = eigh(space.stiffness(ones).toarray(), space.mass(ones).toarray(), eigvals_only=True)
    np.testing.assert_allclose(found[:4], (np.pi * np.arange(4) / 30) ** 2, rtol=1e-5, atol=1e-9)


def test_the_flux_is_that_through_the_regions_outline():
    mesh = strata(0)
    space = Space(mesh, 3, quadrilaterals=paired(mesh, mesh.regions == 1))
    x, y = np.pad([mesh.points.real, mesh.points.imag], ((0, 0), (0, space.size - 20)))
    # Over the lower 30 by 3, ∫ ∂(xy)/∂x = ∫ y and ∫ ∂(xy)/∂y = ∫ x.
    found = [x @ space.flux(1.0 * (mesh.regions == 1), axis) @ y for axis in (0, 1)]
    assert found == pytest.approx([90 * 1.5, 90 * 15])
