"""Wait's modal equation for thin wires above flat, layered soil (Wait 1972).

A mode goes as exp(−γz). With η² = γ0² − γ² and u = √(λ² + η²), its currents are a null vector of

    M = 2π·Z_internal/sμ0 + Λ + S1 − (γ/γ0)²·(Λ + S2),        Λ = K0(ηd) − K0(ηD).

S1 and S2 are 2∫ K(u)·exp(−Hu)·cos(xλ) dλ from 0 to ∞, with the kernels of Carson and of Wise taken at u in
place of λ. Every square root has a positive real part, so a root of M is a wave that dies out away from the
line. The unknown is the excess w = (γ/γ0)² − 1, which keeps its digits in a mode that is nearly TEM.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from ...arrays import ComplexArray, RealArray
from ...constants import EPS0, MU0
from ...model.soil import Soil
from ..geometry import Geometry
from ..parameters import (
    DIFFERENCE_STEP,
    MOST_BISECTIONS,
    PANEL_NODES,
    PANEL_PHASE,
    PANEL_RATIO,
    PANEL_TAIL,
    QUADRATURE_DECAY,
)
from ..thin_wire.base import outer_pairs, potential_coefficients, series_impedance

_NODES, _WEIGHTS = legendre.leggauss(PANEL_NODES)
# From the values at the nodes to the last two Legendre coefficients.
_TAIL = np.linalg.inv(legendre.legvander(_NODES, PANEL_NODES - 1))[-2:].T


class OnBranchCut(ArithmeticError):
    """A pole or a branch point of the kernel lies on the path of integration."""


class ModalEquation:
    """M at one frequency in Hz."""

    def __init__(self, geometry: Geometry, frequency: float) -> None:
        s = np.array([2j * math.pi * frequency])
        self._wavenumber = 2 * math.pi * frequency * math.sqrt(MU0 * EPS0)
        self._earth = None if geometry.perfect else geometry.earth(s, Soil.excess_admittivity)
        outermost = geometry.hosts < 0
        self._centres, self._rows = geometry.centres[outermost], geometry.enclosed[outermost]
        self._direct = np.abs(self._centres[:, None] - self._centres) + np.diag(geometry.reaches[outermost])
        self._image = np.abs(self._centres[:, None] - self._centres.conj())
        # Metal, coatings and the inside of a cable are far thinner than a wavelength.
        nothing = np.zeros((1, len(outer_pairs(geometry).distance)), dtype=complex)
        self._inner_series = series_impedance(geometry, s, nothing)[0] * 2 * math.pi / (s[0] * MU0)
        self._inner_shunt = potential_coefficients(geometry, nothing)[0]

    def linearised_roots(self, excess: complex) -> ComplexArray:
        """The roots of M's tangent at this w, one for each row: a step of Newton's method."""
        matrix, slope, _ = self._tangent(excess)
        return np.asarray(excess - np.linalg.eigvals(np.linalg.solve(slope, matrix)))

    def excitation(self, root: complex) -> float:
        """The current that a source in the wires drives into this mode, over that into a TEM mode.

        It is the size of the residue of M⁻¹, over what that would be if M were linear in w.
        """
        matrix, slope, tem_slope = self._tangent(root)
        currents = np.linalg.svd(matrix)[2][-1].conj()
        return float(np.linalg.norm(tem_slope @ currents) / np.linalg.norm(slope @ currents))

    def _tangent(self, excess: complex) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """M, dM/dw, and the −P of a TEM line that stands for dM/dw."""
        step = DIFFERENCE_STEP * excess
        both = np.array([excess, excess + step])
        eta = self._wavenumber * np.sqrt(both)[:, None, None]
        air = special.kv(0, eta * self._direct) - special.kv(0, eta * self._image)
        here, beside = self._rows.T @ (self._ground(both) - both[:, None, None] * air) @ self._rows
        matrix = self._inner_series - (1 + excess) * self._inner_shunt + here
        slope = (beside - here) / step - self._inner_shunt
        return matrix, slope, -self._inner_shunt - self._rows.T @ air[0] @ self._rows

    def _ground(self, excesses: ComplexArray) -> ComplexArray:
        """S1 − (γ/γ0)²·S2 as [w, wire, wire], on the panels of the first w."""
        if self._earth is None:
            return np.zeros((len(excesses), *self._direct.shape), dtype=complex)
        nodes, weights = self._rule(excesses[0])
        # exp(−Hu)·cos(xλ) is a sum of two products of one factor for each wire.
        angles = np.outer(self._centres.real - self._centres.real.mean(), nodes)
        waves, sums = np.array([np.cos(angles), np.sin(angles)]), []
        for excess in excesses:
            decay, kernel = self._kernel(nodes, excess)
            factors = waves * np.exp(-np.outer(self._centres.imag, decay))
            sums.append(((factors * (2 * weights * kernel)) @ factors.swapaxes(1, 2)).sum(axis=0))
        return np.array(sums)

    def _kernel(self, nodes: RealArray, excess: complex) -> tuple[ComplexArray, ComplexArray]:
        """u and the kernel, as the sum of a TE and a TM wave."""
        assert self._earth is not None
        square = self._wavenumber**2
        decay = np.sqrt(nodes**2 + square * excess)
        surface = self._earth.tm_impedance(decay)[0]
        te, tm = 1 / (decay + self._earth.te_admittance(decay)[0]), decay * surface / (decay + surface)
        return decay, (nodes**2 * te - (1 + excess) * tm) / (nodes**2 + square * (1 + excess))

    def _rule(self, excess: complex) -> tuple[RealArray, RealArray]:
        """Gauss panels on the real λ axis, bisected towards the kernel's poles and branch points.

        Those lie on both sides of the axis, so the path cannot be turned away from them.
        """
        eta, sums = self._wavenumber * abs(excess) ** 0.5, 2 * self._centres.imag
        first, last = min(eta, 1 / sums.max()) / 2, eta + QUADRATURE_DECAY / sums.min()
        edges = np.union1d(
            np.geomspace(first, last, 2 + int(math.log(last / first, PANEL_RATIO))),
            np.linspace(0, last, 2 + int(last * np.ptp(self._centres.real) / PANEL_PHASE))[:-1],
        )
        middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        kept, size = [], None
        for _ in range(MOST_BISECTIONS):
            nodes, weights = middles[:, None] + halves[:, None] * _NODES, halves[:, None] * _WEIGHTS
            decay, kernel = self._kernel(nodes.ravel(), excess)
            values = (kernel * np.exp(-np.outer([sums.min(), sums.max()], decay))).reshape(2, *nodes.shape)
            size = size or np.abs(values[0] * weights).sum()
            rough = np.abs(values @ _TAIL).max(axis=(0, 2)) * halves > PANEL_TAIL * size
            kept.append(np.array([nodes[~rough].ravel(), weights[~rough].ravel()]))
            if not rough.any():
                nodes, weights = np.concatenate(kept, axis=1)
                return nodes, weights
            halves = np.repeat(halves[rough] / 2, 2)
            middles = np.repeat(middles[rough], 2) + halves * np.tile([-1, 1], rough.sum())
        raise OnBranchCut
