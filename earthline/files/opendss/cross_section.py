"""Which cross-section of a script is meant, and what OpenDSS computes it from when the script has ended."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import InputError, UnsupportedError
from ...parsing.keys import suggestion
from .circuit import Circuit
from .geometry import LineConstants, LineGeometry, Position, with_wires
from .line import Line
from .objects import Element, LineSpacing, WireData

_LONGEST_LIST = 200


@dataclass(frozen=True)
class CrossSection:
    """A geometry or a line, with the `constants` that OpenDSS holds for it and its `current` definition.

    `lines` are all that have this cross-section, and `line` is the one whose constants these are, if any.
    `sources` are the objects that it is made of.
    """

    element: LineGeometry | Line
    constants: LineConstants
    current: tuple[Position, ...]
    nphases: int | None
    line: Line | None
    lines: list[Line]
    sources: list[Element]


def cross_sections(circuit: Circuit) -> dict[str, LineGeometry | Line]:
    """Each geometry by its name, and each line that has a spacing as "Line.NAME"."""
    found: dict[str, LineGeometry | Line] = {
        geometry.name: geometry for geometry in circuit.all(LineGeometry)
    }
    return found | {str(line): line for line in circuit.all(Line) if line.spacing or line.like_spaced}


def cross_section(circuit: Circuit, wanted: str | None) -> CrossSection:
    """The cross-section of this name, or the only one, once the circuit is solved at its base frequency."""
    chosen = _choose(circuit, wanted)
    circuit.solution_frequency, circuit.place = circuit.base_frequency, "the end of the scripts"
    circuit.build()
    if isinstance(chosen, Line):
        lines, definition = [chosen], _definition(chosen, circuit)
    else:
        lines, definition = (
            [line for line in circuit.all(Line) if line.geometry == chosen.name.lower()],
            chosen,
        )
    _refuse_unsupported(definition, lines)
    for user in lines:
        # An earlier Solve may have found the line's geometry or wires not yet defined.
        user.compute(circuit)
    if lines:
        current = lines[0].positions(circuit)
        line = next(
            (line for line in lines if line.constants and line.constants.positions == current), lines[0]
        )
        constants = line.constants
        assert constants
        _check_order(line, constants)
    else:
        assert isinstance(chosen, LineGeometry)
        circuit.last_model = circuit.default_model
        line, current = None, with_wires(chosen.positions, circuit)
        constants = chosen.compute(circuit.base_frequency, circuit)
    wires = [circuit.get(WireData, position.wire or "") for position in constants.positions]
    sources: list[Element] = [definition, *filter(None, (*wires, line))]
    if faults := [source.fault for source in sources if source.fault]:
        raise InputError(faults[0])
    nphases = constants.nphases if line else definition.nphases
    return CrossSection(chosen, constants, current, nphases, line, lines, sources)


def _choose(circuit: Circuit, wanted: str | None) -> LineGeometry | Line:
    found = cross_sections(circuit)
    if wanted is not None:
        lowered = {name.lower(): element for name, element in found.items()}
        name = wanted.lower()
        line = circuit.get(Line, name.removeprefix("line."))
        if chosen := lowered.get(name) or lowered.get(name.removeprefix("linegeometry.")) or line:
            return chosen
    if not found:
        reasons = [line.fault or line.without for line in circuit.all(Line) if line.fault or line.without]
        advice = reasons[0] if reasons else "name the file that holds them too"
        raise InputError(
            f"the scripts define no LineGeometry, and no Line with a spacing and wires; {advice}"
        )
    if wanted is not None:
        raise InputError(f"geometry: the scripts define none called {wanted!r}; {suggestion(wanted, found)}")
    if len(found) > 1:
        names = [f"  {name}{'  (a cable)' if found[name].cable else ''}" for name in found]
        more = ["  ... and more, which --list shows"] if len(names) > _LONGEST_LIST else []
        listing = "\n".join(names[:_LONGEST_LIST] + more)
        raise InputError(f"there are {len(found)} geometries; choose one with --geometry NAME:\n{listing}")
    return next(iter(found.values()))


def _definition(line: Line, circuit: Circuit) -> LineGeometry | LineSpacing:
    if line.replaced:
        raise InputError(f"{line}: {line.replaced} may give it other impedances; remove that command")
    if line.geometry:
        return circuit.find(LineGeometry, line.geometry)
    if line.spacing:
        return circuit.find(LineSpacing, line.spacing)
    raise InputError(
        line.fault or line.without or f"{line} has neither a geometry nor a spacing; choose one from --list"
    )


def _refuse_unsupported(definition: LineGeometry | LineSpacing, lines: list[Line]) -> None:
    for user in [definition] if isinstance(definition, LineGeometry) else lines:
        if user.cable:
            raise UnsupportedError(f"{user} uses a {user.cable}; only bare wires can be imported so far")
    if faults := [element.fault for element in (definition, *lines) if element.fault]:
        raise InputError(faults[0])
    if isinstance(definition, LineSpacing):
        if flaw := definition.flaw():
            raise InputError(f"{lines[0]}: {flaw}")
        if len(lines[0].wires) != definition.nconds:
            raise InputError(
                f"{lines[0]}: the nconds of {definition} has changed; give spacing and wires again"
            )
    for line in lines:
        if line.permittivity != 1:
            raise UnsupportedError(
                f"{line} has EpsRMedium={line.permittivity:g}, but here bare wires are in air; remove it, "
                "and multiply C by it"
            )
        if line.height_offset != lines[0].height_offset:
            raise InputError(
                f"{lines[0]} and {line} use {definition} with different HeightOffset; "
                f"choose one, as in --geometry {line}"
            )


def _check_order(line: Line, constants: LineConstants) -> None:
    if (
        constants.complete
        and constants.nphases
        and min(line.phases, len(constants.positions)) != constants.order
    ):
        raise InputError(
            f"{line} has {line.phases} conductors in OpenDSS, but matrices for {constants.order}: "
            "nconds, nphases or reduce was changed too late; settle them before any like=, Line or Solve"
        )
