"""What the projection of a section's σ on the patches costs Z: ∫rE², and the energy of the current rE."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import ComplexArray, RealArray
from ..mesh.soil_grid import MOMENTS
from .system import System

_ORDERS = np.arange(MOMENTS)
_FACTORIALS = np.array([math.factorial(n) for n in range(2 * MOMENTS)])
# The Legendre coefficients of exp(at) and of 1/(1 − at) on [0, 1], over the powers of a.
_OF_SKIN = _FACTORIALS[_ORDERS] / _FACTORIALS[2 * _ORDERS]
_OF_DISTANCE = _OF_SKIN * _FACTORIALS[_ORDERS]


def projection_errors(
    system: System, fields: ComplexArray, resistivities: RealArray, skins: RealArray, clearances: RealArray
) -> RealArray:
    """In units of sμ0/2π, as [patch, direction, drive].

    `fields[patch, row, column, drive]` is the current density that the best soil would carry, and
    `resistivities[area]` its 1/rate. `skins[patch, ...]` and `clearances[patch]` set a field's scale.
    """
    errors = np.zeros((len(fields), 2, fields.shape[-1]))
    chosen = [k for k, patch in enumerate(system.patches) if patch.grid and patch.projection.fluxes.any()]
    for k in chosen:
        patch, squares = system.patches[k], fields[k] ** 2
        assert patch.grid is not None
        best, projection = patch.grid.conductivities.max(), patch.projection
        largest = np.abs(squares).max(axis=(0, 1)) + 1e-300
        sides = np.array([patch.right - patch.left, patch.thickness])[:, None]
        fast, near = 2 * math.sqrt(2) * sides / skins[k].min(), 2 * sides / clearances[k]
        model = _OF_SKIN * fast**_ORDERS + _OF_DISTANCE * near**_ORDERS
        # The model gives the ratios of the coefficients, and the cells their size.
        seen = [np.abs(np.diff(squares, axis=axis)).max(axis=(0, 1)) for axis in (1, 0)]
        shares = np.clip(len(squares) * np.array(seen) / largest / (fast + near), 0.1, 1)
        across, up = np.minimum(model[:, :, None] * shares[:, None], 1)
        across[0] = up[0] = 1
        terms = np.abs(projection.moments)[..., None] * across[:, None] * up
        sideways = np.sign(_ORDERS[:, None] - _ORDERS)[..., None] / 2 + 0.5
        first = np.array([(terms * share).sum(axis=(0, 1)) for share in (sideways, 1 - sideways)])
        second = 2 * math.pi * projection.fluxes[:, None] / best**2
        errors[k] = projection.area * largest * (resistivities[patch.area] * first / best + second)
    return errors
