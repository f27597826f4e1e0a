"""The numerical inverse Laplace transform, with odd sampling, Wedepohl's damping and a Hann window W.

f(t) = (2/T)·exp(ct)·Re Σ W(k)·F(c + jω_k)·exp(jω_k·t), with ω_k = (2k + 1)π/T (Moreno and Ramirez 2008).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray, RealArray

# The damping is undone by exp(ct), which leaves the last fifth of the window to the errors.
_WINDOW_OVER_DURATION = 1.25


@dataclass(frozen=True)
class Transform:
    """`samples` values of F(s) give f(t) from 0 to `duration` (Moreno and Ramirez 2008)."""

    duration: float
    samples: int

    @property
    def window(self) -> float:
        return _WINDOW_OVER_DURATION * self.duration

    @property
    def step(self) -> float:
        return self.window / self.samples

    @property
    def damping(self) -> float:
        """c = ln(N²)/T, which leaves an alias of 1/N²."""
        return 2 * math.log(self.samples) / self.window

    @property
    def s(self) -> ComplexArray:
        """Where F is needed."""
        return np.asarray(self.damping + 1j * np.pi * (2 * np.arange(self.samples) + 1) / self.window)

    @property
    def time(self) -> RealArray:
        """From 0 to the first sample past the duration."""
        return self.step * np.arange(int(self.samples / _WINDOW_OVER_DURATION) + 2)

    def invert(self, spectrum: ComplexArray) -> RealArray:
        """f as [time, column], from F as [s, column]."""
        time = self.time[:, None]
        taper = np.cos(np.pi * (np.arange(self.samples) + 0.5) / (2 * self.samples)) ** 2
        sums = np.fft.ifft(taper[:, None] * spectrum, axis=0)[: len(time)]
        return np.asarray(
            2 / self.step * (np.exp((self.damping + 1j * np.pi / self.window) * time) * sums).real
        )
