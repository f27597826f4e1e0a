"""The one measure of error that every estimate, tolerance and table uses."""

import numpy as np

from .arrays import ComplexArray, RealArray


def entry_errors(value: RealArray, reference: RealArray) -> RealArray:
    """|Δ| / max(|entry|, 0.1·√(diagonal_i·diagonal_j)) for each entry of a stack of matrices.

    The floor keeps a mutual term that is nearly zero from dominating. Where the scale itself is zero
    (G of a lossless line), equal entries have no error and unequal ones an error of 1.
    """
    root = np.sqrt(np.abs(np.diagonal(reference, axis1=-2, axis2=-1)))
    scale = np.maximum(np.abs(reference), 0.1 * root[..., :, None] * root[..., None, :])
    change = np.abs(value - reference)
    errors: RealArray = np.divide(change, scale, out=np.sign(change).astype(float), where=scale > 0)
    return errors


def matrix_error(value: RealArray, reference: RealArray) -> RealArray:
    """The largest of `entry_errors` in each matrix of a stack."""
    largest: RealArray = entry_errors(value, reference).max(axis=(-2, -1))
    return largest


def impedance_error(value: ComplexArray, reference: ComplexArray) -> RealArray:
    """The larger of the errors of R and of L, for each frequency."""
    larger: RealArray = np.maximum(
        matrix_error(value.real, reference.real), matrix_error(value.imag, reference.imag)
    )
    return larger
