"""The current and voltage of every conductor, from those that the case states.

A conductor that is earthed has no voltage and no voltage drop. One that is neither earthed nor loaded floats:
it has no net current and no net charge, which it shares with any others of its phase.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..arrays import Array, ComplexArray, RealArray
from ..case import Case
from ..errors import InputError
from ..model.conductor import Conductor


def has_currents(case: Case) -> bool:
    return any(conductor.current is not None for conductor in case.conductors)


def has_voltages(case: Case) -> bool:
    return any(conductor.voltage is not None for conductor in case.conductors)


def require_loading(case: Case, purpose: str) -> None:
    """Raise InputError unless the case states a current or a voltage."""
    if not (has_currents(case) or has_voltages(case)):
        raise InputError(
            f"{purpose} needs a loading, but no conductor has a current or a voltage; "
            "add current = { rms = 400, angle = 0 } or voltage = { rms = 63500, angle = 0 }"
        )


def require_currents(case: Case) -> None:
    """Raise InputError unless the case states a current."""
    if not has_currents(case):
        raise InputError("no conductor has a current; add current = { rms = 400, angle = 0 }")


def currents(case: Case, impedance: ComplexArray, opened: Collection[str] = ()) -> ComplexArray:
    """RMS phasors as [frequency, row]. The conductors named in `opened` carry none, earthed or not."""
    rows = case.rows
    stated = np.array([row.current or 0 for row in rows], dtype=complex)
    free = [k for k, row in enumerate(rows) if row.current is None and row.name not in opened]
    unit = np.eye(len(rows))
    paths = [unit[k] for k in free if _at_zero(case, rows[k])]
    for first, *others in _phases(rows, [k for k in free if not _at_zero(case, rows[k])]):
        paths += [unit[k] - unit[first] for k in others]
    return _balance(impedance, stated, np.array(paths))


def voltages(case: Case, admittance: ComplexArray, opened: Collection[str] = ()) -> ComplexArray:
    """RMS phasors as [frequency, row]. The conductors named in `opened` float, earthed or not."""
    # In free space, voltages count from the reference conductor.
    zero = (case.conductor(case.reference).voltage or 0) if case.reference else 0
    stated = np.array(
        [0 if volts is None else volts - zero for volts in _known_voltages(case)], dtype=complex
    )
    return _balance(admittance, stated, floating(case, opened))


def floating(case: Case, opened: Collection[str] = ()) -> RealArray:
    """[group, row]: 1 where a conductor belongs to a group whose voltage nothing holds."""
    rows = case.rows
    free = [k for k, volts in enumerate(_known_voltages(case)) if volts is None]
    groups = _phases(rows, [k for k in free if not _at_zero(case, rows[k])])
    groups += [[k] for k in free if _at_zero(case, rows[k]) and rows[k].name in opened]
    return np.array([np.isin(range(len(rows)), group) for group in groups], dtype=float)


def return_warnings(case: Case) -> tuple[str, ...]:
    """Says so if the reference's stated current is not the return of all the others."""
    if case.reference is None or (stated := case.conductor(case.reference).current) is None:
        return ()
    total = sum(row.current or 0 for row in case.rows)
    if abs(total + stated) <= 1e-3 * max(abs(total), abs(stated)):
        return ()
    return (
        f"the current stated for the reference {case.reference} is ignored: it returns that of all others",
    )


def _known_voltages(case: Case) -> list[complex | None]:
    """Each row's stated voltage, or else that of its phase."""
    of_phase = {(c.circuit, c.phase): c.voltage for c in case.conductors if c.voltage is not None}
    return [
        of_phase.get((row.circuit, row.phase)) if row.voltage is None else row.voltage for row in case.rows
    ]


def _at_zero(case: Case, conductor: Conductor) -> bool:
    """Whether the conductor is earthed, or in parallel with the reference."""
    reference = case.conductor(case.reference) if case.reference else None
    parallel = reference is not None and (reference.circuit, reference.phase) == (
        conductor.circuit,
        conductor.phase,
    )
    return conductor.earthed or parallel


def _phases(rows: Sequence[Conductor], chosen: list[int]) -> list[list[int]]:
    groups: dict[tuple[int, str], list[int]] = {}
    for k in chosen:
        groups.setdefault((rows[k].circuit, rows[k].phase), []).append(k)
    return list(groups.values())


def _balance(matrix: Array, stated: ComplexArray, basis: RealArray) -> ComplexArray:
    """The x = `stated` + a·`basis` for which `basis`·`matrix`·x = 0, at each frequency."""
    if not len(basis):
        return np.tile(stated, (len(matrix), 1))
    amounts = np.linalg.solve(basis @ matrix @ basis.T, -(basis @ matrix @ stated)[..., None])
    return np.asarray(stated + amounts[..., 0] @ basis)
