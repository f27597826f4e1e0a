"""A method of your own. Try: earthline --plugin complex_image.py conform -m complex-image"""

import numpy as np

import earthline
from earthline.constants import EPS0, MU0
from earthline.model import Datasheet


class ComplexImage(earthline.Method):
    name = "complex-image"
    citation = "Dubanton 1969"
    assumptions = "bare datasheet wires over flat, uniform soil, which acts as a mirror at a complex depth"

    def refusal(self, case):
        ground = case.ground
        if ground is None or ground.flat_level != 0 or len(ground.soils) > 1:
            return "it needs flat, uniform soil"
        if any(c.insulation or not isinstance(c.material, Datasheet) for c in case.conductors):
            return "it needs bare wires given by gmr and resistance"
        return None

    def solve(self, problem):
        wires, s = problem.case.rows, problem.s[:, None, None]
        x, y, radius = np.array([(w.x, w.y, w.shape.radius) for w in wires]).T
        offset, heights = x[:, None] - x, y[:, None] + y
        distance = np.hypot(offset, y[:, None] - y) + np.diag(radius)
        depth = 1 / np.sqrt(s * MU0 * problem.case.ground.soils[0].excess_admittivity(s))
        Z = s * MU0 / (2 * np.pi) * np.log(np.sqrt((heights + 2 * depth) ** 2 + offset**2) / distance)
        for k, wire in enumerate(wires):
            Z[:, k, k] += wire.material.internal_impedance(radius[k], problem.s)
        P = np.log(np.hypot(heights, offset) / distance) / (2 * np.pi * EPS0)
        return earthline.Solution(Z, s * np.linalg.inv(P))


COMPLEX_IMAGE = earthline.register_method(ComplexImage())
