"""The sections of a study's report, with its validity maps."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...arrays import RealArray
from ...tables.document import Table
from ..reports.charts import Axis, Curve, line_chart, validity_map
from ..reports.error_tables import error_table, frequency_table, value_table
from ..reports.page import Drawing, Section
from ..reports.sections import (
    FREQUENCY,
    command_line,
    cost_section,
    cross_section,
    current_density,
    inputs_section,
    sweep_charts,
)
from ..scoring import CaseComparison
from .definition import Study
from .summary import Record, Summary
from .variables import Variable, cell

_ERROR = Axis("largest error of R and L", log=True)
_MOST_MAPPED_PAIRS = 3
_FEWEST_SCATTERED = 4


def study_sections(
    study: Study, summary: Summary, tables: Sequence[Table], worst: tuple[int, CaseComparison] | None
) -> list[Section]:
    """The errors over the study, the validity maps, the worst combination, the cost and the inputs."""
    import tomli_w

    styles = {method: number for number, method in enumerate(summary.records)}
    rivals = [r for r in summary.records.values() if r.compared and r.method != study.reference.name]
    axes = [
        _axis(study, variable) for variable in study.variables if len(set(map(cell, variable.values))) > 1
    ]
    sections = [
        Section("Cross-section", drawings=[cross_section(study.case.name, study.case)]),
        Section(
            "Errors", tables=tables, drawings=list(_trends(study, rivals, axes, styles)) if rivals else ()
        ),
    ]
    if maps := list(_maps(study, rivals, axes)):
        text = "The contours are interpolated between the combinations. A cross marks one with no result."
        sections.append(Section("Validity maps", [text], drawings=maps))
    if worst is not None:
        combination, compared = worst
        solved_by = [entry.method for entry, _ in compared.solved]
        sections.append(
            Section(
                "The worst combination" if rivals else "One combination",
                [f"With {study.describe(combination)}."],
                [error_table(compared), frequency_table(compared), value_table(compared)],
                [*sweep_charts(compared, styles), *current_density(compared.name, compared.case, solved_by)],
            )
        )
    if seconds := {r.label: r.seconds / r.solved for r in summary.records.values() if r.solved}:
        sections.append(cost_section(seconds))
    command = command_line("study", "study.toml", "-o", "results")
    listing = ("study.toml", tomli_w.dumps({**study.source, "case": "case.toml"}))
    return [*sections, inputs_section(command, {"case": study.case}, summary.records, [listing])]


def _axis(study: Study, variable: Variable) -> tuple[Axis, RealArray]:
    """A key's axis, and the position on it of each combination."""
    if variable.numeric:
        positions = np.array(variable.values, dtype=float)
        low, high, middle = positions.min(), positions.max(), np.median(positions)
        # Values that crowd at the low end are meant for a log scale.
        axis = Axis(variable.label, log=bool(low > 0 and high > 5 * low and middle < 0.45 * (low + high)))
    else:
        texts = [str(cell(value)) for value in variable.values]
        names = list(dict.fromkeys(texts))
        positions = np.array([names.index(text) for text in texts], dtype=float)
        axis = Axis(variable.key, names=[name if len(name) <= 18 else f"…{name[-17:]}" for name in names])
    if study.seed is not None:
        return axis, positions
    later = study.variables[study.variables.index(variable) + 1 :]
    stride = int(np.prod([len(other.values) for other in later]))
    return axis, positions[np.arange(study.count) // stride % len(positions)]


def _stem(axis: Axis) -> str:
    """An axis' label without its unit, for a file's name."""
    return axis.label.partition(" (")[0]


def _largest(places: RealArray, errors: RealArray) -> tuple[RealArray, RealArray]:
    """The different places, and the largest known error at each."""
    distinct, owner = np.unique(places, axis=0, return_inverse=True)
    largest = np.full(len(distinct), np.nan)
    np.fmax.at(largest, owner.ravel(), errors)
    return distinct, largest


def _trends(
    study: Study, rivals: Sequence[Record], axes: Sequence[tuple[Axis, RealArray]], styles: dict[str, int]
) -> Iterator[Drawing]:
    """The largest error against each varied key, and against frequency."""
    for axis, positions in axes:
        joined = study.seed is None and not axis.names
        curves = [Curve(r.caption, *_largest(positions, r.errors), styles[r.method], joined) for r in rivals]
        caption = f"The largest error at each value of {axis.label}."
        yield Drawing(f"error-against-{_stem(axis)}", caption, partial(line_chart, curves, axis, _ERROR))
    curves = [Curve.through(r.caption, r.by_frequency.items(), styles[r.method]) for r in rivals]
    chart = partial(line_chart, curves, FREQUENCY, _ERROR)
    if any(len(curve.x) > 1 for curve in curves):
        yield Drawing("error-against-frequency", "The largest error at each frequency.", chart)


def _maps(
    study: Study, rivals: Sequence[Record], axes: Sequence[tuple[Axis, RealArray]]
) -> Iterator[Drawing]:
    """Each method's error over two keys; or, in a study of one key, over that and frequency."""
    frequencies = np.array(study.case.frequencies)
    for record in rivals:
        planes = [
            (x, y, np.column_stack([along, up]), record.errors)
            for (x, along), (y, up) in itertools.islice(itertools.combinations(axes, 2), _MOST_MAPPED_PAIRS)
        ]
        if len(axes) == 1 and record.sweeps and np.ptp(frequencies) > 0:
            x, along = axes[0]
            unknown = np.full(len(frequencies), np.nan)
            errors = np.concatenate([record.sweeps.get(k, unknown) for k in range(study.count)])
            places = np.column_stack([np.repeat(along, len(frequencies)), np.tile(frequencies, study.count)])
            planes.append((x, FREQUENCY, places, errors))
        for x, y, places, errors in planes:
            points, largest = _largest(places, errors)
            if np.isfinite(largest).sum() >= _FEWEST_SCATTERED:
                title = f"{record.caption} against {study.reference.name}"
                caption = f"The largest error of {record.label} over {x.label} and {y.label}."
                chart = partial(validity_map, title, points, largest, x, y)
                yield Drawing(f"map-{record.method}-{_stem(x)}-{_stem(y)}", caption, chart)
