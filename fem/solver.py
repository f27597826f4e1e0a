"""What the interface asks of the FEM: Z and Y, fields, and a map of the current."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..adaptive_method import integer_setting, range_warnings, refined_solution
from ..arrays import ComplexArray, RealArray
from ..method import CellMap, Problem, Solution, UnitFields
from .adaptivity import HIGHEST_ORDER, Converged, converge
from .domain import Domain
from .eddy_current import EddyCurrentSystem
from .electrostatic import Electrostatic
from .memory import MEMORY, direct_memory
from .mesh.build import make_meshes
from .mesh.triangles import Triangles
from .parameters import Fineness
from .postprocess import cell_map, gradients
from .sweep import sweep

_NOWHERE = np.empty(0, dtype=complex)


def solution(problem: Problem) -> Solution:
    order = integer_setting(problem, "level", HIGHEST_ORDER)
    domain = Domain(problem.case, problem.s, _NOWHERE)
    if not order:
        return _solution(problem, converge(problem, domain))
    meshes = make_meshes(domain, problem.s, Fineness(), order)
    system = EddyCurrentSystem(domain, meshes.current, order)
    admittance = problem.s[:, None, None] * Electrostatic(domain, meshes.charge, order).capacitance
    impedance = sweep(system, problem, 1e-8).impedance
    return Solution(impedance, admittance, None, system.size, range_warnings(problem, "fem"))


def fields(problem: Problem, points: ComplexArray) -> UnitFields:
    domain = Domain(problem.case, problem.s, points)
    # A field converges half as fast as an energy, so it gets a finer mesh and a further order.
    converged = converge(problem, domain, least_level=1)
    meshes, order = converged.meshes, converged.order
    order += direct_memory(len(meshes.current), order + 1, len(problem.case.rows)) < MEMORY
    magnetic = _magnetic(problem, domain, meshes.current, order, points - domain.origin)
    electric = _electric(domain, meshes.charge, order, points - domain.origin)
    return UnitFields(_solution(problem, converged), magnetic, electric)


def cells(problem: Problem) -> CellMap:
    order = integer_setting(problem, "level", HIGHEST_ORDER) or 4
    domain = Domain(problem.case, problem.s[:1], _NOWHERE)
    mesh = make_meshes(domain, problem.s[:1], Fineness(), order).current
    return cell_map(EddyCurrentSystem(domain, mesh, order), problem.s[0])


def _solution(problem: Problem, best: Converged) -> Solution:
    shunt = best.capacitance, best.capacitance_error
    return refined_solution(problem, "fem", best.impedance, best.estimate, *shunt, best.unknowns)


def _magnetic(
    problem: Problem, domain: Domain, mesh: Triangles, order: int, points: ComplexArray
) -> ComplexArray:
    """H = (∂A/∂y, −∂A/∂x)/μ."""
    system = EddyCurrentSystem(domain, mesh, order)
    slopes, found = gradients(system.space, points, np.ones(len(mesh), dtype=bool))
    slopes = slopes[:, system.free]
    readings = sweep(system, replace(problem, reduce=None), 1e-9, lambda vectors: slopes @ vectors).readings
    readings = readings.reshape(len(problem.s), len(points), 2, -1)
    permeability = np.array([region.permeability for region in domain.regions])[mesh.regions[found]]
    return np.asarray(np.stack([readings[:, :, 1], -readings[:, :, 0]], axis=2) / permeability[:, None, None])


def _electric(domain: Domain, mesh: Triangles, order: int, points: ComplexArray) -> RealArray:
    """E = −∇φ, and zero in metal and soil. A point on their surface counts as outside."""
    static = Electrostatic(domain, mesh, order)
    nudges = 1e-9 * domain.half_width * np.array([1j, -1j, 1, -1])
    outside = np.any([domain.insulating[domain.regions_at(points + nudge)] for nudge in nudges], axis=0)
    slopes = gradients(static.space, points, domain.insulating[mesh.regions])[0]
    return np.asarray(-(slopes @ static.potentials).reshape(len(points), 2, -1) * outside[:, None, None])
