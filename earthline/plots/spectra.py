"""Modes, passivity, sequence values and coupling against frequency."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..arrays import ComplexArray, RealArray
from ..lines.induction import Coupling
from ..lines.nodal import Passivity
from ..lines.propagation import DECIBELS_PER_NEPER, ModeErrors, Modes, Waves
from ..lines.sequence import Circuits
from .overlay import method_label, overlaid, sweep
from .style import Pens, colour, fit_scale, frequency_axis, new_figure


def modes(answers: Waves | Iterable[Waves]) -> Figure:
    """Each mode's attenuation and velocity; its Yc and propagation function too, if all come from Z and Y."""
    drawn = overlaid(answers, Waves, lambda line: line.conductors, "rows")  # type: ignore[type-abstract]
    panels: dict[str, Callable[[Any], RealArray]] = {
        "attenuation (dB/km)": lambda line: 1e3 * DECIBELS_PER_NEPER * line.attenuation,
        "velocity (m/µs)": lambda line: 1e-6 * line.velocity,
    }
    if len(full := [line for line in drawn if isinstance(line, Modes)]) == len(drawn):
        panels["|Yc| (mS)"] = lambda line: 1e3 * np.abs(line.modal_admittance)
        if length := overlaid(full, Modes, lambda line: line.length, "rows and length")[0].length:
            panels[f"|H| over {length:g} m (V/V)"] = lambda line: np.abs(line.modal_propagation_function())
    return sweep("Modes", drawn, panels, _mode_names(drawn[0]), "mode")


def mode_errors(answers: ModeErrors | Iterable[ModeErrors]) -> Figure:
    """The error of each mode's attenuation and velocity, with its sign."""
    drawn = overlaid(
        answers, ModeErrors, lambda line: (line.conductors, line.reference.title), "rows and reference"
    )
    panels: dict[str, Callable[[ModeErrors], RealArray]] = {
        "error of attenuation (%)": lambda line: 100 * line.attenuation_error,
        "error of velocity (%)": lambda line: 100 * line.velocity_error,
    }
    return sweep(f"Modes against {drawn[0].reference.title}", drawn, panels, _mode_names(drawn[0]), "mode")


def _mode_names(line: Waves) -> list[str]:
    return [f"mode {k + 1}" for k in range(len(line.conductors))]


def phase_domain(answers: Modes | Iterable[Modes]) -> Figure:
    """The first column of the characteristic admittance and of the propagation function."""
    drawn = overlaid(answers, Modes, lambda line: (line.conductors, line.length), "rows and length")
    panels: dict[str, Callable[[Modes], RealArray]] = {
        "|Yc| (mS)": lambda line: 1e3 * np.abs(line.characteristic_admittance[:, :, 0])
    }
    if length := drawn[0].length:
        panels[f"|H| over {length:g} m (V/V)"] = lambda line: np.abs(line.propagation_function()[:, :, 0])
    names = drawn[0].conductors
    return sweep(
        "Waves in the phase domain", drawn, panels, [f"{name} – {names[0]}" for name in names], "entry"
    )


def passivity(answers: Passivity | Iterable[Passivity]) -> Figure:
    """The least eigenvalue of the nodal conductance, with a cross wherever it is negative."""
    drawn = overlaid(answers, Passivity, lambda line: line.length, "length")
    figure, (axes,) = new_figure(f"Passivity of {drawn[0].length:g} m of line", panel=(7.0, 4.0))
    pens = Pens([""], [method_label(line) for line in drawn])
    for hue, line in enumerate(drawn):
        order = np.argsort(line.frequency)
        pens.draw(axes, line.frequency[order], np.abs(line.margin[order]), 0, hue)
        failing = np.isin(line.frequency, line.failures)
        axes.plot(line.frequency[failing], -line.margin[failing], "x", color=colour(hue))
    frequency_axis(axes, "|least eigenvalue of Re Y| (S)")
    fit_scale(axes)
    passive = all(line.passive for line in drawn)
    axes.set_title("passive throughout" if passive else "× negative: not passive", fontsize="medium")
    pens.add_legend(figure)
    return figure


def circuits(answers: Circuits | Iterable[Circuits]) -> Figure:
    """Each circuit's sequence impedances, surge impedance and natural load."""
    drawn = overlaid(answers, Circuits, lambda line: (line.circuits, line.voltage), "circuits and voltage")
    panels: dict[str, Callable[[Circuits], RealArray]] = {
        "|Z1| (Ω/km)": lambda line: 1e3 * np.abs(line.Z1),
        "|Z0| (Ω/km)": lambda line: 1e3 * np.abs(np.diagonal(line.Z0, axis1=1, axis2=2)),
        "surge impedance (Ω)": lambda line: line.surge_impedance,
    }
    if None not in drawn[0].voltage:
        panels["natural load (MW)"] = lambda line: 1e-6 * line.natural_load
    return sweep(
        "Ideally transposed circuits", drawn, panels, [f"circuit {k}" for k in drawn[0].circuits], "circuit"
    )


def coupling(answers: Coupling | Iterable[Coupling]) -> Figure:
    """The EMF, open-circuit voltage and short-circuit current of each victim."""
    drawn = overlaid(answers, Coupling, _coupling_signature, "victims and loading")
    first = drawn[0]
    panels = {
        label: _size_of(name, scale)
        for name, label, scale in (
            ("emf", "induced EMF (V/km)", 1e3),
            ("open_voltage", "open-circuit voltage (V)", 1.0),
            ("short_current", "short-circuit current (mA/km)", 1e6),
        )
        if getattr(first, name) is not None
    }
    return sweep("RMS coupling", drawn, panels, first.victims, "victim")


def _coupling_signature(line: Coupling) -> object:
    return line.victims, line.emf is None, line.open_voltage is None


def _size_of(name: str, scale: float) -> Callable[[Coupling], RealArray]:
    def size(line: Coupling) -> RealArray:
        phasors: ComplexArray = getattr(line, name)
        return np.asarray(scale * np.abs(phasors))

    return size
