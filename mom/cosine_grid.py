"""The sub-conductor method as Freitas et al. (2015) print it: rectangles, matched at their centres."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
import shapely

from ..adaptive_method import integer_setting, range_warnings
from ..arrays import Array, ComplexArray
from ..constants import MU0
from ..errors import UnsupportedError
from ..method import CellMap, Problem, Solution
from ..model import geometry
from ..model.conductor import Conductor, Metal
from .kernels.point import mean_log_at
from .kernels.scaled import fill_scaled
from .mesh.cells import Cells
from .mesh.domain import KERNEL_UNIT, Domain, Part
from .mesh.patches import subdivide
from .mesh.waves import mirrored
from .parameters import COSINE_SOIL_RTOL, LEAST_DIVISIONS, MOST_RECTANGLES
from .postprocess import Piece, cell_map
from .series.adaptivity import starting_patches
from .shunt.capacitance import shunt


def solution(problem: Problem) -> Solution:
    impedance = np.empty((len(problem.s), *[len(problem.case.rows)] * 2), dtype=complex)
    unknowns = 0
    # The highest frequency comes first, since it is the one that may be too large.
    for index in np.argsort(-np.abs(problem.s)):
        solved = collocate(problem, problem.s[index])
        impedance[index], unknowns = solved.impedance, max(unknowns, solved.unknowns)
    admittance = problem.s[:, None, None] * shunt(problem).capacitance
    return Solution(impedance, admittance, None, unknowns, range_warnings(problem, "mom-cosine"))


def current_map(problem: Problem) -> CellMap:
    solved = collocate(problem, problem.s[0])
    return cell_map(solved.pieces)


def divisions_for(radius: float, skin_depth: float) -> int:
    """N_d by eq. 2, made odd: an even grid has several per cent too much area.

    The staircase of a coarser grid than the paper's coarsest, 9, is far from the wire's area.
    """
    count = math.ceil(math.pi / math.acos(max(1 - skin_depth / (10 * radius), -1)))
    return max(count + 1 - count % 2, LEAST_DIVISIONS)


@dataclass(frozen=True, eq=False)
class Collocation:
    """The solution at one frequency."""

    impedance: ComplexArray
    pieces: list[Piece]
    unknowns: int


def collocate(problem: Problem, s: complex) -> Collocation:
    """Eqs 14 to 17.

    The paper gives no rule for the soil, so its cells are those that `mom` would choose. Those that
    it scales are averaged over, as there.
    """
    if mirrored(problem.case, np.array([s])).any():
        upper = collocate(problem, s.conjugate())
        return Collocation(
            upper.impedance.conj(), [(*piece[:2], piece[2].conj()) for piece in upper.pieces], upper.unknowns
        )
    least, level = integer_setting(problem, "divisions", 500), integer_setting(problem, "level", 3) or 1
    one = np.array([s])
    domain = Domain(replace(problem, s=one), discs_in_soil=False, shown=True, projected=False)
    count = len(problem.case.conductors)
    groups: list[tuple[Part, Cells]] = []
    for terminal, conductor in enumerate(problem.case.conductors):
        cells = _rectangles(conductor, abs(s), least, level)
        groups.append((Part(conductor.name, terminal, conductor.material), cells))
        _check_size(sum(len(cells) for _, cells in groups), s)
    if problem.case.ground:
        patches = starting_patches(domain, replace(problem, s=one, rtol=COSINE_SOIL_RTOL))
        for index, area in enumerate(domain.areas):
            if area.terminal == count:
                groups.append(
                    (area, subdivide([patch for patch in patches if patch.area == index], level + 1))
                )
    cells = Cells.joined([cells for _, cells in groups])
    _check_size(len(cells), s)
    problem.progress(f"mom-cosine: {len(cells):,} cells at {abs(s) / (2 * math.pi):g} Hz")
    owners = np.repeat(np.arange(len(groups)), [len(cells) for _, cells in groups])
    matrix = np.empty((len(cells), len(cells)), dtype=complex)
    for start in range(0, len(cells), 256):
        matrix[start : start + 256] = mean_log_at(cells.centres[start : start + 256], cells)
    areas: Array = cells.areas
    if domain.scaling:
        fill_scaled(matrix, cells, domain.scaling)
        areas = areas * domain.scaling.stretches(cells)
    np.subtract(math.log(domain.extent), matrix, out=matrix)
    matrix.flat[:: len(cells) + 1] += 1 / (
        np.array([part.rate(one)[0] for part, _ in groups])[owners] * areas
    )
    terminals = np.eye(len(domain.currents))[np.array([part.terminal for part, _ in groups])[owners]]
    factors = scipy.linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    answers = scipy.linalg.lu_solve(factors, terminals, trans=1, check_finite=False)
    drops = np.linalg.solve(terminals.T @ answers, domain.currents)
    impedance = s * KERNEL_UNIT * domain.currents.T @ drops
    density = answers @ drops / cells.areas[:, None]
    shown = np.where(domain.real(cells), owners, -1)
    pieces = [
        (part.name, cells.corners[shown == k], density[shown == k]) for k, (part, _) in enumerate(groups)
    ]
    return Collocation((impedance + impedance.T) / 2, pieces, len(cells))


def _rectangles(conductor: Conductor, omega: float, least: int, level: int) -> Cells:
    """The rectangles of the cosine grid (eq. 1, on both axes) whose centres lie in the metal."""
    assert isinstance(conductor.material, Metal)
    shape = geometry.metal(conductor)
    left, bottom, right, top = shape.bounds
    skin_depth = math.sqrt(2 / (omega * MU0 * conductor.material.conductivity))
    lines = []
    for low, high in ((left, right), (bottom, top)):
        count = level * max(divisions_for((high - low) / 2, skin_depth), least)
        count += level % 2 == 0
        _check_size(count**2 // 40, 1j * omega)
        grid = (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count + 1))
        lines.append(np.column_stack([grid[:-1], grid[1:]]))
    x, y = np.repeat(lines[0], len(lines[1]), axis=0), np.tile(lines[1], (len(lines[0]), 1))
    kept = shapely.contains_xy(shape, x.mean(axis=1), y.mean(axis=1))
    if not kept.any():
        raise UnsupportedError(
            f"mom-cosine: no rectangle's centre lies in {conductor.name}; raise `divisions` or use mom"
        )
    x, y = x[kept], y[kept]
    return Cells(x, y[:, [0, 0]], y[:, [1, 1]])


def _check_size(cells: int, s: complex) -> None:
    if cells > MOST_RECTANGLES:
        raise UnsupportedError(
            f"this case is too large for mom-cosine: at {abs(s) / (2 * math.pi):g} Hz its grid has more than "
            f"{MOST_RECTANGLES:,} rectangles. Lower the frequency, `divisions` or `level`, or use mom"
        )
