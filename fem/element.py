"""A hierarchical triangular element of any order for scikit-fem, whose own stop at order 4.

In barycentric coordinates λ, the modes are λ_i at a vertex, λ_i·λ_j·P(λ_j − λ_i) on an edge, and λ_0·λ_1·λ_2
times two such factors within, where P is a Jacobi polynomial.
"""

from __future__ import annotations

import numpy as np
from scipy.special import eval_jacobi
from skfem.element import ElementH1
from skfem.refdom import RefTri

from ..arrays import RealArray

_SLOPES = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])
_Factor = tuple[RealArray, RealArray]


class Hierarchical(ElementH1):  # type: ignore[misc]
    """Vertex, edge and bubble modes from Jacobi polynomials.

    Odd edge modes have a direction, so each triangle's vertices must be in rising order.
    """

    nodal_dofs = 1
    refdom = RefTri

    def __init__(self, order: int) -> None:
        self.maxdeg = order
        self.facet_dofs = order - 1
        self._bubbles = [(i, total - i) for total in range(order - 2) for i in range(total + 1)]
        self.interior_dofs = len(self._bubbles)
        self.dofnames = ["u"] * (1 + self.facet_dofs + self.interior_dofs)
        self.size = (order + 1) * (order + 2) // 2
        self.doflocs = np.full((self.size, 2), np.nan)

    def lbasis(self, X: RealArray, i: int) -> tuple[RealArray, RealArray]:
        """Mode `i` and its gradient at the reference points `X[axis, ...]`."""
        weights = (1 - X[0] - X[1], X[0], X[1])
        linear = [
            (w, np.multiply.outer(slope, np.ones_like(w))) for w, slope in zip(weights, _SLOPES, strict=True)
        ]

        def jacobi(degree: int, index: int, start: int, end: int) -> _Factor:
            along, slope = linear[end][0] - linear[start][0], linear[end][1] - linear[start][1]
            rate = (
                (degree + 2 * index + 1) / 2 * eval_jacobi(degree - 1, index + 1, index + 1, along)
                if degree
                else 0
            )
            return eval_jacobi(degree, index, index, along), rate * slope

        if i < 3:
            factors = [linear[i]]
        elif i < 3 + 3 * self.facet_dofs:
            facet, degree = divmod(i - 3, self.facet_dofs)
            start, end = RefTri.facets[facet]
            factors = [linear[start], linear[end], jacobi(degree, 1, start, end)]
        else:
            first, second = self._bubbles[i - 3 - 3 * self.facet_dofs]
            factors = [*linear, jacobi(first, 2, 0, 1), jacobi(second, 2, 0, 2)]
        value, gradient = factors[0]
        for factor, slope in factors[1:]:
            value, gradient = value * factor, gradient * factor + value * slope
        return value, gradient

    def tabulate(self, X: RealArray) -> tuple[RealArray, RealArray]:
        """Every mode as [mode, point], and its gradient as [mode, axis, point]."""
        values, gradients = zip(*(self.lbasis(X, mode) for mode in range(self.size)), strict=True)
        return np.array(values), np.array(gradients)


class TensorProduct:
    """Products of the triangle's edge modes on the unit square, at Gauss's points.

    `values[mode, point]` and `gradients[mode, axis, point]` hold the vertices anticlockwise, then the sides
    at the bottom, top, left and right, then the rest. `map_gradients` holds those of the eight lowest modes.
    """

    def __init__(self, order: int) -> None:
        nodes, weights = np.polynomial.legendre.leggauss(order + 2)
        line = Hierarchical(max(order, 2))
        on_edge = line.tabulate(np.array([(1 + nodes) / 2, 0 * nodes]))
        chosen = [0, 1, *range(3, 3 + line.facet_dofs)]
        value, slope = on_edge[0][chosen], on_edge[1][chosen, 0]

        def tabulate(higher: range, within: bool) -> RealArray:
            pairs = [(0, 0), (1, 0), (1, 1), (0, 1)]
            pairs += [(k, end) for end in (0, 1) for k in higher] + [
                (end, k) for end in (0, 1) for k in higher
            ]
            i, j = np.array(pairs + [(k, m) for k in higher for m in higher] * within).T
            factors = np.stack([value[i], slope[i], value[i]], 1), np.stack([value[j], value[j], slope[j]], 1)
            return np.asarray(np.einsum("mkp,mkq->mkpq", *factors).reshape(len(i), 3, -1))

        table = tabulate(range(2, order + 1), True)
        self.weights = np.outer(weights, weights).ravel() / 4
        self.values, self.gradients = table[:, 0], table[:, 1:]
        self.map_gradients = tabulate(range(2, 3), False)[:, 1:]
