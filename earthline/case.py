"""A whole problem: conductors, ground and frequencies."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .errors import InputError
from .model.conductor import Conductor
from .model.formulation import EQUIPOTENTIAL
from .model.ground import Formulation, Ground
from .parsing.case_parts import parse_case
from .parsing.plausibility import plausibility_warnings


@dataclass(frozen=True)
class Case:
    """A checked cross-section, in SI units. Make one with `earthline.load` or `Case.from_dict`.

    `frequencies` are in Hz. With no `ground`, the default, the conductors are in free space and `reference`
    names the return conductor. `name` is "case" by default, and `source` holds the keys that `to_dict` gives.
    """

    conductors: tuple[Conductor, ...]
    frequencies: tuple[float, ...]
    ground: Ground | None = None
    reference: str | None = None
    name: str = field(default="case", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    source: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    """One line on each survey or soil table that was read. Unlike `warnings`, they cast no doubt."""
    ground_source: Mapping[str, Any] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def from_dict(
        cls, data: Mapping[str, Any], *, name: str = "case", folder: str | os.PathLike[str] | None = None
    ) -> Case:
        """Build a case from the keys of a case file. Files that it names are looked for in `folder`.

        `name` is "case" by default, and `folder` the current one.
        """
        parts = parse_case(data, folder)
        warnings = (*parts.warnings, *plausibility_warnings(parts))
        return cls(
            parts.conductors,
            parts.frequencies,
            parts.ground,
            parts.reference,
            name,
            warnings,
            parts.source,
            parts.notes,
            parts.ground_source,
        )

    def to_dict(self, *, expanded: bool = False) -> dict[str, Any]:
        """The keys of a case file that gives this case again: SI numbers, with no other file needed.

        If `expanded` (False by default), a kind of ground gives way to the layers and bodies that it made.
        """
        made = expanded and self.ground_source and "kind" in self.source["ground"]
        return copy.deepcopy({**self.source, **({"ground": self.ground_source} if made else {})})

    def with_frequencies(self, frequencies: float | str | Iterable[float | str] | Mapping[str, Any]) -> Case:
        """The same cross-section at other frequencies: one, several, or a sweep as in a case file."""
        if isinstance(frequencies, Iterable) and not isinstance(frequencies, str | Mapping):
            frequencies = list(frequencies)
        return self._with_keys({**self.to_dict(), "frequencies": frequencies})

    def with_formulation(self, formulation: str | None) -> Case:
        """The same case with another meaning of voltage, as in a case file; with None, it names none."""
        if formulation == self.formulation:
            return self
        if self.ground is None:
            if formulation == EQUIPOTENTIAL:
                return self
            raise InputError(
                "formulation: with no [ground], a voltage is that against the reference conductor"
            )
        keys = self.to_dict()
        return self._with_keys({**keys, "ground": {**keys["ground"], "formulation": formulation}})

    def _with_keys(self, keys: Mapping[str, Any]) -> Case:
        case = Case.from_dict(keys, name=self.name)
        # The files are not read again, so what was said of them is carried over.
        kept = [warning for warning in self.warnings if not warning.startswith("frequencies:")]
        return replace(case, warnings=tuple(dict.fromkeys([*kept, *case.warnings])), notes=self.notes)

    @property
    def formulation(self) -> Formulation | None:
        """The meaning of voltage that the case names, or None."""
        return self.ground.formulation if self.ground else None

    @property
    def earth_admittance(self) -> bool:
        """Whether the case asks for a Y that depends on the soil. Over a perfect ground none does."""
        return bool(self.ground and not self.ground.perfect and self.formulation not in (None, EQUIPOTENTIAL))

    @property
    def rows(self) -> tuple[Conductor, ...]:
        """The conductors that have a row in a result: all but the reference."""
        return tuple(conductor for conductor in self.conductors if conductor.name != self.reference)

    def conductor(self, name: str) -> Conductor:
        """The conductor of this name."""
        for conductor in self.conductors:
            if conductor.name == name:
                return conductor
        names = ", ".join(conductor.name for conductor in self.conductors)
        raise InputError(f"there is no conductor {name!r}; the case has {names}")
