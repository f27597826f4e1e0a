"""The equivalent uniform resistivity against frequency."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from matplotlib.figure import Figure

from ..arrays import RealArray
from ..errors import InputError
from .overlay import sweep


def equivalent_resistivity(fits: Any) -> Figure:
    """What `earthline.compare.equivalent_resistivity` gives, or a list of such: ρ, and the errors left."""
    drawn = list(fits) if isinstance(fits, Iterable) else [fits]
    if not drawn or not all(hasattr(fit, "resistivity_error") for fit in drawn):
        raise InputError("give an EquivalentResistivity, or a list of them")
    panels: dict[str, Callable[[Any], RealArray]] = {
        "resistivity (Ω·m)": lambda fit: fit.resistivity[:, None],
        "error of R (%)": lambda fit: 100 * fit.R_error[:, None],
        "error of L (%)": lambda fit: 100 * fit.L_error[:, None],
    }
    return sweep("Equivalent uniform soil", drawn, panels, [drawn[0].formula], "formula")
