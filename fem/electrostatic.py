"""Capacitance from Laplace's equation, ∇·ε∇φ = 0 in the insulators, with all soil at zero volts.

C_ij is the energy ∫ ε ∇φ_i·∇φ_j, which is stationary, and so errs only by the square of the field's error.
"""

from __future__ import annotations

import numpy as np

from ..constants import EPS0
from .assembly import Space, factor
from .domain import Domain
from .mesh.triangles import Triangles


class Electrostatic:
    """`potentials[mode, row]` is φ for 1 V on that row, and `capacitance` the Maxwell matrix.

    No flux crosses the far boundary, so in free space the charges sum to zero.
    """

    def __init__(self, domain: Domain, mesh: Triangles, order: int) -> None:
        self.space = space = Space(mesh, order)
        permittivity = np.array([region.permittivity or 0.0 for region in domain.regions])
        stiffness = space.stiffness(EPS0 * permittivity[mesh.regions])
        free = np.ones(space.size, dtype=bool)
        free[space.cell_dofs[~domain.insulating[mesh.regions]]] = False
        # A constant needs only the vertex modes.
        self.potentials = np.zeros((space.size, len(domain.case.rows)))
        for row, conductor in enumerate(domain.case.rows):
            self.potentials[space.cell_dofs[mesh.regions == domain.metal_region(conductor), :3], row] = 1
        rows = stiffness[free]
        self.potentials[free] = factor(rows[:, free])(-(rows @ self.potentials))
        energy = self.potentials.T @ (stiffness @ self.potentials)
        self.capacitance = (energy + energy.T) / 2
        self.unknowns = int(free.sum())
