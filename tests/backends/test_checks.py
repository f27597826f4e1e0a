"""Each check of an answer fires when a mesh or a matrix is damaged, and the number is withheld."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from backends.support import SOIL, bar, both_methods, over, profile, solve

import earthline
from earthline import UnsupportedError
from earthline.accuracy import impedance_error
from earthline.fem import adaptivity as fem_adaptivity
from earthline.fem.eddy_current import EddyCurrentSystem
from earthline.fem.mesh import build
from earthline.fem.reduced_basis import ReducedBasis
from earthline.mom import solver as mom_solver
from earthline.mom.mesh import initial
from earthline.mom.mesh.cells import Cells
from earthline.mom.series import levels as mom_levels
from earthline.mom.series import system as mom_system
from earthline.mom.series.system import System

CASE = over(
    {**SOIL, "surface": profile((-9, 0), (0, 3), (9, 0))},
    bar("a", 0, 9, 0.04, 0.01),
    bar("b", 1, 9, 0.02, 0.02),
)
REFINERS = {"fem": (fem_adaptivity, "_series"), "mom": (mom_solver, "converge")}


@pytest.fixture
def damage(monkeypatch):
    """Pass all that a function returns through `spoil`, or for a class each new instance."""

    def apply(owner, name, spoil):
        original = getattr(owner, name)

        def spoiled(*arguments, **keywords):
            value = original(*arguments, **keywords)
            return spoil(arguments[0] if name == "__init__" else value)

        monkeypatch.setattr(owner, name, spoiled)

    return apply


def assert_withheld(method, law):
    with pytest.raises(UnsupportedError, match=f"withheld.*{law}"):
        solve(CASE, method, 1e-2)


# The first bar is at (−0.5, 0) in the local frame. These keep its area, and the last its centroid too.
DISTORTIONS = {
    "area": lambda z: z * 1.0001,
    "first moments": lambda z: z + 0.01,
    "second moments": lambda z: 2 * z.real + 0.5j * z.imag,
}


def distorted(points, law):
    return np.where(np.abs(points + 0.5) < 0.2, DISTORTIONS[law](points + 0.5) - 0.5, points)


@pytest.mark.parametrize("law", DISTORTIONS)
def test_triangles_that_do_not_tile(monkeypatch, law):
    check = build.check_core
    monkeypatch.setattr(
        build,
        "check_core",
        lambda mesh, domain: check(replace(mesh, points=distorted(mesh.points, law)), domain),
    )
    assert_withheld("fem", f"cells of a must have its {law}")


@pytest.mark.parametrize("law", DISTORTIONS)
def test_cells_that_do_not_tile(damage, law):
    def spoil(cells):
        corners = distorted(cells.corners, law)
        return Cells(corners.real[:, :2], corners.imag[:, :2], corners.imag[:, :1:-1])

    damage(mom_system, "subdivide", spoil)
    assert_withheld("mom", f"cells of a must have its {law}")


def test_a_hill_that_goes_missing(monkeypatch):
    decompose = initial.decompose
    summit = shapely.box(-2, -6.5, 2, -1)
    monkeypatch.setattr(initial, "decompose", lambda k, shape, *_: decompose(k, shape - summit))
    assert_withheld("mom", "cells of layer 1 must have its area")


def test_a_triangle_inside_out(damage):
    damage(
        build,
        "graded_for_current",
        lambda m: replace(m, corners=np.vstack([m.corners[:1, ::-1], m.corners[1:]])),
    )
    assert_withheld("fem", "inside out")


def test_a_triangle_lost_in_grading(damage):
    damage(build, "graded_for_charge", lambda m: replace(m, regions=np.roll(m.regions, 5)))
    assert_withheld("fem", "keep each region's area")


@pytest.mark.parametrize(
    ("method", "kind", "name"), [("fem", EddyCurrentSystem, "conductances"), ("mom", System, "shapes")]
)
def test_a_wrong_dc_resistance(damage, method, kind, name):
    damage(kind, "__init__", lambda system: setattr(system, name, 1.001 * getattr(system, name)))
    assert_withheld(method, "DC resistance of a must be 1/σA")


def test_a_wrong_integral_between_cells(damage):
    damage(mom_system, "mean_log_matrix", lambda matrix: matrix - 0.1 * np.eye(len(matrix)))
    assert_withheld("mom", "integrals must sum")


def test_a_soil_that_does_not_carry_the_return(damage):
    def spoil(system):
        system.stiffness = system.stiffness + 1e5 * system._masses[0]

    damage(EddyCurrentSystem, "__init__", spoil)
    assert_withheld("fem", "soil's current")


def test_cell_currents_that_do_not_sum(damage):
    damage(mom_levels, "sweep", lambda solved: replace(solved, basis=1.001 * solved.basis))
    assert_withheld("mom", "must sum to its own")


def test_a_resistance_that_is_not_the_fields_loss(damage):
    sound = solve(CASE, "fem", 1e-2)
    damage(ReducedBasis, "linkage", lambda linkage: linkage * (1 + 1e-3j))
    # Full solves take the place of a reduced model that fails.
    assert impedance_error(solve(CASE, "fem", 1e-2).Z, sound.Z) <= sound.error
    damage(EddyCurrentSystem, "solver", lambda solver: lambda loads: 1.005 * solver(loads))
    assert_withheld("fem", "loss and energy")


def test_a_resistance_that_is_not_the_cells_loss(damage):
    damage(mom_levels, "sweep", lambda z: replace(z, impedance=z.impedance + 1e-3 * z.impedance.real))
    assert_withheld("mom", "loss and energy")


def test_a_stiffness_that_is_not_symmetric(damage):
    def spoil(system):
        skew = system.means[:, [0]] @ system.means[:, [1]].T
        system.stiffness = system.stiffness + 10 * skew

    damage(EddyCurrentSystem, "__init__", spoil)
    assert_withheld("fem", "Z must be symmetric")


def test_a_kernel_that_is_not_symmetric(damage):
    def spoil(system):
        system.kernel[np.ix_(system.owners == 0, system.owners == 1)] += 0.01

    damage(System, "__init__", spoil)
    assert_withheld("mom", "Z must be symmetric")


@both_methods
@pytest.mark.parametrize(
    ("law", "factors"), [("R must be passive", [[1, 9], [9, 1]]), ("no less than the DC resistance", 0.3)]
)
def test_a_z_that_breaks_a_law(damage, method, law, factors):
    damage(*REFINERS[method], lambda best: replace(best, impedance=best.impedance * factors))
    assert_withheld(method, law)


def test_a_capacitance_that_is_not_passive(damage):
    damage(fem_adaptivity, "_shunt", lambda found: (-found[0], found[1]))
    assert_withheld("fem", "C must be passive")


@both_methods
@pytest.mark.parametrize("fault", [np.linalg.LinAlgError, shapely.errors.GEOSException, MemoryError])
def test_a_librarys_exception_becomes_a_refusal(damage, method, fault):
    def spoil(_):
        raise fault("singular")

    damage(*REFINERS[method], spoil)
    with pytest.raises(UnsupportedError, match=f"{method} (broke down|ran out of memory).*gives no number"):
        solve(CASE, method, 1e-2)


@both_methods
def test_the_callers_own_exception_passes_through(method):
    def cancel(step):
        raise RuntimeError("cancelled")

    with pytest.raises(RuntimeError, match="cancelled"):
        earthline.solve(CASE, method, progress=cancel)
