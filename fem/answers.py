"""What the interface asks of the FEM: Z and Y, fields, and a map of the current."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..method import CellMap, Problem, Solution, UnitFields
from ..numerical import range_warnings, refined_solution, whole_setting
from .budget import MEMORY, direct_memory
from .eddy import EddySystem
from .electrostatic import Electrostatic
from .fineness import Fineness
from .meshing import make_meshes
from .probes import cell_map, gradients
from .refinement import HIGHEST_ORDER, Converged, converge
from .section import Section
from .sweep import sweep
from .triangles import Triangles

_NOWHERE = np.empty(0, dtype=complex)


def solution(problem: Problem) -> Solution:
    order = whole_setting(problem, "level", HIGHEST_ORDER)
    section = Section(problem.case, problem.s, _NOWHERE)
    if not order:
        return _solution(problem, converge(problem, section))
    meshes = make_meshes(section, problem.s, Fineness(), order)
    system = EddySystem(section, meshes.current, order)
    admittance = problem.s[:, None, None] * Electrostatic(section, meshes.charge, order).capacitance
    impedance = sweep(system, problem, 1e-8).impedance
    return Solution(impedance, admittance, None, system.size, range_warnings(problem, "fem"))


def fields(problem: Problem, points: ComplexArray) -> UnitFields:
    section = Section(problem.case, problem.s, points)
    # A field converges half as fast as an energy, so it gets a finer mesh and a further order.
    converged = converge(problem, section, least_level=1)
    meshes, order = converged.meshes, converged.order
    order += direct_memory(len(meshes.current), order + 1, len(problem.case.rows)) < MEMORY
    magnetic = _magnetic(problem, section, meshes.current, order, points - section.origin)
    electric = _electric(section, meshes.charge, order, points - section.origin)
    return UnitFields(_solution(problem, converged), magnetic, electric)


def cells(problem: Problem) -> CellMap:
    order = whole_setting(problem, "level", HIGHEST_ORDER) or 4
    section = Section(problem.case, problem.s[:1], _NOWHERE)
    mesh = make_meshes(section, problem.s[:1], Fineness(), order).current
    return cell_map(EddySystem(section, mesh, order), problem.s[0])


def _solution(problem: Problem, best: Converged) -> Solution:
    shunt = best.capacitance, best.capacitance_error
    return refined_solution(problem, "fem", best.impedance, best.estimate, *shunt, best.unknowns)


def _magnetic(
    problem: Problem, section: Section, mesh: Triangles, order: int, points: ComplexArray
) -> ComplexArray:
    """H = (∂A/∂y, −∂A/∂x)/μ."""
    system = EddySystem(section, mesh, order)
    slopes, found = gradients(system.space, points, np.ones(len(mesh), dtype=bool))
    slopes = slopes[:, system.free]
    readings = sweep(system, replace(problem, reduce=None), 1e-9, lambda vectors: slopes @ vectors).readings
    readings = readings.reshape(len(problem.s), len(points), 2, -1)
    permeability = np.array([region.permeability for region in section.regions])[mesh.regions[found]]
    return np.asarray(np.stack([readings[:, :, 1], -readings[:, :, 0]], axis=2) / permeability[:, None, None])


def _electric(section: Section, mesh: Triangles, order: int, points: ComplexArray) -> RealArray:
    """E = −∇φ, and zero in metal and soil. A point on their surface counts as outside."""
    static = Electrostatic(section, mesh, order)
    nudges = 1e-9 * section.half_width * np.array([1j, -1j, 1, -1])
    outside = np.any([section.insulating[section.regions_at(points + nudge)] for nudge in nudges], axis=0)
    slopes = gradients(static.space, points, section.insulating[mesh.regions])[0]
    return np.asarray(-(slopes @ static.potentials).reshape(len(points), 2, -1) * outside[:, None, None])
