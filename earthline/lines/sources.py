"""The waveforms that drive a transient, each known by its Laplace transform."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray
from ..errors import InputError
from .arguments import Quantity, positive, unknown

WAVEFORMS = ("step", "ramp", "double-exponential")
# The standard lightning impulse of IEC 60060-1.
_FRONT, _TAIL = 1.2e-6, 50e-6


class Waveform(ABC):
    """A source of peak 1 that is zero before t = 0."""

    @property
    def rise(self) -> float | None:
        """The time that the samples must resolve; None for a jump, which none can."""
        return None

    @abstractmethod
    def transform(self, s: ComplexArray) -> ComplexArray:
        """The Laplace transform at each s."""


@dataclass(frozen=True)
class Step(Waveform):
    def transform(self, s: ComplexArray) -> ComplexArray:
        return np.asarray(1 / s)


@dataclass(frozen=True)
class Ramp(Waveform):
    """Rises evenly to 1 at `front`, and stays there."""

    front: float

    @property
    def rise(self) -> float:
        return self.front

    def transform(self, s: ComplexArray) -> ComplexArray:
        return np.asarray(-np.expm1(-s * self.front) / (self.front * s**2))


@dataclass(frozen=True)
class DoubleExponential(Waveform):
    """exp(−αt) − exp(−βt), scaled to a peak of 1. The rates are in 1/s."""

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        if not 0 < self.alpha < self.beta < math.inf:
            raise InputError("a double exponential needs 0 < alpha < beta")

    @classmethod
    def impulse(cls, front: float, tail: float) -> DoubleExponential:
        """The wave of this front time and time to half value, as IEC 60060-1 measures a lightning impulse."""
        from scipy.optimize import brentq

        def shape(exponent: float) -> float:
            unit_front, unit_tail = cls(1.0, 1 + math.exp(exponent))._times()
            return unit_tail / unit_front

        lowest, highest = -7.0, 20.0
        if not shape(lowest) < tail / front < shape(highest):
            raise InputError(
                f"tail: a double exponential's tail is {shape(lowest):.2f} to {shape(highest):.0e} times "
                f"its front, not {tail / front:.3g}"
            )
        ratio = 1 + math.exp(brentq(lambda exponent: shape(exponent) - tail / front, lowest, highest))
        alpha = cls(1.0, ratio)._times()[1] / tail
        return cls(alpha, alpha * ratio)

    @property
    def rise(self) -> float:
        return 2 / self.beta

    def transform(self, s: ComplexArray) -> ComplexArray:
        return np.asarray(
            (self.beta - self.alpha) / ((s + self.alpha) * (s + self.beta) * self._value(self._crest))
        )

    @property
    def _crest(self) -> float:
        return math.log(self.beta / self.alpha) / (self.beta - self.alpha)

    def _value(self, time: float) -> float:
        return math.exp(-self.alpha * time) - math.exp(-self.beta * time)

    def _times(self) -> tuple[float, float]:
        """The front is the line through the 30 % and 90 % points; the tail counts from that line's foot."""
        from scipy.optimize import brentq

        def when(share: float, start: float, stop: float) -> float:
            level = share * self._value(self._crest)
            return float(
                brentq(lambda time: self._value(time) - level, start, stop, xtol=1e-12 * self._crest)
            )

        early, late = when(0.3, 0, self._crest), when(0.9, 0, self._crest)
        front = (late - early) / 0.6
        return front, when(0.5, self._crest, 10 / self.alpha) - (early - 0.3 * front)


def waveform_of(kind: str | Waveform, front: Quantity | None, tail: Quantity | None) -> Waveform:
    """The waveform of this name. A time that it has no use for is refused."""
    if not isinstance(kind, Waveform) and kind not in WAVEFORMS:
        raise unknown("waveform", "waveform", kind, WAVEFORMS)
    if tail is not None and kind != "double-exponential":
        raise InputError("tail: only the waveform 'double-exponential' has one")
    if front is not None and kind not in ("ramp", "double-exponential"):
        raise InputError("front: only the waveforms 'ramp' and 'double-exponential' have one")
    rise = _FRONT if front is None else positive(front, "time", "front")
    if kind == "double-exponential":
        return DoubleExponential.impulse(rise, _TAIL if tail is None else positive(tail, "time", "tail"))
    return kind if isinstance(kind, Waveform) else Ramp(rise) if kind == "ramp" else Step()
