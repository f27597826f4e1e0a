"""Per-metre line parameters at a list of frequencies."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import ComplexArray, RealArray
from .errors import InputError
from .method import Estimate
from .model.case import Case
from .reduction import Reduction


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """R, L, G and C in SI units per metre, as [frequency, row, column]. C is the Maxwell matrix.

    `error` is the estimated error of R and L at each frequency, or None for a method with no estimate.
    `reduction` is None while there is a row for each conductor; only then is `estimate` kept.
    """

    method: str
    conductors: tuple[str, ...]
    frequency: RealArray
    R: RealArray
    L: RealArray
    G: RealArray
    C: RealArray
    error: RealArray | None = None
    seconds: float = 0.0
    unknowns: int = 0
    warnings: tuple[str, ...] = ()
    reduction: str | None = None
    case: Case | None = None
    estimate: Estimate | None = None

    @classmethod
    def from_matrices(
        cls,
        frequency: ArrayLike,
        Z: ArrayLike,
        Y: ArrayLike,
        conductors: Sequence[str] | None = None,
        method: str = "given",
    ) -> Result:
        """A result from Z and Y per metre, each as [frequency, row, column]."""
        hertz = np.atleast_1d(np.asarray(frequency, dtype=float))
        series, shunt = np.asarray(Z, dtype=complex), np.asarray(Y, dtype=complex)
        if hertz.ndim != 1 or not len(hertz) or not (np.isfinite(hertz) & (hertz > 0)).all():
            raise InputError("frequency: give a list of positive, finite numbers")
        size = len(conductors) if conductors is not None else series.shape[-1] if series.ndim else 1
        for label, matrices in (("Z", series), ("Y", shunt)):
            if matrices.shape != (len(hertz), size, size):
                raise InputError(
                    f"{label}: expected the shape {(len(hertz), size, size)}, not {matrices.shape}"
                )
            if not np.isfinite(matrices).all():
                raise InputError(f"{label}: every entry must be finite")
        names = tuple(conductors) if conductors is not None else tuple(str(k + 1) for k in range(size))
        omega = 2 * np.pi * hertz[:, None, None]
        # Adding zero turns −0.0 into 0.0.
        return cls(
            method, names, hertz, series.real, series.imag / omega, shunt.real + 0.0, shunt.imag / omega
        )

    @property
    def Z(self) -> ComplexArray:
        """The series impedance R + jωL."""
        return np.asarray(self.R + 2j * np.pi * self.frequency[:, None, None] * self.L)

    @property
    def Y(self) -> ComplexArray:
        """The shunt admittance G + jωC."""
        return np.asarray(self.G + 2j * np.pi * self.frequency[:, None, None] * self.C)

    def reduce(self, kind: str | None) -> Result:
        """Phase or sequence values, with the error estimate carried along.

        To have `rtol` met after the reduction, pass `reduce` to `solve` instead.
        """
        if kind is None or kind == self.reduction:
            return self
        if self.reduction is not None:
            raise InputError(
                f"reduce: this result holds {self.reduction} values already; reduce the original"
            )
        if self.case is None:
            raise InputError("reduce: this result has no case to say which conductors form a phase")
        reduction = Reduction.of(self.case, kind)
        matrices = Result.from_matrices(
            self.frequency, reduction.series(self.Z), reduction.shunt(self.Y), reduction.names, self.method
        )
        return replace(
            matrices,
            error=None if self.estimate is None else self.estimate.error(self.Z, reduction),
            seconds=self.seconds,
            unknowns=self.unknowns,
            warnings=self.warnings,
            reduction=kind,
            case=self.case,
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `earthline solve` prints."""
        from .files.results import result_to_dict

        return result_to_dict(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON, which `earthline.load_result` reads back whole."""
        from .files.results import save_result

        save_result(self, path)

    def __str__(self) -> str:
        from .result_tables import result_text

        return result_text(self).rstrip()

    def __repr__(self) -> str:
        rows, hertz = len(self.conductors), self.frequency
        band = f"{hertz[0]:g} Hz"
        if len(hertz) > 1:
            band = f"{len(hertz)} frequencies from {hertz.min():g} to {hertz.max():g} Hz"
        kind = f"{self.reduction} " if self.reduction else ""
        return f"<Result by {self.method}: {rows}×{rows} {kind}R, L, G and C at {band}>"

    def _repr_html_(self) -> str:
        from .result_tables import result_html

        return result_html(self)
