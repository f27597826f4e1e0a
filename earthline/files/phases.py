"""The rows that an export has: phases in their customary order, and neutrals kept or earthed."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..case import Case
from ..errors import InputError
from ..model.conductor import EARTHED
from ..parsing.keys import suggestion
from ..result import Result

# Each in the order of the positive sequence. Sets such as R, S, T are here for names like R1, S1, T1, R2.
_KNOWN_SETS = [
    words.split()
    for words in (
        *("a b c", "r y b", "r w b", "r s t", "u v w", "x y z", "red yellow blue", "red white blue"),
        *(
            "brown black grey",
            "brown black gray",
            "black red blue",
            "brown orange yellow",
            "yellow green red",
        ),
    )
]
_NEUTRAL = re.compile(r"(?:n|pen|neutral)[ _-]?[0-9]*")
# A name such as "R", "R2", "2R", "R'" or "phase R".
_AFFIXED = re.compile(r"(?:ph(?:ase)?[ _-]?)?([0-9]*)[ _-]?([a-z]+)[ _-]?([0-9]*'*)")


def customary_order(phases: Sequence[str], last: Collection[str] = ()) -> list[str]:
    """One circuit's phases as engineers number them: R, Y, B and the like; 2 before 10; neutrals last."""
    behind = [phase for phase in phases if phase in last or phase in _neutrals(phases)]
    live = [phase for phase in phases if phase not in behind]
    parts = {phase: match for phase in live if (match := _AFFIXED.fullmatch(phase.lower()))}
    stems = {match[2] for match in parts.values()}
    known = next((names for names in _KNOWN_SETS if len(parts) == len(live) and stems <= set(names)), None)
    if known:
        live.sort(
            key=lambda phase: (_natural(parts[phase][1] + parts[phase][3]), known.index(parts[phase][2]))
        )
    else:
        live.sort(key=_natural)
    return live + sorted(behind, key=lambda phase: (phase in last, _natural(phase)))


def in_customary_order(result: Result, last: Collection[str] = ()) -> Result:
    """Phase values with each circuit's rows in that order. Any other result stays as it is."""
    if result.reduction != "phase":
        return result
    prefixed = all(re.match("-?[0-9]+:", name) for name in result.conductors)
    circuits: dict[str, dict[str, int]] = defaultdict(dict)
    for row, name in enumerate(result.conductors):
        circuit, phase = name.split(":", 1) if prefixed else ("", name)
        circuits[circuit][phase] = row
    order = [rows[phase] for rows in circuits.values() for phase in customary_order(list(rows), last)]
    R, L, G, C = (np.asarray(getattr(result, key))[:, order][:, :, order] for key in "RLGC")
    return replace(result, conductors=tuple(result.conductors[row] for row in order), R=R, L=L, G=G, C=C)


def with_kept(case: Case, names: Collection[str]) -> Case:
    """The case with each of these earthed conductors or bundles as a phase of its own name."""
    earthed = {name for row in case.rows if row.earthed for name in (row.name, row.bundle) if name}
    for name in names:
        if name not in earthed:
            advice = suggestion(name, sorted(earthed)) if earthed else "the case has none, so leave keep out"
            raise InputError(f"keep: there is no earthed conductor {name!r}; {advice}")
        if any(row.phase == name and not row.earthed for row in case.rows) or name == EARTHED:
            raise InputError(f"keep: {name!r} is the name of a phase too; rename the conductor")
    conductors = (
        replace(conductor, phase=conductor.name if conductor.name in names else conductor.bundle or "")
        if conductor.name in names or conductor.bundle in names
        else conductor
        for conductor in case.conductors
    )
    return replace(case, conductors=tuple(conductors))


def with_neutrals_earthed(case: Case) -> tuple[Case, list[str]]:
    """The case with the neutrals of its three-phase circuits earthed, and a note if it had any."""
    phases: dict[int, set[str]] = defaultdict(set)
    for row in case.rows:
        if not row.earthed:
            phases[row.circuit].add(row.phase)
    found = {
        (circuit, neutral)
        for circuit, names in phases.items()
        for neutral in _neutrals(names)
        if len(names) - len(_neutrals(names)) == 3
    }
    if not found:
        return case, []
    conductors = (replace(c, phase=EARTHED) if (c.circuit, c.phase) in found else c for c in case.conductors)
    listed = ", ".join(sorted({neutral for _, neutral in found}))
    note = f"sequence values have no neutral, so {listed} is taken as earthed at both ends (Kron reduction)"
    return replace(case, conductors=tuple(conductors)), [note]


def _neutrals(phases: Collection[str]) -> list[str]:
    """In a run of letters, n is only the one after m."""
    lettered = "m" in phases
    return [
        phase for phase in phases if _NEUTRAL.fullmatch(phase.lower()) and not (lettered and phase == "n")
    ]


def _natural(text: str) -> list[tuple[str, int]]:
    return [(letters, int(digits or -1)) for letters, digits in re.findall("([^0-9]*)([0-9]*)", text.lower())]
