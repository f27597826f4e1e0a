"""Mode tracking through a sweep, since an eigensolver gives the modes in any order and scale.

Each step solves the assignment problem on the participation factors |(T₀⁻¹T)ᵢⱼ·(T⁻¹T₀)ⱼᵢ| of the new
eigenvectors T in the last ones, T₀.
"""

from __future__ import annotations

import numpy as np

from ..arrays import ComplexArray, Mask, RealArray
from .telegrapher import ModalDecomposition

# Modes whose γ agree this closely are one repeated mode, as in a transposed or a lossless line.
_REPEATED = 1e-9


def track(
    decomposition: ModalDecomposition, admittance: ComplexArray, frequency: RealArray
) -> tuple[ComplexArray, ComplexArray]:
    """γ as [frequency, mode] and unit voltage vectors as [frequency, row, mode], each continuous.

    Modes are in the order of their attenuation at the highest frequency, the most damped first.
    """
    gamma, vectors = np.empty_like(decomposition.gamma), np.empty_like(decomposition.vectors)
    downwards = np.argsort(-frequency)
    # The capacitance's eigenvectors are real and orthogonal: a sound choice within a repeated mode.
    susceptance = admittance[downwards[0]].imag
    previous = np.linalg.eigh(susceptance + susceptance.T)[1].astype(complex)
    for k in downwards:
        gamma[k], previous = _follow(
            decomposition.gamma[k],
            decomposition.vectors[k],
            decomposition.inverse[k],
            admittance[k],
            previous,
        )
        vectors[k] = previous
    top = downwards[0]
    order = np.argsort(-gamma[top].real, kind="stable")
    largest = np.abs(vectors[top]).round(9).argmax(axis=0)
    signs = np.where(vectors[top][largest, np.arange(len(order))].real < 0, -1, 1)
    return gamma[:, order], (vectors * signs)[:, :, order]


def _follow(
    gamma: ComplexArray,
    vectors: ComplexArray,
    inverse: ComplexArray,
    admittance: ComplexArray,
    previous: ComplexArray,
) -> tuple[ComplexArray, ComplexArray]:
    """Match each previous vector to the mode that holds most of it."""
    from scipy.optimize import linear_sum_assignment

    repeated = np.abs(gamma[:, None] - gamma) <= _REPEATED * np.abs(gamma)
    parts = inverse @ previous
    participation = (np.linalg.solve(previous, vectors) * parts.T) @ repeated
    order = linear_sum_assignment(np.abs(participation), maximize=True)[1]
    followed = vectors[:, order]
    for members in np.unique(repeated[np.ix_(order, order)], axis=0):
        if members.sum() > 1:
            projected = vectors[:, order[members]] @ parts[np.ix_(order[members], members)]
            followed[:, members] = _decoupled(projected, followed[:, members], admittance)
    # Of all complex scalings, take the one that leaves the vector most nearly real.
    followed *= np.exp(-0.5j * np.angle((followed**2).sum(axis=0))) / np.linalg.norm(followed, axis=0)
    flipped: Mask = (followed * previous.conj()).sum(axis=0).real < 0
    return gamma[order], np.where(flipped, -followed, followed)


def _decoupled(wanted: ComplexArray, spare: ComplexArray, admittance: ComplexArray) -> ComplexArray:
    """A basis of a repeated mode's space that makes Y diagonal: `wanted`, by Gram-Schmidt, if it spans it."""
    basis = (wanted if np.linalg.svd(wanted, compute_uv=False)[-1] > 1e-6 else spare).copy()
    for k in range(basis.shape[1] - 1):
        current = basis[:, k] @ admittance
        basis[:, k + 1 :] -= np.outer(basis[:, k], current @ basis[:, k + 1 :] / (current @ basis[:, k]))
    return basis
