"""`full-wave`: the judge of the quasi-TEM formulations."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...case import Case
from ...constants import EPS0, MU0
from ...method import ModalMethod, ModalSolution, Progress
from .. import validity
from ..geometry import Geometry
from ..parameters import WEAK_EXCITATION
from ..thin_wire.base import thin_wire_refusal
from .continuation import followed_roots
from .modal_equation import ModalEquation


class FullWave(ModalMethod):
    """The roots of Wait's modal equation that are the line's modes at low frequency."""

    name = "full-wave"
    backend = "analytic"
    citation = "Wait, Radio Science 7 (1972)"
    assumptions = "thin wires over flat, layered soil; Maxwell's equations in full; gives modes, not Z and Y"
    validity = "wires at least 10 radii apart, at any height and frequency at which the modes stay bound"
    rank = 90
    reads_any_ground = True

    def modal_refusal(self, case: Case) -> str | None:
        reason = thin_wire_refusal(case, buried=False, layered=True)
        return reason and f"{reason} for the quasi-TEM modes"

    def modes(self, case: Case, progress: Progress) -> ModalSolution:
        geometry, hertz = Geometry(case), np.array(case.frequencies)
        excess = followed_roots(geometry, hertz, progress)
        gamma = 2j * math.pi * hertz[:, None] * math.sqrt(MU0 * EPS0) * np.sqrt(1 + excess)
        order = np.argsort(-gamma[hertz.argmax()].real, kind="stable")
        warnings = (
            *validity.proximity(self.name, geometry),
            *_surface_waves(geometry, hertz, excess[:, order]),
        )
        return ModalSolution(gamma[:, order], warnings)


def _surface_waves(geometry: Geometry, hertz: RealArray, excess: ComplexArray) -> Iterator[str]:
    """Where a line's mode meets the surface wave, the two may change places."""
    equations = (ModalEquation(geometry, frequency) for frequency in hertz)
    shares = np.array([[*map(each.excitation, roots)] for each, roots in zip(equations, excess, strict=True)])
    for mode, share in enumerate(shares.T, 1):
        if (weak := share < WEAK_EXCITATION).any():
            yield (
                f"full-wave's mode {mode} is turning into the ground's surface wave "
                f"{validity.band(2 * math.pi * hertz[weak])}: it takes as little as "
                f"{100 * share.min():.0f} % of a TEM mode's current, and another root may take more"
            )
