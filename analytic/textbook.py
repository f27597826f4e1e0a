"""The textbook's hand methods, in SI units per metre.

A position is (x, y), with y the height above flat ground. A geometric mean radius (GMR) stands for the charge
when it is built from a wire's outer radius, and for a uniform current when it is built from `wire_gmr`.
"""

from __future__ import annotations

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import ComplexArray, RealArray
from ..constants import EPS0, MU0
from ..errors import InputError
from .earth.closed_forms import CARSON_DEPTH

_HENRIES = MU0 / (2 * math.pi)
_FARADS = 2 * math.pi * EPS0


def potential_coefficients(positions: ArrayLike, radii: ArrayLike) -> RealArray:
    """Maxwell's P = ln(D/d)/2πε0 in m/F, as [wire, wire], for thin wires over the ground.

    `positions` is [wire, (x, y)] in m, and `radii` is one radius in m, or one for each wire.
    """
    centres = _positions(positions, "positions")
    distances = _distances(centres, radii, "radii")
    if (centres.imag <= np.diag(distances)).any():
        raise InputError("positions: every wire must be above the ground")
    return np.asarray(np.log(np.abs(centres[:, None] - centres.conj()) / distances) / _FARADS)


def capacitance_matrix(positions: ArrayLike, radii: ArrayLike) -> RealArray:
    """The Maxwell matrix P⁻¹ in F/m, as [wire, wire], from the arguments of `potential_coefficients`.

    A row's sum is the capacitor to earth, and −C[i, j] that between two wires.
    """
    return np.linalg.inv(potential_coefficients(positions, radii))


def mutual_gmd(first: ArrayLike, second: ArrayLike) -> float:
    """The geometric mean distance in m between two groups of round wires, each [wire, (x, y)] in m."""
    distances = np.abs(_positions(first, "first")[:, None] - _positions(second, "second"))
    if not distances.all():
        raise InputError("first and second share a position; use self_gmd for a group with itself")
    return _geometric_mean(distances)


def self_gmd(positions: ArrayLike, gmr: ArrayLike) -> float:
    """The GMR in m of a group of wires that share the current or charge equally.

    `positions` is [wire, (x, y)] in m, and `gmr` the wires' own in m: one for all, or one for each.
    """
    return _geometric_mean(_distances(_positions(positions, "positions"), gmr, "gmr"))


def equivalent_spacing(positions: ArrayLike) -> float:
    """The geometric mean distance in m between phases at [phase, (x, y)] in m: ∛(d_ab·d_bc·d_ca)."""
    centres = _positions(positions, "positions")
    if len(centres) < 2:
        raise InputError("positions: a spacing needs at least two wires")
    return _geometric_mean(_distances(centres, None, "")[np.triu_indices(len(centres), 1)])


def wire_gmr(radius: float, permeability: float = 1.0) -> float:
    """The GMR in m of a solid round wire with a uniform current, radius·exp(−μr/4).

    `radius` is in m, and the relative `permeability` is 1 by default.
    """
    _check_positive(radius=radius, permeability=permeability)
    return radius * math.exp(-permeability / 4)


def stranded_gmr(count: int, strand_radius: float) -> float:
    """The GMR in m of a concentric lay of 1, 7, 19, … strands of this radius in m, or a ring of 2 to 6."""
    _check_count(count)
    _check_positive(strand_radius=strand_radius)
    if count <= 6:
        return bundle_gmr(count, 2 * strand_radius, wire_gmr(strand_radius))
    layers = round((math.sqrt(12 * count - 3) - 3) / 6)
    if count != 3 * layers * (layers + 1) + 1:
        raise InputError(f"count: a concentric lay has 7, 19, 37, 61, … strands, not {count}; use self_gmd")
    rings = [
        2 * k * strand_radius * np.exp(2j * np.pi * np.arange(6 * k) / (6 * k)) for k in range(1, layers + 1)
    ]
    return _geometric_mean(_distances(np.concatenate([np.zeros(1), *rings]), wire_gmr(strand_radius), "gmr"))


def bundle_gmr(count: int, spacing: float, gmr: float) -> float:
    """The GMR in m of `count` wires on a regular polygon.

    `spacing` is between neighbours, and `gmr` is one wire's. Both are in m.
    """
    _check_count(count)
    _check_positive(spacing=spacing, gmr=gmr)
    if count == 1:
        return gmr
    circle = spacing / (2 * math.sin(math.pi / count))
    return float(circle * (count * gmr / circle) ** (1 / count))


def rectangle_gmr(width: float, thickness: float) -> float:
    """The GMR of a rectangle by Maxwell's formula, all in m. 0.2235·(width + thickness) is within 0.2 %."""
    _check_positive(width=width, thickness=thickness)
    ratios = (width / thickness, thickness / width)
    terms = sum(
        2 * ratio * math.atan(1 / ratio) / 3 - ratio**2 * math.log1p(ratio**-2) / 12 for ratio in ratios
    )
    return math.hypot(width, thickness) * math.exp(terms - 25 / 12)


def earth_return_depth(resistivity: float, frequency: float) -> float:
    """The equivalent depth of earth return in m, 658.87·√(ρ/f), for `resistivity` in Ω·m and f in Hz.

    It holds while it is far above the line's size, and so not for a perfect ground.
    """
    _check_positive(resistivity=resistivity, frequency=frequency)
    return CARSON_DEPTH * math.sqrt(resistivity / frequency)


def earth_resistance(frequency: float) -> float:
    """The resistance of the earth return in Ω/m at a low `frequency` in Hz: ωμ0/8, whatever the soil."""
    _check_positive(frequency=frequency)
    return math.pi * frequency * MU0 / 4


def two_wire_inductance(spacing: float, gmr: float) -> float:
    """The loop inductance in H/m of two like wires or bundles, far from the ground. Lengths are in m."""
    return 2 * _HENRIES * _log_ratio(spacing=spacing, gmr=gmr)


def two_wire_capacitance(spacing: float, radius: float) -> float:
    """The capacitance in F/m between two like wires or bundles, far from the ground. Lengths are in m."""
    return _FARADS / (2 * _log_ratio(spacing=spacing, radius=radius))


def coaxial_inductance(core_gmr: float, sheath_radius: float) -> float:
    """The loop inductance in H/m of a core in a thin sheath. Lengths are in m.

    Give the core's radius as `core_gmr` to leave out its own flux.
    """
    return _HENRIES * _log_ratio(sheath_radius=sheath_radius, core_gmr=core_gmr)


def coaxial_capacitance(core_radius: float, sheath_radius: float, permittivity: float = 1.0) -> float:
    """The capacitance in F/m of a core in a sheath of this inner radius.

    The radii are in m, and the relative `permittivity` is 1 by default.
    """
    _check_positive(permittivity=permittivity)
    return _FARADS * permittivity / _log_ratio(sheath_radius=sheath_radius, core_radius=core_radius)


def sequence_inductances(positions: ArrayLike, gmr: float, depth: float) -> tuple[float, float]:
    """L0 and L1 in H/m of a transposed three-phase line.

    `positions` is [phase, (x, y)], `gmr` one phase's, and `depth` that of `earth_return_depth`, all in m.
    """
    _check_three(positions)
    zero = 3 * _log_ratio(depth=depth, self_gmd=self_gmd(positions, gmr))
    return _HENRIES * zero, _HENRIES * _log_ratio(spacing=equivalent_spacing(positions), gmr=gmr)


def sequence_capacitances(positions: ArrayLike, radius: float) -> tuple[float, float]:
    """C0 and C1 in F/m of a transposed three-phase line, from the mean potential coefficients.

    `positions` is [phase, (x, y)] and `radius` one phase's, both in m.
    Transposing averages C, not P, so these are typically 0.6 % below what `reduce="sequence"` gives.
    """
    _check_three(positions)
    coefficients = potential_coefficients(positions, radius)
    own, mutual = np.trace(coefficients) / 3, coefficients[np.triu_indices(3, 1)].mean()
    return float(1 / (own + 2 * mutual)), float(1 / (own - mutual))


def _geometric_mean(values: RealArray) -> float:
    return math.exp(np.log(values).mean())


def _log_ratio(**lengths: float) -> float:
    """ln(first/second), of which the first must be the larger."""
    _check_positive(**lengths)
    (outer, larger), (inner, smaller) = lengths.items()
    if larger <= smaller:
        raise InputError(f"{outer}: must be larger than {inner} ({smaller:g}), not {larger:g}")
    return math.log(larger / smaller)


def _distances(centres: ComplexArray, own: ArrayLike | None, field: str) -> RealArray:
    """The distance between each two wires, with `own` on the diagonal."""
    distances: RealArray = np.abs(centres[:, None] - centres)
    if np.count_nonzero(distances) < len(centres) * (len(centres) - 1):
        raise InputError("positions: two wires are in the same place")
    if own is not None:
        sizes = _numbers(own, field)
        if sizes.shape not in ((), centres.shape) or (sizes <= 0).any():
            raise InputError(f"{field}: give one positive number, or one for each wire")
        np.fill_diagonal(distances, sizes)
    return distances


def _positions(positions: ArrayLike, field: str) -> ComplexArray:
    points = np.atleast_2d(_numbers(positions, field))
    if points.ndim != 2 or points.shape[1] != 2 or not len(points):
        raise InputError(f"{field}: give a list of (x, y) pairs")
    return np.asarray(points[:, 0] + 1j * points[:, 1])


def _numbers(values: ArrayLike, field: str) -> RealArray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as fault:
        raise InputError(f"{field}: expected numbers in metres, not {values!r}") from fault
    if not np.isfinite(array).all():
        raise InputError(f"{field}: every number must be finite")
    return array


def _check_positive(**values: object) -> None:
    for field, value in values.items():
        if not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
            raise InputError(f"{field}: must be a positive number in SI units, not {value!r}")


def _check_count(count: object) -> None:
    if not isinstance(count, numbers.Integral) or int(count) < 1:
        raise InputError(f"count: must be a whole number, 1 or more, not {count!r}")


def _check_three(positions: ArrayLike) -> None:
    if (count := len(_positions(positions, "positions"))) != 3:
        raise InputError(f"positions: sequence values need three phases, not {count}")
