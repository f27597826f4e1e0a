"""How much memory a solve would take, and how much it may."""

from __future__ import annotations

import math

import numpy as np

from ..errors import UnsupportedError
from ..method import Problem
from .domain import Domain
from .parameters import (
    BYTES_A_CONDUCTOR,
    BYTES_AN_UNKNOWN,
    COUPLED_COST,
    HIGHEST_ORDER,
    LOW_ORDER_COUPLED_COST,
    MEMORY,
)


class TooLargeError(UnsupportedError):
    """A mesh that the budget does not allow. A coarser one may have given an answer."""


def direct_memory(cells: int, order: int, conductors: int) -> float:
    """The bytes that a solve at one frequency takes."""
    return cells * order**2 / 2 * (BYTES_AN_UNKNOWN * max(order / 4, 0.8) + BYTES_A_CONDUCTOR * conductors)


def coupled_cells(cells: int, order: int) -> int:
    """So many cells with A alone take the memory that these do with φ and a."""
    return round(cells * float(np.interp(order, [3, 6], [LOW_ORDER_COUPLED_COST, COUPLED_COST])))


def may_rise(order: int, cells: int, problem: Problem) -> bool:
    """Whether the next order is within the budget."""
    return order < HIGHEST_ORDER and direct_memory(cells, order + 1, len(problem.case.rows)) < MEMORY


def first_order(order: int, cells: int, problem: Problem) -> int:
    """The order to start from, lowered until the next one is within the budget."""
    while order > 2 and not may_rise(order, cells, problem):
        order -= 1
    return order


def address_space() -> float:
    """The bytes that `ulimit -v` lets this process reserve."""
    try:
        import resource
    except ImportError:
        return math.inf
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def check_size(domain: Domain, edges: int, order: int) -> None:
    """Refuse a case whose outline alone shows that it cannot be solved at this order."""
    check_cells(domain, 8 * edges + 250 * len(domain.conductors), order)


def check_cells(domain: Domain, cells: int, order: int, slack: float = 1.25) -> None:
    """Refuse a mesh that cannot be solved at this order."""
    count = len(domain.conductors)
    needed = direct_memory(cells, order, count)
    if needed > slack * MEMORY:
        raise TooLargeError(
            f"this case is too large for fem: its {count} conductors and some {cells:,} cells would take "
            f"about {needed / 1e9:.1f} GB. Loosen rtol, thin out the profile or polygons, or model fewer "
            "conductors"
        )


def check_islands(islands: int, soils: int, modes: int) -> None:
    """Refuse a ground whose soils' matrices, and whose islands' rows, would take half of the budget."""
    if modes * 16 * (soils + islands * (4 * soils + 10)) > MEMORY / 2:
        raise UnsupportedError(
            f"this case is too large for fem with the earth's admittance: it has {soils} soils and {islands} "
            "islands of good conductor. Model fewer bodies, or coarsen the section or cap its contrast"
        )
