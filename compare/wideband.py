"""The earth's admittance by each back-end, as `verify` shows and judges it."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..accuracy import marked, matrix_error
from ..arrays import RealArray
from ..case import Case
from ..result import Result
from ..tables.document import Table
from .solves import Failure, Outcome, Solved
from .wording import hertz, listed, scientific, share

NAME = "wideband"


@dataclass(frozen=True, eq=False)
class Wideband:
    """A case of one wire that names a formulation, and each back-end's outcome on it."""

    case: Case
    outcomes: Mapping[str, Outcome]

    @property
    def results(self) -> dict[str, Result]:
        return {method: found.result for method, found in self.outcomes.items() if isinstance(found, Solved)}

    def gaps(self) -> dict[tuple[str, str], RealArray]:
        """The difference in Y between each two back-ends, at each frequency."""
        pairs = itertools.combinations(self.results.items(), 2)
        return {(first, second): matrix_error(other.Y, one.Y) for (first, one), (second, other) in pairs}

    def disagreements(self, limit: float) -> list[str]:
        failures = [
            f"{method} gave no result on {NAME} ({found.cause})"
            for method, found in self.outcomes.items()
            if isinstance(found, Failure)
        ]
        return failures + [
            f"{listed(pair)} differ in Y by {share(gaps.max())} on {NAME}"
            for pair, gaps in self.gaps().items()
            if gaps.max() > limit
        ]

    def table(self) -> Table:
        results = self.results
        largest = np.max([np.zeros(len(self.case.frequencies)), *self.gaps().values()], axis=0)
        rows = [
            (
                label,
                hertz(frequency),
                *(f"{scale * getattr(result, key)[k, 0, 0]:#.6g}" for result in results.values()),
                scientific(largest[k]),
            )
            for key, label, scale in (("G", "G µS/km", 1e9), ("C", "C nF/km", 1e12))
            for k, frequency in enumerate(self.case.frequencies)
        ]
        methods = (marked(method, result.converged) for method, result in results.items())
        assert self.case.ground is not None
        wire, soil = self.case.conductors[0], self.case.ground.layers[0].soil
        return Table(
            NAME,
            f"Y of a wire {wire.y:g} m over {soil.resistivity:g} Ω·m, εr {soil.permittivity:g}",
            ("quantity", "frequency", *methods, "difference in Y"),
            rows,
            f"The formulation is {self.case.formulation}, in which G may be negative.",
        )
