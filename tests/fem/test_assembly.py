"""The hierarchical element and its matrices, against scikit-fem's own elements and assembly."""

import numpy as np
import pytest
import skfem
from backends.support import observed_orders
from pytest import approx
from scipy.linalg import eigh
from scipy.special import jn_zeros
from skfem.helpers import dot, grad

from earthline.fem.assembly import Space
from earthline.fem.element import Hierarchical
from earthline.fem.mesh.triangles import SIDES, Triangles

ORDERS = range(1, 7)
STIFFNESS = skfem.BilinearForm(lambda u, v, w: w.c * dot(grad(u), grad(v)))
MASS = skfem.BilinearForm(lambda u, v, w: w.c * u * v)


def shuffled(mesh, round_rim=False):
    """Its triangles, with the points numbered at random: odd edge modes go wrong if that matters."""
    numbers = np.random.default_rng(0).permutation(mesh.nvertices)
    points = np.empty(mesh.nvertices, dtype=complex)
    points[numbers] = mesh.p[0] + 1j * mesh.p[1]
    corners = numbers[mesh.t.T]
    first, second, third = points[corners].T
    corners = np.where((((third - first) / (second - first)).imag > 0)[:, None], corners, corners[:, ::-1])
    ends = points[corners[:, SIDES]]
    middles, bends = ends.mean(axis=2), np.zeros(corners.shape, dtype=complex)
    if round_rim:
        rim = np.isclose(np.abs(ends), 1).all(axis=2)
        bends[rim] = middles[rim] / np.abs(middles[rim]) - middles[rim]
    return Triangles(points, corners, bends, np.arange(len(corners)) % 2)


def disc(refinements=1):
    return shuffled(skfem.MeshTri.init_circle(refinements), round_rim=True)


def by_scikit_fem(space, element, coefficient):
    basis = skfem.Basis(space.mesh, element, intorder=2 * space.element.maxdeg + 2)
    values = np.repeat(coefficient[:, None], basis.W.size, axis=1)
    return [form.assemble(basis, c=values).toarray() for form in (STIFFNESS, MASS)]


def lowest_tone(triangles, order):
    """The least eigenvalue of the Laplacian with a fixed rim."""
    space, ones = Space(triangles, order), np.ones(len(triangles))
    free = np.setdiff1d(np.arange(space.size), space.boundary_dofs())
    stiffness, mass = (form(ones).toarray()[np.ix_(free, free)] for form in (space.stiffness, space.mass))
    return 1 / eigh(mass, stiffness, eigvals_only=True)[-1]


@pytest.mark.parametrize("order", ORDERS)
def test_the_modes_span_every_polynomial_with_its_gradient(order):
    x, y = points = np.random.default_rng(order).dirichlet([1, 1, 1], 200).T[:2]
    values, gradients = Hierarchical(order).tabulate(points)
    powers = [(i, total - i) for total in range(order + 1) for i in range(total + 1)]
    assert len(values) == len(powers)
    for i, j in powers:
        weights = np.linalg.lstsq(values.T, x**i * y**j)[0]
        assert weights @ values == approx(x**i * y**j, abs=1e-10)
        true = np.array([i * x ** (i - 1) * y**j, j * x**i * y ** (j - 1)])
        assert np.tensordot(weights, gradients, 1) == approx(true, abs=1e-9)


@pytest.mark.parametrize("order", [1, 3, 5])
def test_the_matrices_are_those_of_a_bilinear_form(order):
    space = Space(disc(), order)
    coefficient = np.arange(len(space.triangles)) % 3 * 1.5
    stiffness, mass = by_scikit_fem(space, Hierarchical(order), coefficient)
    np.testing.assert_allclose(space.stiffness(coefficient).toarray(), stiffness, atol=1e-12)
    np.testing.assert_allclose(space.mass(coefficient).toarray(), mass, atol=1e-14)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_space_is_that_of_the_lagrange_element(order):
    # Two bases of one space give the same spectrum.
    space = Space(disc(), order)
    coefficient = 1.0 + space.triangles.regions
    lagrange = getattr(skfem, f"ElementTriP{order}")()
    ours = eigh(space.stiffness(coefficient).toarray(), space.mass(coefficient).toarray(), eigvals_only=True)
    assert ours == approx(
        eigh(*by_scikit_fem(space, lagrange, coefficient), eigvals_only=True), rel=1e-8, abs=1e-8
    )


def test_curved_cells_give_a_discs_area_and_tone():
    triangles = disc(2)
    # A polygon of 16 sides would be 2.6 % off in both.
    assert Space(triangles, 4).means([0, 1])[1].sum() == approx(np.pi, rel=1e-4)
    assert lowest_tone(triangles, 4) == approx(jn_zeros(0, 1)[0] ** 2, rel=1e-4)


@pytest.mark.parametrize("order", ORDERS)
def test_an_energy_converges_at_twice_the_order(order):
    counts = np.array([8, 12] if order == 1 else [3, 5] if order < 6 else [2, 3])
    squares = [skfem.MeshTri.init_tensor(*[np.linspace(0, 1, count + 1)] * 2) for count in counts]
    errors = [lowest_tone(shuffled(square), order) - 2 * np.pi**2 for square in squares]
    assert observed_orders(1 / counts, errors) == approx(2 * order, abs=0.4)
