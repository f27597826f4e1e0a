"""L·D·Lᵀ of a complex symmetric matrix by blocks, in single precision, as a preconditioner.

It takes half the time and memory of an LU, where LAPACK's own csytrf is slower than one. Pivots are chosen
only within a block, which is safe because any subset of lossy cells is a solvable problem too.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array, ComplexArray, RealArray

_BLOCK = 256


class SymmetricFactors:
    """Of scale·matrix·scale + diag(shift)."""

    def __init__(self, matrix: ComplexArray, scale: RealArray, shift: ComplexArray) -> None:
        self._blocks = [
            slice(start, min(start + _BLOCK, len(scale))) for start in range(0, len(scale), _BLOCK)
        ]
        self._inverses: list[Array] = []
        self._strips = [
            (matrix[rows, rows.start :] * scale[rows, None] * scale[rows.start :]).astype(np.complex64)
            for rows in self._blocks
        ]
        """The rows of Lᵀ to the right of each block of D, once they are eliminated."""
        for index, rows in enumerate(self._blocks):
            pivot, right = np.hsplit(self._strips[index], [rows.stop - rows.start])
            inverse = np.linalg.inv(pivot + np.diag(shift[rows])).astype(np.complex64)
            self._inverses.append(inverse)
            self._strips[index] = inverse @ right
            for later, strip in zip(self._blocks[index + 1 :], self._strips[index + 1 :], strict=True):
                first = later.start - rows.stop
                strip -= right[:, first : first + len(strip)].T @ self._strips[index][:, first:]

    def solve(self, loads: Array) -> Array:
        """For loads as [row, case]."""
        values = loads.astype(np.complex64)
        for rows, strip in zip(self._blocks, self._strips, strict=True):
            values[rows.stop :] -= (values[rows].T @ strip).T
        for rows, strip, inverse in reversed(
            list(zip(self._blocks, self._strips, self._inverses, strict=True))
        ):
            values[rows] = inverse @ values[rows] - strip @ values[rows.stop :]
        return values
