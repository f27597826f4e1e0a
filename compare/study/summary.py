"""What a study's report needs, gathered as the results stream past: a few numbers for each combination."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...accuracy import NOT_CONVERGED, impedance_error, matrix_error
from ...arrays import RealArray
from ...result import Result, method_title
from ..scoring import agreement, has_earth_admittance, reference_for
from ..solves import Failure, Outcome, Solved, label
from ..wording import first_row
from .definition import Study

_MOST_WARNINGS = 10
_MOST_MAP_POINTS = 100_000


@dataclass
class Record:
    """One method over the whole study. `errors` has the largest for each combination, or NaN."""

    method: str
    errors: RealArray
    solved: int = 0
    unconverged: int = 0
    seconds: float = 0.0
    flattened: bool = False
    worst: tuple[float, int, float] = (-1.0, 0, 0.0)
    """The largest error, its combination and its frequency."""
    by_frequency: dict[float, float] = field(default_factory=dict)
    sweeps: dict[int, RealArray] = field(default_factory=dict)
    """The error at each frequency, by combination; kept for a small study of one key."""
    formulations: dict[tuple[str | None, str | None], None] = field(default_factory=dict)
    """Each formulation that it was solved in, with that of its reference."""
    shunt_error: float | None = None
    """The largest error of Y, over the solves in which the earth has a part in it."""

    @property
    def label(self) -> str:
        return label(self.method, self.flattened)

    @property
    def caption(self) -> str:
        """The label as tables and charts show it, with the count of results that did not converge."""
        return f"{self.label} ({self.unconverged:,} {NOT_CONVERGED})" if self.unconverged else self.label

    @property
    def compared(self) -> bool:
        """Whether there was ever both a result and a reference to set it beside."""
        return self.worst[0] >= 0


class Summary:
    """The records of all the methods, with counts of failures, warnings and agreements."""

    def __init__(self, study: Study) -> None:
        self.records = {m.name: Record(m.name, np.full(study.count, np.nan)) for m in study.solvers}
        self._reference = study.reference.name
        self.failures: Counter[tuple[str, str]] = Counter()
        self.first_failure: dict[tuple[str, str], tuple[int, str]] = {}
        self.warnings: dict[str, Counter[str]] = {}
        self.other_warnings = 0
        self.pairs: Counter[tuple[str, str]] = Counter()
        self.agreeing: Counter[tuple[str, str]] = Counter()
        self.conductors: set[str] = set()
        self.undrawn: list[str] = []
        self.first_row = ""
        # The reference's first R and L, at the lowest and the highest frequency.
        self.extremes = np.full((study.count, 2, 2), np.nan)
        self.fixed_frequencies = all(v.places[0][0] != "frequencies" for v in study.variables)
        small = study.count * len(study.case.frequencies) <= _MOST_MAP_POINTS
        self._keeps_sweeps = len(study.variables) == 1 and self.fixed_frequencies and small

    def add(
        self,
        combination: int,
        outcomes: Mapping[str, Outcome],
        reference: Result | None,
        others: Mapping[str, Outcome],
    ) -> None:
        """Take in one combination. `others` are the reference's outcomes in further formulations."""
        titled = {method_title(self._reference, name): outcome for name, outcome in others.items()}
        for method, outcome in (*outcomes.items(), *titled.items()):
            if isinstance(outcome, Failure):
                self.failures[method, outcome.status] += 1
                self.first_failure.setdefault((method, outcome.status), (combination, outcome.cause))
                continue
            for warning in outcome.result.warnings:
                if warning in self.warnings or len(self.warnings) < _MOST_WARNINGS:
                    self.warnings.setdefault(warning, Counter())[method] += 1
                else:
                    self.other_warnings += 1
            if method in outcomes:
                against = reference_for(outcome, others) or reference
                self._add_result(self.records[method], combination, outcome, against)
        true = [o.result for o in outcomes.values() if isinstance(o, Solved) and not o.flattened]
        for pair in filter(None, itertools.starmap(agreement, itertools.combinations(true, 2))):
            self.pairs[pair.first, pair.second] += 1
            self.agreeing[pair.first, pair.second] += pair.holds
        if reference is not None:
            ends = [reference.frequency.argmin(), reference.frequency.argmax()]
            self.extremes[combination] = reference.R[ends, 0, 0], reference.L[ends, 0, 0]
            self.first_row = first_row(reference)

    def _add_result(self, record: Record, combination: int, solved: Solved, reference: Result | None) -> None:
        result = solved.result
        record.solved += 1
        record.unconverged += result.converged is False
        record.seconds += result.seconds
        record.flattened |= solved.flattened
        self.conductors.update(result.conductors)
        if reference is None:
            return
        record.formulations[result.formulation, reference.formulation] = None
        if has_earth_admittance(result, reference):
            record.shunt_error = max(
                record.shunt_error or 0.0, float(matrix_error(result.Y, reference.Y).max())
            )
        errors = impedance_error(result.Z, reference.Z)
        record.errors[combination] = largest = float(errors.max())
        if largest > record.worst[0]:
            record.worst = (largest, combination, float(result.frequency[errors.argmax()]))
        for frequency, error in zip(result.frequency.tolist(), errors.tolist(), strict=True):
            record.by_frequency[frequency] = max(error, record.by_frequency.get(frequency, 0.0))
        if self._keeps_sweeps:
            record.sweeps[combination] = errors
