"""The finite element method behind the common interface."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..method import CellMap, Method, Problem, Solution, UnitFields
from ..numerical import NUMERICAL_RANGE, one_blas_thread, range_warnings, shortfall_warnings, whole_setting

if TYPE_CHECKING:
    from .refinement import Converged

_NOWHERE = np.empty(0, dtype=complex)


class FiniteElements(Method):
    """scikit-fem, shapely and gmsh load at the first solve, so that listing the methods needs none."""

    name = "fem"
    backend = "fem"
    rank = 10
    citation = "Konrad, IEEE Trans. Magn. 18(1), 1982; on scikit-fem and gmsh"
    assumptions = (
        "a 2D quasi-static field and linear materials; for C, the ground's surface is an equipotential"
    )
    validity = NUMERICAL_RANGE
    settings: ClassVar[Mapping[str, str]] = {
        "level": "a fixed polynomial order, 1 to 6, with no refinement or estimate"
    }

    def solve(self, problem: Problem) -> Solution:
        from .refinement import converge
        from .section import Section

        section = Section(problem.case, problem.s, _NOWHERE)
        with one_blas_thread():
            if "level" in problem.settings:
                return self._at_fixed_order(problem)
            return _solution(problem, converge(problem, section))

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        from .eddy import EddySystem
        from .electrostatic import Electrostatic
        from .probes import gradients
        from .refinement import converge
        from .section import Section
        from .sweep import sweep

        where = points[:, 0] + 1j * points[:, 1]
        section = Section(problem.case, problem.s, where)
        where = where - section.origin
        rows = len(problem.case.rows)
        with one_blas_thread():
            # A field converges half as fast as an energy, so it gets a finer mesh and a further order.
            converged = converge(problem, section, least_level=1)
            meshes, order = converged.meshes, converged.order + 1
            system = EddySystem(section, meshes.current, order)
            slopes, cells = gradients(system.space, where, np.ones(len(meshes.current), dtype=bool))
            slopes = slopes[:, system.free]
            readings = sweep(
                system, replace(problem, reduce=None), 1e-9, lambda vectors: slopes @ vectors
            ).readings
            readings = readings.reshape(len(problem.s), len(where), 2, rows)
            permeability = np.array([region.permeability for region in section.regions])[
                meshes.current.regions[cells]
            ]
            magnetic = np.stack([readings[:, :, 1], -readings[:, :, 0]], axis=2) / permeability[:, None, None]

            static = Electrostatic(section, meshes.charge, order)
            nudges = 1e-9 * section.half_width * np.array([1j, 1, -1])
            outside = np.any(
                [section.insulating[section.regions_at(where + nudge)] for nudge in nudges], axis=0
            )
            slopes = gradients(static.space, where, section.insulating[meshes.charge.regions])[0]
            electric = -(slopes @ static.potentials).reshape(len(where), 2, rows) * outside[:, None, None]
        return UnitFields(_solution(problem, converged), magnetic, electric)

    def cells(self, problem: Problem) -> CellMap:
        from .eddy import EddySystem
        from .fineness import Fineness
        from .meshing import make_meshes
        from .probes import cell_map
        from .section import Section

        section = Section(problem.case, problem.s, _NOWHERE)
        order = whole_setting(problem, "level", 6) or 4
        with one_blas_thread():
            mesh = make_meshes(section, problem.s[:1], Fineness(), order).current
            return cell_map(EddySystem(section, mesh, order), problem.s[0])

    def _at_fixed_order(self, problem: Problem) -> Solution:
        from .eddy import EddySystem
        from .electrostatic import Electrostatic
        from .fineness import Fineness
        from .meshing import make_meshes
        from .section import Section
        from .sweep import sweep

        order = whole_setting(problem, "level", 6)
        section = Section(problem.case, problem.s, _NOWHERE)
        meshes = make_meshes(section, problem.s, Fineness(), order)
        system = EddySystem(section, meshes.current, order)
        admittance = _admittance(problem, Electrostatic(section, meshes.charge, order).capacitance)
        return Solution(
            sweep(system, problem, 1e-8).impedance,
            admittance,
            None,
            system.size,
            range_warnings(problem, "fem"),
        )


def _admittance(problem: Problem, capacitance: RealArray) -> ComplexArray:
    return np.asarray(problem.s[:, None, None] * capacitance)


def _solution(problem: Problem, converged: Converged) -> Solution:
    series_error = converged.estimate.error(converged.impedance, problem.reduction)
    notes = range_warnings(problem, "fem") + shortfall_warnings(
        problem, "fem", series_error, converged.capacitance_error
    )
    admittance = _admittance(problem, converged.capacitance)
    return Solution(converged.impedance, admittance, converged.estimate, converged.unknowns, notes)
