"""Why OpenDSS prints other numbers for a cross-section than `carson-simplified` gives for its case."""

from __future__ import annotations

from collections.abc import Iterator

from .circuit import Circuit
from .cross_section import CrossSection
from .line import CARSON, DERI, FULL_CARSON
from .objects import METRES

# OpenDSS uses the GMR only strictly between these frequencies.
_GMR_BAND = (40.0, 1000.0)


def model_notes(section: CrossSection, circuit: Circuit) -> Iterator[str]:
    """The earth model that OpenDSS uses, unless it is the simplified Carson that the script asks for."""
    used, line = section.constants.model, section.line
    asked = line.model if line else circuit.default_model
    if used == asked == CARSON:
        return
    subject = f"OpenDSS computes {line or section.element} with earthmodel={used}"
    if used != asked:
        cause = (
            "gives a Line with a spacing the model of whatever it computed before"
            if line and line.spacing
            else "keeps the matrices of an earlier like=, Solve, or Line of the same geometry"
        )
        subject += f", though the script asks for {asked}, since DSS C-API 0.14.5 {cause}"
    elif used == DERI:
        subject += ", its default"
    if used == DERI:
        wires = {str(p.data): p.data for p in section.constants.positions if p.data}
        name, wire = max(wires.items(), key=lambda item: abs(item[1].values["rac"] - item[1].values["rdc"]))
        rdc, rac = (
            wire.values[key] / METRES[wire.units.get("runits", "none")] * 1e3 for key in ("rdc", "rac")
        )
        yield (
            f"{subject}. That model reads Rdc and adds a solid wire's skin effect, whereas the case has Rac "
            f"({name}: Rdc {rdc:.4g}, Rac {rac:.4g} Ω/km), so R differs; -m deri has the same earth return"
        )
    elif used == FULL_CARSON:
        yield (
            f"{subject}; -m carson gives the same, unless the line is so high, or the frequency so great, "
            "that OpenDSS's four terms of Carson's series fall short"
        )
    else:
        yield f"{subject}; -m carson-simplified gives the same"


def frequency_notes(hertz: float) -> Iterator[str]:
    """What OpenDSS does otherwise at the case's frequency."""
    if not _GMR_BAND[0] < hertz < _GMR_BAND[1]:
        yield (
            f"at {hertz:g} Hz OpenDSS prints another X: at {_GMR_BAND[0]:g} Hz and below, and from "
            f"{_GMR_BAND[1]:g} Hz up, it drops the GMR and takes a solid wire of the same radius. "
            "The case keeps the GMR, which allows for the strands"
        )


def base_frequency_notes(section: CrossSection, circuit: Circuit, last_solution: float) -> Iterator[str]:
    """Other frequencies in the script, which a reader might take for the base frequency."""
    base, line = circuit.base_frequency, section.line
    if others := [f"{key}={hertz:g}" for key, hertz in circuit.source_frequencies.items() if hertz != base]:
        yield (
            f"a source has {others[0]}, but OpenDSS computes lines at the base frequency, {base:g} Hz; "
            "Set DefaultBaseFrequency or --frequency gives another"
        )
    if last_solution != base:
        yield (
            f"the scripts leave OpenDSS solving at {last_solution:g} Hz, and it prints its matrices there; "
            f"the case is at the base frequency, {base:g} Hz, unless --frequency gives another"
        )
    if line and line.base_frequency != base:
        yield (
            f"{line} has a basefreq of {line.base_frequency:g} Hz, so OpenDSS prints its cmatrix times "
            f"{base:g}/{line.base_frequency:g}; it solves with the case's C, at {base:g} Hz"
        )


def order_notes(section: CrossSection) -> Iterator[str]:
    """Edits that come too late for OpenDSS to see them."""
    line, constants = section.line, section.constants
    if constants.positions != section.current:
        yield (
            f"OpenDSS computes {line or section.element} at {constants.place}, and misses the later edits of "
            "its wires or positions. The case leaves them out too; to have them, move them before that line"
        )
    elif late := [
        other for other in section.lines if other.constants and other.constants.positions != section.current
    ]:
        yield f"in OpenDSS {late[0]} misses the last edits of its geometry; --geometry {late[0]} gives that"
    if line and line.rescaled:
        yield (
            f"the length of {line} is given after it is solved; OpenDSS keeps its whole impedance, and so "
            "prints other values per length if that length is new"
        )
    if line and line.replaced:
        yield f"{line.replaced} may give {line} other impedances in OpenDSS; the case has its geometry"
