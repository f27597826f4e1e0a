"""The reference method."""

from __future__ import annotations

from ..model.soil import Soil
from .earth_return import EarthReturn


def Exact() -> EarthReturn:
    """Thin wires only, until the multipoles are in; it warns where they would matter."""
    return EarthReturn(
        name="exact",
        citation="Carson (1926)",
        assumptions="thin wires over flat, layered soil",
        validity="wires at least 10 radii apart",
        rank=0,
        layered=True,
        admittivity=Soil.excess_admittivity,
    )
