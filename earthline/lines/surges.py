"""Travelling waves on a line, by the numerical Laplace transform."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..case import Case
from ..constants import EPS0, MU0
from ..errors import InputError, UnsupportedError, library_faults
from ..method import Method, Progress
from ..reduction import Reduction
from ..result import Result
from ..solving import build_problem, checked, emit_warnings
from ..tables.columns import Column, Table
from ..units import parse_quantity
from .arguments import MATRIX_ADVICE, Quantity, positive
from .base import LineQuantity
from .laplace import Transform
from .nodal import least_loss, passivity_margin
from .rational_fit import continued
from .sources import Waveform, waveform_of
from .telegrapher import ModalDecomposition
from .terminations import Boundary, Terminals, Terminations, end_voltages

TRANSIENT_RTOL = 1e-3
# With fewer than the fewest samples, the transform's own error passes 1e-3.
_FEWEST, _USUAL, _MOST_BY_DEFAULT, _MOST = 256, 2048, 16384, 262144
_LIGHT = 1 / math.sqrt(MU0 * EPS0)
_MOST_ENTRIES = 30_000_000
# The window smears a front over about two steps.
_STEPS_PER_CROSSING, _STEPS_PER_RISE = 40, 10


@dataclass(frozen=True, eq=False)
class Transient(LineQuantity):
    """The voltages `sending` and `receiving` in V at the two ends of a line, as [time, conductor].

    `time` is in s, as [time]. `source` names what was driven, and `length` is in m.
    """

    method: str
    conductors: tuple[str, ...]
    time: RealArray
    sending: RealArray
    receiving: RealArray
    source: str
    length: float
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    formulation: str | None = None

    _plot_function = "transients"

    def table(self) -> Table:
        columns = [Column("time", self.time, "µs", 1e6)]
        for end, volts in (("sending", self.sending), ("receiving", self.receiving)):
            columns += [Column(f"{end} {name}", volts[:, k], "V") for k, name in enumerate(self.conductors)]
        return self._table(
            f"Transient by {self.title} on {self.length:g} m, driven at {self.source}", columns
        )

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            source=self.source,
            length=self.length,
            time=self.time,
            conductors=self.conductors,
            sending=self.sending,
            receiving=self.receiving,
        )


def transient(
    line: Case | Result,
    method: str | Method | None = None,
    *,
    source: str,
    length: Quantity,
    duration: Quantity,
    waveform: str | Waveform = "step",
    amplitude: Quantity = 1.0,
    front: Quantity | None = None,
    tail: Quantity | None = None,
    source_resistance: Quantity = 0.0,
    sending: Terminations = "open",
    receiving: Terminations = "open",
    samples: int | None = None,
    reduce: str | None = None,
    rtol: float = TRANSIENT_RTOL,
    progress: Progress | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Transient:
    """The voltages at both ends of a line that is driven at its sending end.

    Args:
        line: A case, or a result that carries one, is solved at the transform's complex frequencies. Any
            other
            result is continued there by a rational fit.
        method, progress, settings: As for `earthline.solve`, with the settings as a mapping.
        source: The conductor, bundle or phase that is driven.
        length, duration: Of the line in m, and of the result in s.
        waveform: "step" (the default), "ramp", "double-exponential" or a `Waveform`.
        amplitude: The source's peak in V; 1 by default.
        front, tail: In s; 1.2 µs and 50 µs by default.
        source_resistance: In Ω; 0 by default.
        sending, receiving: The terminations: "open" (the default), "short", a resistance in Ω, or those by
            name, with "*" for the rest.
        samples: Of the transform; by default 2,048 to 16,384, as the line and the front need.
        reduce: "phase" merges bundles and earths the earth wires all along; None by default.
        rtol: The relative tolerance of Z and Y; 1e-3 by default.
    """
    metres, seconds = positive(length, "length", "length"), positive(duration, "time", "duration")
    shape, volts = waveform_of(waveform, front, tail), parse_quantity(amplitude, "voltage", "amplitude")
    behind = parse_quantity(source_resistance, "resistance", "source_resistance")
    if behind < 0:
        raise InputError(f"source_resistance: must not be negative, not {source_resistance}")
    if isinstance(line, Result) and line.case is not None:
        method, reduce, line = method or line.method, reduce or line.reduction, line.case
    terminals = _terminals(line, method, reduce)
    near = Boundary.of(terminals, sending, "sending", (terminals.find(source, "source"), behind))
    far = Boundary.of(terminals, receiving, "receiving")
    size = len(line.rows if isinstance(line, Case) else line.conductors)
    transform, notes = _sampling(seconds, samples, metres, shape, size)

    with library_faults("the transient cannot be found", MATRIX_ADVICE):
        if isinstance(line, Result):
            name, (impedance, admittance, caveats) = line.method, continued(line, transform.s)
            converged, formulation = line.converged, line.formulation
        else:
            solver, problem = build_problem(
                line, method, s=transform.s, rtol=rtol, reduce=reduce, progress=progress, settings=settings
            )
            solution = checked(solver, problem, solver.solve(problem))
            name, caveats, converged = solver.name, solution.warnings, problem.converged(solution)
            formulation = line.formulation or solver.formulations[0]
            impedance = problem.reduction.series(solution.impedance)
            admittance = problem.reduction.shunt(solution.admittance)
        notes += _activity(name, transform.s, impedance, admittance, metres)
        spectrum = (
            end_voltages(impedance, admittance, metres, near, far) * shape.transform(transform.s)[:, None]
        )
        at_near, at_far = np.split(transform.invert(spectrum), 2, axis=1)
    notes += [*caveats, *(_precursor(name, transform, metres, at_far) if isinstance(line, Case) else ())]
    surge = Transient(
        name,
        terminals.rows,
        transform.time,
        volts * at_near,
        volts * at_far,
        source,
        metres,
        tuple(notes),
        converged,
        formulation,
    )
    emit_warnings(surge.warnings)
    return surge


def _terminals(line: Case | Result, method: str | Method | None, reduce: str | None) -> Terminals:
    if isinstance(line, Result):
        if method is not None or reduce is not None:
            raise InputError("this result has no case, so it can be neither solved by a method nor reduced")
        return Terminals.named(line.conductors)
    if not isinstance(line, Case):
        raise InputError(f"line: expected a Case or a Result, not {line!r}")
    if reduce == "sequence":
        raise InputError("reduce: a transient has rows for conductors or phases, not for sequences")
    return Terminals.of(line) if reduce is None else Terminals.named(Reduction.of(line, reduce).names)


def _sampling(
    duration: float, samples: int | None, length: float, waveform: Waveform, size: int
) -> tuple[Transform, list[str]]:
    """The transform, by default fine enough for the line's crossing time and the source's front."""
    details = [("light takes to cross the line", length / _LIGHT, _STEPS_PER_CROSSING)]
    if waveform.rise is not None:
        details.append(("the source takes to rise", waveform.rise, _STEPS_PER_RISE))
    if samples is None:
        wanted = Transform(duration, 1).window / min(time / steps for _, time, steps in details)
        samples = 2 ** math.ceil(math.log2(min(max(wanted, _USUAL), _MOST_BY_DEFAULT)))
    most = min(_MOST, _MOST_ENTRIES // size**2)
    if not isinstance(samples, numbers.Integral) or not _FEWEST <= int(samples) <= most:
        raise InputError(
            f"samples: must be a whole number from {_FEWEST} to {most:,} for this line, not {samples!r}"
        )
    transform = Transform(duration, int(samples))
    return transform, [
        f"the time step of {transform.step:.3g} s blurs the {time:.3g} s that {event}; "
        "take more samples or a shorter duration"
        for event, time, steps in details
        if time < transform.step * steps / 4
    ]


def _activity(
    method: str, s: ComplexArray, impedance: ComplexArray, admittance: ComplexArray, length: float
) -> list[str]:
    """Refuse waves that grow, which would come out as nonsense, and warn of a line that makes power.

    Z or Y alone may make power, as with a negative G, while the line as a whole makes none.
    """
    suspect = np.minimum(least_loss(impedance), least_loss(admittance)) <= 0
    s, impedance, admittance = s[suspect], impedance[suspect], admittance[suspect]
    growing = s[(ModalDecomposition.of(impedance, admittance).gamma.real <= 0).any(axis=1)]
    if len(growing):
        raise UnsupportedError(
            f"by {method} the line is not passive: a wave grows at {growing[0].imag / (2 * math.pi):.3g} Hz, "
            "which this transient reaches; use another method, fewer samples or a longer duration"
        )
    active = s[passivity_margin(impedance, admittance, length)[1]].imag / (2 * math.pi)
    if not len(active):
        return []
    return [
        f"by {method} this length of line is not passive between {active[0]:.3g} and {active[-1]:.3g} Hz, "
        "though every wave decays; with ends that absorb nothing, ringing there may grow"
    ]


def _precursor(method: str, transform: Transform, length: float, receiving: RealArray) -> list[str]:
    """A formula for low frequencies, stretched to high ones, lets a wave outrun light."""
    early = np.abs(receiving[transform.time < length / _LIGHT - 10 * transform.step]).max(initial=0)
    if early < 2e-3:
        return []
    return [
        f"by {method}, {early:.1%} of the source arrives before light could: the method does not hold at "
        "this transient's frequencies; use one that does, such as exact or deri"
    ]
