"""Kron reduction to a row for each phase, and from there to symmetrical components.

With the incidence matrix A of conductors in phases, Z → (AᵀZ⁻¹A)⁻¹ and Y → AᵀYA. That eliminates earthed
conductors and merges bundles exactly. An ideally transposed circuit with the mean self and mutual terms Zs
and Zm has Z0 = Zs + 2Zm and Z1 = Z2 = Zs − Zm. Transposition rotates the phases and never swaps two, so if Z
is not symmetric, Z1 and Z2 are Zs − Zm ∓ j(√3/2)(Zab − Zba), with Zab the mean of ab, bc and ca.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from .arrays import Array, RealArray
from .case import Case
from .errors import InputError

REDUCTIONS = ("phase", "sequence")
_FORWARD = np.roll(np.eye(3), 1, axis=1)
# An asymmetry below this is round-off, which must not give a lossless line a G.
_ROUND_OFF = 1e-10


@dataclass(frozen=True, eq=False)
class Reduction:
    """A linear map from a case's primitive matrices to those that are printed.

    `incidence[row, phase]` is 1 where a conductor belongs to a phase. An earthed conductor belongs to none.
    """

    kind: str | None
    names: tuple[str, ...]
    incidence: RealArray

    @classmethod
    def of(cls, case: Case, kind: str | None) -> Reduction:
        """The reduction of this kind: None, "phase" or "sequence"."""
        if kind is None:
            return cls(None, tuple(row.name for row in case.rows), np.eye(len(case.rows)))
        if kind not in REDUCTIONS:
            raise InputError(f"reduce: unknown reduction {kind!r}; use 'phase' or 'sequence'")
        # A conductor in the reference's phase is in parallel with it, and so at zero volts as well.
        returns = {(c.circuit, c.phase) for c in case.conductors if c.name == case.reference}
        phases = sorted({(row.circuit, row.phase) for row in case.rows if not row.earthed} - returns)
        if not phases:
            raise InputError("reduce: every conductor is earthed, so no phase is left")
        incidence = np.array([[(row.circuit, row.phase) == key for key in phases] for row in case.rows])
        circuits = Counter(circuit for circuit, _ in phases)
        if kind == "sequence":
            for circuit, count in circuits.items():
                if count != 3:
                    found = ", ".join(phase for owner, phase in phases if owner == circuit)
                    raise InputError(
                        f"reduce: sequence values need three phases, but circuit {circuit} "
                        f"has {count} ({found})"
                    )
            phases = [(circuit, sequence) for circuit in circuits for sequence in "012"]
        names = tuple(label if len(circuits) == 1 else f"{circuit}:{label}" for circuit, label in phases)
        return cls(kind, names, incidence.astype(float))

    def series(self, impedance: Array) -> Array:
        """Kron-reduce Z: conductors of a phase share a voltage drop, and earthed ones have none."""
        if self.kind is None:
            return impedance
        return self._transposed(np.linalg.inv(self.incidence.T @ np.linalg.solve(impedance, self.incidence)))

    def shunt(self, admittance: Array) -> Array:
        """Reduce Y or C: conductors of a phase share a voltage, and earthed ones have none."""
        if self.kind is None:
            return admittance
        return self._transposed(self.incidence.T @ admittance @ self.incidence)

    def _transposed(self, phase: Array) -> Array:
        """Sequence values of ideally transposed circuits, which only the zero sequence couples."""
        if self.kind != "sequence":
            return phase
        count = phase.shape[-1] // 3
        blocks = phase.reshape(*phase.shape[:-2], count, 3, count, 3)
        sequence = np.zeros_like(phase)
        sequence[..., ::3, ::3] = blocks.sum(axis=(-3, -1)) / 3
        for circuit in range(count):
            zero = 3 * circuit
            own = blocks[..., circuit, :, circuit, :]
            mean = (np.trace(own, axis1=-2, axis2=-1) - sequence[..., zero, zero]) / 2
            skew = (own * (_FORWARD - _FORWARD.T)).sum(axis=(-2, -1)) / 12**0.5
            # A real matrix is an electrostatic C or a DC resistance, and so is symmetric.
            split = 1j * skew * (np.abs(skew) > _ROUND_OFF * np.abs(mean)) if np.iscomplexobj(phase) else 0
            sequence[..., zero + 1, zero + 1], sequence[..., zero + 2, zero + 2] = mean - split, mean + split
        return sequence
