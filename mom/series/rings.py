"""Round metal as graded rings. A ring's current is uniform through its thickness.

Round the ring it is a Fourier series: the limit of many sectors, whose circulant matrix the harmonics make
diagonal. So each harmonic is a small system of its own, condensed to the moments that it shows outside.
Inductances here are in units of μ0/2π, and `rate` is s·σ·μ0/2π.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, RealArray
from ..parameters import RING_STEP


def ring_radii(inner: float, outer: float, finest: float, two_sided: bool, level: int) -> RealArray:
    """Rising radii, graded by sinh from each surface that a field reaches."""
    depth = (outer - inner) / (2 if two_sided else 1)
    scale = min(finest, depth / 2)
    stretch = math.asinh(depth / scale)
    depths = scale * np.sinh(np.linspace(0, stretch, level * math.ceil(stretch / RING_STEP) + 1))
    radii = np.append(inner + depths[:-1] if two_sided else [], outer - depths[::-1])
    radii[0] = max(inner, 1e-9 * outer)
    return radii


@dataclass(frozen=True, eq=False)
class _Modes:
    """(1/area + rate·L)⁻¹ in diagonal form, and how the rings couple to two ports."""

    delays: RealArray
    shapes: RealArray
    ports: RealArray

    @classmethod
    def of(cls, inductance: RealArray, areas: RealArray, ports: RealArray) -> _Modes:
        root = np.sqrt(areas)
        delays, vectors = np.linalg.eigh(inductance * np.outer(root, root))
        shapes = root[:, None] * vectors
        return cls(delays, shapes, shapes.T @ ports)

    def admittance(self, rate: ComplexArray) -> ComplexArray:
        """Between the ports, over σ, as [frequency, 2, 2]."""
        pairs = (self.ports[:, :, None] * self.ports[:, None, :]).reshape(-1, 4)
        return np.asarray((1 / (1 + rate[:, None] * self.delays) @ pairs).reshape(-1, 2, 2))

    def currents(self, rate: complex, drive: ComplexArray) -> ComplexArray:
        """Each ring's current over σ, for a drive [port, column]."""
        return np.asarray(self.shapes @ (self.ports @ drive / (1 + rate * self.delays)[:, None]))


class Rings:
    """One disc or tube. Its ports are the field from outside, and the field from within the bore."""

    def __init__(self, radii: RealArray, permeability: float, harmonics: int) -> None:
        self.radii = radii
        self.areas = np.pi * np.diff(radii) * (radii[1:] + radii[:-1])
        self._permeability = permeability
        self._logs = np.log(radii / radii[-1])
        self._widths = np.log1p(np.diff(radii) / radii[:-1])
        self._harmonics = [self._harmonic(order) for order in range(1, harmonics + 1)]

    def series(self, rate: ComplexArray) -> ComplexArray:
        """The internal impedance over sμ0/2π, between the metal's own current and that in its bore.

        It is what remains beyond a sheet of current on the outer rim.
        """
        (own, shared), (_, bore) = self._axial.admittance(rate).transpose(1, 2, 0)
        wall = -(self._permeability - 1) * self._logs[0]
        entries = [[1 / (rate * own), shared / own], [shared / own, rate * (shared**2 / own - bore) + wall]]
        return np.array(entries).transpose(2, 0, 1)

    def responses(self, rate: ComplexArray) -> ComplexArray:
        """The outward and inward moments for unit applied harmonics, as [frequency, harmonic, 2, 2]."""
        parts = [static - rate[:, None, None] * modes.admittance(rate) for static, modes in self._harmonics]
        return np.array(parts).reshape(-1, len(rate), 2, 2).swapaxes(0, 1)

    def axial_densities(self, rate: complex, own: ComplexArray, bore: ComplexArray) -> ComplexArray:
        """The mean J of each ring as [ring, column], for these total currents."""
        (direct, shared), _ = self._axial.admittance(np.array([rate]))[0]
        drive = np.array([(own + rate * shared * bore) / direct, -rate * bore])
        return np.asarray(self._axial.currents(rate, drive) / self.areas[:, None])

    def harmonic_densities(self, rate: complex, order: int, applied: ComplexArray) -> ComplexArray:
        """The amplitude of J in each ring as [ring, column], for a potential applied[port, column]."""
        return np.asarray(
            -2 * rate * self._harmonics[order - 1][1].currents(rate, applied) / self.areas[:, None]
        )

    def _integral(self, power: int) -> RealArray:
        """∫ r^(power − 1) dr across each ring, scaled to an outer radius of 1."""
        return np.asarray(-np.expm1(-power * self._widths) / power) if power else self._widths

    @cached_property
    def _axial(self) -> _Modes:
        """Harmonic 0, whose kernel is ln(b / the larger radius)."""
        ratio, area = np.exp(-2 * self._widths), self._integral(2)
        second, fourth = ((self._integral(k) - ratio ** (k // 2) * self._widths) / k for k in (2, 4))
        mean = second / area - self._logs[1:]
        inductance = np.minimum.outer(mean, mean)
        np.fill_diagonal(inductance, (fourth - ratio * second) / area**2 - self._logs[1:])
        ports = np.column_stack([np.ones(len(mean)), self._permeability * mean])
        return _Modes.of(self._permeability * inductance, self.areas, ports)

    def _harmonic(self, order: int) -> tuple[RealArray, _Modes]:
        """The kernel is (smaller radius / larger)^m / m. Magnetic metal adds a sheet on each rim."""
        logs, ratio, area = self._logs, np.exp(-2 * self._widths), self._integral(2)
        outward, inward = self._integral(order + 2) / area, ratio * self._integral(order - 2) / area
        gaps = np.exp(order * np.minimum(logs[1:, None] - logs[:-1], 0))
        upper = np.triu(outward[:, None] * gaps * inward, 1)
        own = 2 * (self._integral(4) - ratio**2 * self._integral(order - 2)) / ((order + 2) * area**2)
        kernel = (upper + upper.T + np.diag(own)) / order
        ports = np.column_stack(
            [outward * np.exp(order * logs[1:]), inward * np.exp(order * (logs[0] - logs[:-1]))]
        )

        mu, through = self._permeability, math.exp(order * logs[0])
        contrast = (mu - 1) / (mu + 1)
        sheets = np.linalg.inv(np.array([[1, contrast * through], [contrast * through, 1]]))
        inductance = mu * (kernel - contrast / order * ports @ sheets @ ports.T)
        static = contrast * order * (1 - through**2) * sheets
        return static, _Modes.of(inductance, self.areas / 2, (1 + contrast) * ports @ sheets)
