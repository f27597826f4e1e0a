"""A study: a case, the values to vary in it, and the methods to run. All of it is checked before any work."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...case import Case
from ...errors import InputError, UnsupportedError
from ...files.casefile import load
from ...method import DEFAULT_RTOL, Method
from ...model.formulation import EQUIPOTENTIAL
from ...parsing import limits
from ...parsing.keys import FormatVersion, Name, OneOrMany, Table, Whole, validate
from ...parsing.text import find_file, read_toml
from ...reduction import Reduction
from ...registry import get_method
from ...solving import check_rtol, methods_for, refusal
from ...units import Ratio, parse_quantity
from ..solves import Options, chosen_methods
from .variables import MOST_COMBINATIONS, Variable, cell, varied_keys

_MOST_ROWS = 100_000_000
_PROBES = 24
_MOST_TRIES = 1000


class _Sample(Table):
    count: Whole = Field(ge=2, le=MOST_COMBINATIONS)
    seed: Whole = Field(0, ge=0)


class _StudySpec(Table):
    format: FormatVersion = 1
    case: Any
    methods: Annotated[list[Any], OneOrMany]
    reference: Name | None = None
    frequencies: Any = None
    formulation: Name | None = None
    rtol: Ratio = DEFAULT_RTOL
    reduce: Name | None = None
    flatten: bool = False
    timeout: Any = 3600
    vary: dict[str, Any] = Field(default_factory=dict)
    sample: _Sample | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """Make one with `load_study` or `Study.from_dict`. Its combinations are numbered from 0 to `count` − 1.

    `seed` is that of a Latin-hypercube sample, and None for a full grid. `timeout` is in s, for one solve.
    """

    name: str
    case: Case
    variables: tuple[Variable, ...]
    count: int
    methods: tuple[Method, ...]
    reference: Method
    options: Options
    timeout: float
    seed: int | None
    source: Mapping[str, Any]
    """The keys of a study file that gives this study again, given its case."""
    folder: Path | None = None
    """Where the files that varied values name are looked for; None if they name none."""

    @classmethod
    def from_dict(
        cls, data: Mapping[str, Any], *, name: str = "study", folder: str | os.PathLike[str] = "."
    ) -> Study:
        """Build a study from the keys of a study file. `case` may also be a `Case`, or a case's tables."""
        spec = validate(_StudySpec, data)
        check_rtol(spec.rtol)
        case = _case(spec, Path(folder))
        variables = _variables(spec, case)
        count = (
            spec.sample.count if spec.sample else math.prod(len(variable.values) for variable in variables)
        )
        limits.check_count("vary", count, MOST_COMBINATIONS, "combinations")
        methods = tuple(chosen_methods(spec.methods))
        rows = count * len(methods) * len(case.frequencies) * 4 * len(case.rows) ** 2
        limits.check_count("vary", rows, _MOST_ROWS, "rows of results")
        options = Options(spec.rtol, spec.reduce.lower() if spec.reduce else None, spec.flatten)
        timeout = parse_quantity(spec.timeout, "time", "timeout", positive=True)
        seed = spec.sample.seed if spec.sample else None
        files = Path(folder).resolve() if any(variable.names_files for variable in variables) else None
        draft = cls(name, case, variables, count, methods, methods[0], options, timeout, seed, {}, files)
        reference = _reference(spec.reference, draft._probes())
        source = {
            "case": f"{case.name}.toml",
            "methods": [method.name for method in methods],
            "reference": reference.name,
            **{key: value for key, value in asdict(options).items() if value},
            "vary": _plain(dict(varied_keys(spec.vary))),
            **({"sample": spec.sample.model_dump()} if spec.sample else {}),
        }
        return replace(draft, reference=reference, source=source)

    @property
    def solvers(self) -> tuple[Method, ...]:
        """The methods, and the reference if it is not among them."""
        listed = any(method.name == self.reference.name for method in self.methods)
        return self.methods if listed else (*self.methods, self.reference)

    @property
    def has_formulations(self) -> bool:
        """Whether any solve may be in a formulation other than the default."""
        own = any(method.formulations[0] != EQUIPOTENTIAL for method in self.solvers)
        varied = any(
            "formulation" in f"{v.places}{'' if v.numeric else v.values}".lower() for v in self.variables
        )
        return own or varied or self.case.earth_admittance

    def options_for(self, method: str) -> Options:
        """The options that this method solves with."""
        return self.options.for_reference if method == self.reference.name else self.options

    def values(self, combination: int) -> tuple[Any, ...]:
        """The value of each varied key. In a grid the last key changes fastest."""
        if self.seed is not None:
            return tuple(variable.values[combination] for variable in self.variables)
        values = []
        for variable in reversed(self.variables):
            combination, position = divmod(combination, len(variable.values))
            values.append(variable.values[position])
        return tuple(reversed(values))

    def tables(self, combination: int) -> dict[str, Any]:
        """The keys of a combination's case, with no other file needed. They may not make a valid case."""
        data = dict(self.case.source)
        pairs = zip(self.variables, self.values(combination), strict=True)
        for variable, value in sorted(pairs, key=lambda pair: len(pair[0].places[0])):
            data = variable.apply(data, value)
        if self.folder is not None:
            # The solve will meet the same fault, and record it.
            with contextlib.suppress(InputError):
                return Case.from_dict(data, folder=self.folder).to_dict()
        return data

    def case_at(self, combination: int) -> Case:
        """A combination's case."""
        return Case.from_dict(self.tables(combination), name=self.case.name, folder=self.folder)

    def describe(self, combination: int) -> str:
        """A combination in words."""
        shown = (
            f"{value:.4g}" if isinstance(value, float) else cell(value) for value in self.values(combination)
        )
        settings = (
            f"{variable.key} = {value}" for variable, value in zip(self.variables, shown, strict=True)
        )
        return ", ".join(settings) or "the case as it is"

    def _probes(self) -> list[Case]:
        """Some valid cases from all over the study. A key that no case takes leaves none, and is an error."""
        others = np.random.default_rng(0).choice(self.count, min(self.count, _MOST_TRIES), replace=False)
        cases, faults = [], []
        for combination in dict.fromkeys([0, self.count - 1, *others.tolist()]):
            try:
                case = self.case_at(combination)
                Reduction.of(case, self.options.reduce)
                cases.append(case)
            except InputError as fault:
                faults.append(f"with {self.describe(combination)}: {fault}")
            if len(cases) == _PROBES:
                break
        if not cases:
            raise InputError(f"no combination gives a valid case; {faults[0]}")
        return cases


def load_study(path: str | os.PathLike[str], *, formulation: str | None = None) -> Study:
    """Read a study file. Any fault is an `InputError` that names the file and the field.

    `formulation` takes the place of the file's and its case's; by default nothing does.
    """
    data = read_toml(path)
    if formulation is not None:
        data = {key: data[key] for key in data if key.lower() != "formulation"} | {"formulation": formulation}
    try:
        return Study.from_dict(data, name=Path(path).stem, folder=Path(path).parent)
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None


def _case(spec: _StudySpec, folder: Path) -> Case:
    try:
        if isinstance(spec.case, str | os.PathLike):
            case = load(find_file(os.fspath(spec.case).strip(), folder))
        elif isinstance(spec.case, Mapping):
            case = Case.from_dict(spec.case, folder=folder)
        elif isinstance(spec.case, Case):
            case = spec.case
        else:
            raise InputError(f"expected the name of a case file, not {spec.case!r}")
    except InputError as fault:
        raise InputError(f"case: {fault}") from None
    if spec.formulation is not None:
        case = case.with_formulation(spec.formulation)
    if spec.frequencies is None:
        return case
    return Case.from_dict({**case.source, "frequencies": spec.frequencies}, name=case.name)


def _variables(spec: _StudySpec, case: Case) -> tuple[Variable, ...]:
    generator = np.random.default_rng(spec.sample.seed if spec.sample else 0)
    variables = []
    for key, given in varied_keys(spec.vary):
        draws = None
        if spec.sample:
            # A Latin hypercube: one draw from each of `count` equal slices, shuffled.
            count = spec.sample.count
            draws = (np.argsort(generator.random(count)) + generator.random(count)) / count
        variables.append(Variable.of(key, given, case.source, draws))
    for first, second in itertools.combinations(variables, 2):
        if first.claims & set(second.places):
            raise InputError(f"vary: {first.key!r} and {second.key!r} set the same thing; keep one")
    if spec.formulation is not None and any(("ground", "formulation") in v.places for v in variables):
        raise InputError("formulation: the study varies it too; keep one")
    if spec.sample and not variables:
        raise InputError("sample: there is nothing to sample; add keys under [vary]")
    return tuple(variables)


def _reference(name: str | None, probes: Sequence[Case]) -> Method:
    if name is None:
        for method in methods_for(*probes):
            return method
        raise UnsupportedError("reference: no method takes every case of this study; name one")
    method = get_method(name)
    refusals = [refusal(method, case) for case in probes]
    if all(refusals):
        raise UnsupportedError(f"the reference {method.name} cannot take this study's cases: {refusals[0]}")
    return method


def _plain(values: Any) -> Any:
    """Values from Python, such as an array, as a file would hold them."""
    if isinstance(values, Mapping):
        return {key: _plain(value) for key, value in values.items() if value is not None}
    if isinstance(values, list | tuple | range):
        return [_plain(value) for value in values]
    if isinstance(values, np.ndarray | np.generic):
        return values.tolist()
    return values if isinstance(values, str | int | float) else str(values)
