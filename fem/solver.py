"""The FEM's entry points: Z and Y, fields, and a map of the current."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..adaptive_method import (
    integer_setting,
    range_warnings,
    refined_solution,
    solution_with_earth_admittance,
    transverse,
)
from ..arrays import Array, ComplexArray, Mask, RealArray
from ..earth_admittance import EarthAdmittance
from ..method import CellMap, Estimate, Problem, Solution, UnitFields
from ..model.local_frame import LocalFrame
from .adaptivity import Refinement, Series
from .domain import Domain
from .earth.adaptivity import by_bands, solve_at_order
from .earth.system import PotentialSystem
from .eddy_current import EddyCurrentSystem
from .electrostatic import Electrostatic
from .memory import direct_memory
from .mesh.build import Meshes
from .mesh.triangles import Triangles
from .parameters import FIELD_FLOOR, FIELD_SHARE, HIGHEST_ORDER, MEMORY, Fineness
from .postprocess import cell_map, gradients
from .sweep import sweep

_NOWHERE = np.empty(0, dtype=complex)


def solution(problem: Problem, frame: LocalFrame) -> Solution:
    order = integer_setting(problem, "level", HIGHEST_ORDER)
    if not order:
        return _solution(problem, Refinement(problem, frame, _NOWHERE))[0]
    domain = Domain(problem.case, frame, problem.s, _NOWHERE)
    meshes = Meshes(domain, problem.s, Fineness(), order)
    system = EddyCurrentSystem(domain, meshes.current, order)
    impedance, unknowns = sweep(system, problem, 1e-8).impedance, system.size
    if problem.case.earth_admittance:
        if (unmagnetised := transverse(problem).case).ground is not problem.case.ground:
            domain = Domain(unmagnetised, frame, problem.s, _NOWHERE)
            meshes = Meshes(domain, problem.s, Fineness(), order)

        def in_band(band: Problem, part: ComplexArray) -> EarthAdmittance:
            coupled = PotentialSystem(domain, meshes.potentials(band.s), order, band.s)
            swept = solve_at_order(band, coupled, part, 1e-8)
            return EarthAdmittance(swept.coefficients, swept.coefficients, swept.model_error, coupled.size)

        found = by_bands(problem, impedance, in_band)
        impedance, admittance = (
            impedance + found.best.impedance_shift(problem.s),
            found.best.admittance(problem.s),
        )
        unknowns += found.unknowns
    else:
        admittance = problem.s[:, None, None] * Electrostatic(domain, meshes.charge, order).capacitance
    return Solution(impedance, admittance, None, unknowns, range_warnings(problem, "fem"))


def fields(problem: Problem, frame: LocalFrame, points: ComplexArray) -> UnitFields:
    # A field converges half as fast as an energy, so it gets a finer mesh and a further order.
    solved, series = _solution(problem, Refinement(problem, frame, points, least_level=1))
    domain, meshes, highest = series.meshes.domain, series.meshes, series.order
    if direct_memory(len(meshes.current), highest + 1, len(problem.case.rows)) < MEMORY:
        highest += 1
    orders = range(highest - 2, highest + 1)
    magnetic, magnetic_error = _with_error(
        [_magnetic(problem, domain, meshes.current, p, points) for p in orders]
    )
    electric, electric_error = _with_error([_electric(domain, meshes.charge, p, points) for p in orders])
    return UnitFields(solved, magnetic, electric, magnetic_error, electric_error)


def cells(problem: Problem, frame: LocalFrame) -> CellMap:
    order = integer_setting(problem, "level", HIGHEST_ORDER) or 4
    domain = Domain(problem.case, frame, problem.s[:1], _NOWHERE)
    mesh = Meshes(domain, problem.s[:1], Fineness(), order).current
    return cell_map(EddyCurrentSystem(domain, mesh, order), problem.s[0])


def _solution(problem: Problem, refinement: Refinement) -> tuple[Solution, Series]:
    reached = []

    def series(part: Problem) -> tuple[ComplexArray, Estimate, int]:
        reached.append(best := refinement.series(part))
        return best.impedance, best.estimate, best.unknowns

    if problem.case.earth_admittance:
        return solution_with_earth_admittance(problem, "fem", series, refinement.potentials), reached[-1]
    impedance, estimate, unknowns = series(problem)
    shunt = refinement.capacitance(problem)
    return refined_solution(problem, "fem", (impedance, estimate), shunt, unknowns), reached[-1]


def _with_error(by_order: list[Array]) -> tuple[Array, RealArray]:
    """The last of three orders' fields [..., axis, row], and its error. Two may agree by chance."""
    earlier, last = np.linalg.norm(np.diff(by_order, axis=0), axis=-2)
    floor = FIELD_FLOOR * np.linalg.norm(by_order[-1], axis=-2)
    return by_order[-1], FIELD_SHARE * np.maximum(last, earlier / 4) + floor


def _magnetic(
    problem: Problem, domain: Domain, mesh: Triangles, order: int, points: ComplexArray
) -> ComplexArray:
    """H = (∂A/∂y, −∂A/∂x)/μ."""
    system = EddyCurrentSystem(domain, mesh, order)
    slopes, found = gradients(system.space, points, ~domain.perfect[mesh.regions])
    slopes = slopes[:, system.free]
    readings = sweep(system, replace(problem, reduce=None), 1e-9, lambda vectors: slopes @ vectors).readings
    readings = readings.reshape(len(problem.s), len(points), 2, -1)
    readings *= _reached(domain, points, ~domain.perfect)[:, None, None]
    permeability = np.array([region.permeability for region in domain.regions])[mesh.regions[found]]
    return np.asarray(np.stack([readings[:, :, 1], -readings[:, :, 0]], axis=2) / permeability[:, None, None])


def _electric(domain: Domain, mesh: Triangles, order: int, points: ComplexArray) -> RealArray:
    """E = −∇φ, and zero in metal and soil."""
    static = Electrostatic(domain, mesh, order)
    outside = _reached(domain, points, domain.insulating)
    slopes = gradients(static.space, points, domain.insulating[mesh.regions])[0]
    return np.asarray(-(slopes @ static.potentials).reshape(len(points), 2, -1) * outside[:, None, None])


def _reached(domain: Domain, points: ComplexArray, regions: Mask) -> Mask:
    """Which points lie in these regions or on their boundary."""
    nudges = 1e-9 * domain.half_width * np.array([1j, -1j, 1, -1])
    return np.asarray(np.any([regions[domain.regions_at(points + nudge)] for nudge in nudges], axis=0))
