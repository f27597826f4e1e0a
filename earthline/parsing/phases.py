"""Which conductors are earthed: the usual words for it, and phase 0 as ATP and MATLAB use it."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Sequence

from ..model.conductor import EARTHED
from .spec import ConductorSpec

_EARTH_WORDS = (
    *("ground", "grounded", "gnd", "grnd", "grd", "earth", "earthed", "⏚"),
    *("groundwire", "earthwire", "shieldwire", "skywire", "staticwire", "ohgw", "ohew", "opgw"),
    *("erde", "geerdet", "erdseil", "terre", "terra", "tierra", "aarde", "jord", "земля", "грозотрос"),
    *("地线", "接地"),
)
# These often name an earth wire, but also a screen or a conductor that the user wants a row for.
_DOUBTFUL_WORDS = ("shield", "static", "sky", "guard", "gw", "ew", "sw", "pe", "pen", "ecc", "трос")
_REMEDY = f'write phase = "{EARTHED}" to earth it'


def phases(specs: Sequence[ConductorSpec]) -> list[str]:
    """The phase of each conductor, with `EARTHED` for each earthed one."""
    return [EARTHED if _named_earth(spec) or _zero_is_earth(spec, specs) else _label(spec) for spec in specs]


def phase_warnings(specs: Sequence[ConductorSpec]) -> Iterator[str]:
    """Where a phase was taken as earth, or as live, and might have been meant as the other."""
    zeros = [spec for spec in specs if spec.phase == "0" and spec.earthed is None]
    if earthed := [spec for spec in zeros if _zero_is_earth(spec, specs)]:
        yield (
            f"phase: 0 is taken as earthed ({_names(earthed)}), as in ATP, since phases 1, 2 and 3 are there "
            f'too; write phase = "{EARTHED}" to confirm it, or earthed = false if it is live'
        )
    if live := [spec for spec in zeros if spec not in earthed]:
        yield (
            f"phase: 0 is taken as a live phase ({_names(live)}), though in ATP it marks an earth wire; "
            f"{_REMEDY}, or earthed = false to confirm that it is live"
        )
    labels = {_label(spec).casefold() for spec in specs}
    for spec in specs:
        if _named_earth(spec) or spec.earthed is False:
            continue
        if spec.phase is None and _squeezed(spec.name) in _EARTH_WORDS:
            yield (
                f"conductor {spec.name!r}: it has no phase, and so is taken as a live one of that name; "
                f"{_REMEDY}"
            )
        elif spec.phase is not None and _resembles_earth(spec.phase, labels):
            yield (
                f"phase: {spec.phase!r} is taken as a live phase; if it is meant as an earth wire, "
                f"{_REMEDY}, and if not, earthed = false"
            )


def _label(spec: ConductorSpec) -> str:
    return spec.phase or spec.name


def _squeezed(label: str) -> str:
    return re.sub(r"(?<=\w)[ _-]+(?=\w)", "", label.casefold())


def _names(specs: Sequence[ConductorSpec]) -> str:
    return ", ".join(repr(spec.name) for spec in specs[:6]) + (", …" if len(specs) > 6 else "")


def _named_earth(spec: ConductorSpec) -> bool:
    """A name stands in for a phase, but only a phase that is written out is read for its meaning."""
    if spec.earthed is not None:
        return spec.earthed
    return spec.name.lower() == EARTHED if spec.phase is None else _squeezed(spec.phase) in _EARTH_WORDS


def _zero_is_earth(spec: ConductorSpec, specs: Sequence[ConductorSpec]) -> bool:
    if spec.phase != "0" or spec.earthed is False or not {"1", "2", "3"} <= set(map(_label, specs)):
        return False
    circuit = [other for other in specs if other.circuit == spec.circuit and not _named_earth(other)]
    energised = any(other.voltage and other.voltage.rms for other in circuit if other.phase == "0")
    return not energised and set(map(_label, circuit)) != {"0", "1", "2"}


def _resembles_earth(phase: str, labels: set[str]) -> bool:
    words = re.findall(r"[^\W\d_]+", phase.casefold())
    letters = "".join(words)
    if letters in ("e", "g"):
        # Among phases lettered from A onwards, these are just two more.
        return not any(label.startswith(chr(ord(letters) - 1)) for label in labels)
    return (
        letters in _DOUBTFUL_WORDS
        or any(word in _EARTH_WORDS for word in words)
        or sorted(letters) == sorted("gnd")
        or (len(letters) > 3 and bool(difflib.get_close_matches(letters, _EARTH_WORDS, cutoff=0.76)))
    )
