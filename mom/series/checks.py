"""What must hold of the cells, their kernel and their currents at any level of refinement."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...accuracy import impedance_error
from ...arrays import ComplexArray, RealArray
from ...invariants import ROUND_OFF, require, require_symmetric, require_tiling
from ...model.conductor import Metal
from ...model.geometry import moments
from ...model.snapping import as_pairs
from ..mesh.domain import KERNEL_UNIT
from ..mesh.patches import Patch
from ..parameters import KERNEL_MISS
from .reduced_basis import times
from .sweep import Sweep
from .system import System


def check(system: System, patches: Sequence[Patch], solved: Sweep, s: ComplexArray) -> None:
    """All checks of one level, with those of the currents at both ends of the band."""
    check_tiling(system, patches)
    check_resistances(system)
    for index in {int(np.abs(s).argmin()), int(np.abs(s).argmax())}:
        check_solution(system, solved, s, index)


def check_tiling(system: System, patches: Sequence[Patch]) -> None:
    """The cells of each area have its area and moments: in all, and again among the features alone."""
    shapes, size = shapely.polygons(as_pairs(system.cells.corners)), system.domain.size
    for index, area in enumerate(system.domain.areas):
        own = shapes[system.owners == index]
        strays = [(p.left, p.right, p.top.misfit + p.bottom.misfit) for p in patches if p.area == index]
        left, right, misfit = np.array(strays).reshape(-1, 3).T
        misplaced = misfit * (right - left)
        views = [(own, area.shape, 0.0)]
        if area.boundless:
            # A layer is so wide that a hill could go missing within its round-off.
            window = (-1.1 * size, -1.1 * size, 1.1 * size, 1.1 * size)
            astride = misplaced[np.maximum(-left, right) > window[2]].sum()
            views.append((shapely.clip_by_rect(own, *window), area.shape & shapely.box(*window), astride))
        for cells, shape, spare in views:
            if shape.area:
                low, high = np.array(shape.bounds).view(complex)
                centre, reach = (low + high) / 2, abs(high - low) / 2
                spare += 1e-9 * shape.area + 1e-11 * (reach + abs(centre)) * shape.length
                allowed = spare, misplaced.sum()
                require_tiling(area.name, moments(cells, centre), moments(shape, centre), reach, allowed)


def check_resistances(system: System) -> None:
    """The cells or rings of each conductor, in parallel, have the DC resistance 1/σA."""
    areas = (1 / system.shapes).real @ system.terminals[: len(system.cells)]
    for source in system.multipoles.sources:
        areas[source.disc.terminal] += source.rings.areas.sum() if source.rings else 0.0
    for conductor, area in zip(system.domain.case.conductors, areas, strict=False):
        if isinstance(conductor.material, Metal):
            miss = abs(area / conductor.shape.area - 1)
            require(miss, ROUND_OFF, f"the DC resistance of {conductor.name} must be 1/σA")


def check_kernel(system: System, whole: RealArray, patches: Sequence[Patch]) -> None:
    """The integrals between cells sum to those between their patches, which `whole` has from level 1."""
    straight = np.array([patch.top.straight and patch.bottom.straight for patch in patches], dtype=bool)
    # A height that is little more than round-off cannot be cut evenly.
    straight &= np.array([p.thickness > 1e-10 * np.abs(p.top.y).max() for p in patches], dtype=bool)
    misses = np.abs(system.patch_logs - whole)[np.ix_(straight, straight)]
    require(float(misses.max(initial=0.0)), KERNEL_MISS, "the cells' integrals must sum to their patches'")


def check_solution(system: System, solved: Sweep, s: ComplexArray, index: int) -> None:
    """At one frequency, from the cells' own currents: their sums, and Z from their loss and energy."""
    domain, count, one = system.domain, len(system.cells), s[index : index + 1]
    currents = solved.currents(index)
    miss = np.abs(system.terminals.T @ currents - domain.currents).max()
    require(float(miss), ROUND_OFF, "the currents of each conductor and of the soil must sum to its own")

    potentials = times(system.kernel, currents)
    own, crossed, bores, through = (part[0] for part in system.multipoles.responses(one))
    applied, is_current = potentials[count:], system.terminals[count:].any(axis=1)
    resistances = np.append(system.resistances(system.resistivities(one)[0]), own * is_current)
    induced = (own * ~is_current)[:, None] * applied + crossed[:, None] * applied[
        system.multipoles.partners()
    ]
    drops = potentials + resistances[:, None] * currents

    def impedance(take: np.ufunc) -> ComplexArray:
        power = take(currents).T @ drops - take(induced).T @ applied
        power += take(currents[count:]).T @ through + through.T @ currents[count:]
        return np.asarray(one * KERNEL_UNIT * power + domain.currents.T @ bores @ domain.currents)

    require_symmetric(impedance(np.positive), "Z", 10 * ROUND_OFF)
    miss = impedance_error(impedance(np.conj), solved.impedance[index])
    require(float(miss), 10 * ROUND_OFF, "the loss and energy of the cells must be those of R and L")
