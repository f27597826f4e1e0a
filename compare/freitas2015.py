"""Tables 1–4 of Freitas et al. (2015) as printed, and the same tables recomputed beside them.

D. Freitas, M. Guerreiro das Neves, M. E. Almeida, V. Maló Machado, "Evaluation of the longitudinal
parameters of an overhead transmission line with non-homogeneous cross section", Electric Power
Systems Research, 2015.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..accuracy import matrix_error
from ..arrays import RealArray
from ..tables.document import Table
from ..tables.plain import MISSING
from .reports.error_tables import convergence_note
from .scoring import CaseComparison
from .wording import SHOWN, hertz

# R in mΩ/m and L in µH/m, at 50 Hz, 1 kHz and 5 kHz.
_Columns = Mapping[str, tuple[float, float, float]]
# The paper's own claim for its method is 2 %.
_CLAIMED_ERROR = 0.02


@dataclass(frozen=True)
class Printed:
    """What the paper prints for one case: by its sub-conductor method, and by the formula that it cites."""

    table: int
    proposed: _Columns
    formula: str | None = None
    analytical: _Columns | None = None


_ISOLATED_R = (0.0556, 0.1897, 0.4076)
PRINTED = {
    "two-wire-4cm": Printed(
        1,
        {"R": (0.0630, 0.2640, 0.5922), "L": (0.4694, 0.3600, 0.3368)},
        "two-wire",
        {"R": _ISOLATED_R, "L": (0.4122, 0.3461, 0.3307)},
    ),
    "two-wire-30cm": Printed(
        1,
        {"R": (0.0557, 0.1904, 0.4090), "L": (1.2918, 1.2252, 1.2097)},
        "two-wire",
        {"R": _ISOLATED_R, "L": (1.2913, 1.2253, 1.2098)},
    ),
    "flat-100": Printed(
        2,
        {"R": (0.0757, 0.9285, 3.7798), "L": (2.2615, 1.9533, 1.8188)},
        "deri",
        {"R": (0.0754, 0.9421, 3.7818), "L": (2.2754, 1.9621, 1.8228)},
    ),
    "flat-1000": Printed(
        2,
        {"R": (0.0762, 1.0178, 4.5507), "L": (2.4875, 2.1633, 2.0063)},
        "deri",
        {"R": (0.0766, 1.0338, 4.6270), "L": (2.5018, 2.1754, 2.0165)},
    ),
    "layered-1": Printed(3, {"R": (0.0617, 0.7111, 4.4763), "L": (2.3427, 2.1501, 2.0156)}),
    "layered-2": Printed(3, {"R": (0.0767, 0.8640, 3.5884), "L": (2.2788, 1.9440, 1.8137)}),
    "hill": Printed(4, {"R": (0.0690, 0.7671, 3.7700), "L": (2.2926, 2.0401, 1.9270)}),
    "valley": Printed(4, {"R": (0.0810, 1.0532, 3.9338), "L": (2.2312, 1.8730, 1.7220)}),
}
_SUBJECTS = {1: "two wires", 2: "one wire over flat ground", 3: "two layers", 4: "a hill and a valley"}


def paper_tables(cases: Sequence[CaseComparison]) -> list[Table]:
    """The four tables, with our values beside the printed ones."""
    return [_table(number, [c for c in cases if PRINTED[c.name].table == number]) for number in _SUBJECTS]


def printed_errors(compared: CaseComparison, quantity: str) -> RealArray:
    """The error of the paper's sub-conductor values against the reference, for each frequency."""
    printed = np.array(PRINTED[compared.name].proposed[quantity]) / SHOWN[quantity].factor
    return matrix_error(printed[:, None, None], getattr(compared.reference.result, quantity))


def misprints(cases: Sequence[CaseComparison]) -> list[tuple[float, str]]:
    """The error and place of each printed value that is further off than the paper claims, worst first."""
    found = [
        (float(error), f"{quantity} of {compared.name} at {hertz(frequency)}")
        for compared in cases
        for quantity in SHOWN
        for frequency, error in zip(
            compared.case.frequencies, printed_errors(compared, quantity), strict=True
        )
        if error > _CLAIMED_ERROR
    ]
    return sorted(found, reverse=True)


def _table(number: int, cases: Sequence[CaseComparison]) -> Table:
    formula = PRINTED[cases[0].name].formula
    methods = [entry.method for entry, _ in cases[0].solved if entry.method != formula]
    columns = ["case", "quantity", "frequency", *methods, "printed", "off by"]
    columns += [formula, "printed formula"] if formula else []
    rows = [row for compared in cases for quantity in SHOWN for row in _rows(compared, quantity, methods)]
    note = (
        f"Printed: the paper's sub-conductor values, set against {cases[0].reference.method}. "
        f"A ! marks those more than {100 * _CLAIMED_ERROR:g} % off."
    )
    return Table(
        f"table-{number}",
        f"Table {number} of Freitas et al. (2015): {_SUBJECTS[number]}",
        columns,
        rows,
        f"{note} {convergence_note(cases)}".rstrip(),
    )


def _rows(compared: CaseComparison, quantity: str, methods: Sequence[str]) -> Iterator[list[str]]:
    printed = PRINTED[compared.name]
    values = {
        entry.method: getattr(result, quantity)[:, 0, 0] * SHOWN[quantity].factor
        for entry, result in compared.solved
    }
    errors = printed_errors(compared, quantity)
    for k, frequency in enumerate(compared.case.frequencies):
        value = printed.proposed[quantity][k]
        off = 100 * np.copysign(errors[k], value - values[compared.reference.method][k])
        row = [compared.name, f"{quantity} {SHOWN[quantity].symbol}", hertz(frequency)]
        row += [f"{values[method][k]:.5f}" if method in values else MISSING for method in methods]
        row += [f"{value:.4f}", f"{'! ' * bool(errors[k] > _CLAIMED_ERROR)}{off:+.2f} %"]
        if printed.formula and printed.analytical:
            row.append(f"{values[printed.formula][k]:.4f}" if printed.formula in values else MISSING)
            row.append(f"{printed.analytical[quantity][k]:.4f}")
        yield row
