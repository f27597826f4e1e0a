"""How much memory a solve would take, and how much it may."""

from __future__ import annotations

from ..errors import UnsupportedError
from .domain import Domain

MEMORY = 1.6e9
_BYTES_AN_UNKNOWN = 2600
"""Matrices, their assembly and one complex factorisation; measured at order 4."""


def direct_memory(cells: int, order: int, conductors: int) -> float:
    """The bytes that a solve at one frequency takes."""
    return cells * order**2 / 2 * (_BYTES_AN_UNKNOWN * max(order / 4, 0.8) + 130 * conductors)


def check_size(domain: Domain, edges: int, order: int) -> None:
    """Refuse a case whose outline alone shows that it cannot be solved at this order."""
    count = len(domain.conductors)
    needed = direct_memory(8 * edges + 250 * count, order, count)
    if needed > 1.25 * MEMORY:
        raise UnsupportedError(
            f"this case is too large for fem: its {count} conductors and {edges} boundary edges would take "
            f"about {needed / 1e9:.1f} GB. Loosen rtol, thin out the profile or polygons, or model fewer "
            "conductors"
        )
