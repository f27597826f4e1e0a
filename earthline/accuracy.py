"""The one measure of error that every estimate, tolerance and table uses."""

import numpy as np

from .arrays import ComplexArray, RealArray

NOT_CONVERGED = "not converged"


def entry_errors(value: RealArray, reference: RealArray) -> RealArray:
    """|Δ| / max(|entry|, 0.1·√(diagonal_i·diagonal_j)) for each entry of a stack of matrices.

    The floor keeps a mutual term that is nearly zero from dominating. Where the scale itself is zero
    (G of a lossless line), equal entries have no error and unequal ones an error of 1.
    """
    root = np.sqrt(np.abs(np.diagonal(reference, axis1=-2, axis2=-1)))
    scale = 0.1 * root[..., :, None] * root[..., None, :]
    np.maximum(scale, np.abs(reference), out=scale)
    change = np.abs(value - reference)
    if (root > 1e-150).all():
        return np.asarray(change / scale)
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


def meets(rtol: float | None, *estimates: RealArray | None) -> bool | None:
    """Whether the estimates are within `rtol` throughout; None with no tolerance or no estimate."""
    known = [estimate for estimate in estimates if estimate is not None]
    return all((estimate <= rtol).all() for estimate in known) if known and rtol is not None else None


def marked(text: str, converged: bool | None) -> str:
    """A name or a title, with a mark if its result did not converge."""
    return f"{text} ({NOT_CONVERGED})" if converged is False else text


def with_shortfall(
    warnings: tuple[str, ...],
    method: str,
    rtol: float | None,
    series: RealArray | None,
    shunt: RealArray | None,
) -> tuple[str, ...]:
    """The warnings, with one for estimates of Z or Y that miss `rtol`, unless the method has said why."""
    if meets(rtol, series, shunt) is not False or any("rtol" in warning for warning in warnings):
        return warnings
    misses = (
        f"of {label} is {errors.max():.1e}"
        for label, errors in (("R and L", series), ("Y", shunt))
        if errors is not None and not meets(rtol, errors)
    )
    found = ", and ".join(misses)
    return (*warnings, f"{method} did not converge to rtol = {rtol:g}: the estimated error {found}")
