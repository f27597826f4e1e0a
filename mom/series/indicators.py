"""Local error indicators, and the splitting of patches by them.

Galerkin's Z errs by the energy of the current that the cells miss, ∫ δJ²/σ + s∬ δJ·G·δJ′. Its slope and
curvature within a patch stand for δJ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...accuracy import entry_errors
from ...arrays import ComplexArray, IndexArray, RealArray
from ...reduction import Reduction
from ..mesh.domain import KERNEL_UNIT
from ..mesh.patches import Patch
from ..parameters import (
    COLUMN_SHARE,
    CURRENT_REACH,
    CURVATURE_WEIGHT,
    ECHO_WEIGHT,
    INDICATOR_SHARE,
    SCALED_SHARE,
    SMOOTH_SHARE,
    UNRESOLVED_WEIGHT,
    WAVE_LIMIT,
    WAVE_ONSET,
    WAVE_SHARE,
    WORST_PATCH_WEIGHT,
)
from .projection_error import projection_errors
from .sweep import Sweep
from .system import System


@dataclass(frozen=True, eq=False)
class Indicators:
    """The first two are [patch, direction], across and then up.

    `errors` is the part of Z at stake in a patch, weighted by how little extrapolation can mend.
    `current_asymmetry` says how much more current its second half carries than its first, from −1 to 1.
    `totals` sums the errors at each frequency.
    """

    errors: RealArray
    current_asymmetry: RealArray
    totals: RealArray


def indicators(
    system: System, solved: Sweep, s: ComplexArray, level: int, reduction: Reduction
) -> Indicators:
    """From the energy of the slope of J along each row of cells and, from level 3, of its curvature."""
    cells, count = system.cells, len(system.cells)
    index = np.arange(count).reshape(-1, level, level)
    rows = np.stack([index.transpose(0, 2, 1), index], axis=1)
    slope, bend = np.linspace(-1, 1, level), np.linspace(-1, 1, level) ** 2
    patterns = np.array([slope, bend - bend.mean()][: level - 1])
    patterns /= np.linalg.norm(patterns, axis=1, keepdims=True)
    area = 1 / (1 / cells.areas[rows]).mean(axis=-1)
    among = system.kernel[rows[..., :, None], rows[..., None, :]]
    energies = ((patterns @ among) * patterns).sum(axis=-1)
    inductance = np.abs(energies) * area[..., None] ** 2
    turns = np.exp(1j * np.angle(energies))[..., None] if system.domain.scaling else 1
    slenderness = np.minimum(cells.areas / (2 * cells.radii), cells.widths)[rows].mean(axis=-1)
    owners = system.owners[rows[..., 0]]
    contrasts = 1 / (1 / system.contrasts[rows]).mean(axis=-1)
    sides = level * np.stack([cells.widths, cells.heights.mean(axis=1)])[[[0], [1]], rows[..., 0]]
    clearances = np.abs(cells.centres[:, None] - system.domain.centres).min(axis=1)[rows].min(axis=-1)
    heaviest = _heaviest_weights(system)[[[0], [1]], rows[..., 0]]
    waves = np.array([area.lattice is not None for area in system.domain.areas])[owners]
    remoteness = (np.abs(cells.centres) - cells.radii)[rows].min(axis=-1).clip(0)
    errors, current_asymmetry = np.zeros((2, len(index), 2))
    sums, sample = [], sampled(s)
    for k, resistivity, impedance in zip(
        sample, system.resistivities(s[sample]), solved.impedance[sample], strict=True
    ):
        drives, gains = _drives(impedance, reduction)
        impedance = drives.T @ impedance @ drives
        densities = (solved.currents(k)[:count] @ drives / cells.areas[:, None])[rows]
        sizes, squares = np.abs(densities), (patterns @ densities) ** 2
        depths = np.array([part.skin_depths(s[k : k + 1])[0] for part in system.domain.areas])
        skins = depths[owners] * np.sqrt(contrasts)
        thickness = slenderness / skins
        # A cell much thicker than the skin hides most of its loss.
        resistance = np.abs(resistivity)[owners] * contrasts * area * np.maximum(thickness, 1)
        own = np.abs(np.diag(impedance).copy().view(float).reshape(-1, 2)) / (abs(s[k]) * KERNEL_UNIT)
        # At a real s, Z is real.
        own[own == 0] = np.inf
        energy = np.abs(squares) * (
            resistance[..., None, None] / own[:, 0] + inductance[..., None] / own[:, 1]
        )
        # Out of phase with the line's current, an error of inductance is one of R, which is far smaller.
        energy += np.abs((turns * squares).imag) * inductance[..., None] / own[:, 0]
        variation = np.minimum(3 * np.abs(squares[..., 0, :]) / ((sizes**2).sum(axis=-2) + 1e-300), 1)
        radians = math.sqrt(2) * sides / skins
        # At the node of a standing wave the current is small, but no less smooth.
        steepest = np.where(waves, radians**2 / 4 + (sides / clearances) ** 2, 1)
        variation = np.minimum(variation, steepest[..., None])
        left = energy[..., 0, :] * (variation + SMOOTH_SHARE) + CURVATURE_WEIGHT * energy[..., 1:, :].sum(
            axis=-2
        )
        left *= (
            1
            + UNRESOLVED_WEIGHT
            * np.maximum(np.minimum(thickness * level / 6, 1)[..., None], 0.8 * variation) ** 3
        )
        # No current flows this far out, and what shows there is round-off among very flat cells.
        reach = CURRENT_REACH * (system.domain.size + max(depths.max(), skins.max()))
        weights = np.where(waves, _wave_weights(radians, heaviest), 1)
        left *= (weights / (1 + (remoteness / reach) ** 6))[..., None]
        totals, first, last = left.sum(axis=2), sizes[..., 0, :].sum(axis=2), sizes[..., -1, :].sum(axis=2)
        if any(area.grid for area in system.domain.areas):
            fields = densities[:, 0] * system.contrasts[rows[:, 0], None]
            left_out = projection_errors(
                system, fields, np.abs(resistivity), skins, clearances.min(axis=(1, 2))
            )
            totals += left_out / (INDICATOR_SHARE * own.min(axis=1))
        asymmetry = np.take_along_axis(
            (last - first) / (last + first + 1e-300), totals.argmax(axis=-1)[..., None], -1
        )
        current_asymmetry = np.where(totals.max(axis=-1) > errors, asymmetry[..., 0], current_asymmetry)
        errors = np.maximum(errors, totals.max(axis=-1))
        # By Cauchy's inequality, a patch's error in a mutual term is within the mean of its two rows'.
        roots = np.sqrt(totals.reshape(-1, totals.shape[-1]))
        worst = roots.max(axis=0)
        sums.append((gains * (roots.T @ roots + WORST_PATCH_WEIGHT * np.outer(worst, worst))).max())
    return Indicators(
        errors, current_asymmetry, np.interp(np.log(np.abs(s)), np.log(np.abs(s[sample])), sums)
    )


def _drives(impedance: ComplexArray, reduction: Reduction) -> tuple[ComplexArray, RealArray]:
    """The rows' currents for each printed row, and how much more an error counts in each mutual term."""
    drives = np.eye(len(impedance), dtype=complex)
    if reduction.kind:
        drives = np.linalg.solve(impedance, reduction.incidence)
        drives = drives @ np.linalg.inv(reduction.incidence.T @ drives)
    if reduction.kind == "sequence":
        # Clarke's components: the mean of the last two is the positive sequence.
        drives = drives @ np.kron(np.eye(drives.shape[1] // 3), [[1, 2, 0], [1, -1, 1], [1, -1, -1]])
    resistance = (drives.T @ impedance @ drives).real
    root = np.sqrt(np.abs(np.diag(resistance)))
    gains = entry_errors(resistance + np.outer(root, root), resistance)
    if reduction.kind == "sequence":
        zero = np.arange(len(root)) % 3 == 0
        gains *= np.outer(zero, zero) | np.eye(len(root), dtype=bool)
    return drives, gains


def _heaviest_weights(system: System) -> RealArray:
    """How much the error of a wave counts that the cells do not follow, as [direction, cell]."""
    cells, scaling = system.cells, system.domain.scaling
    if not scaling:
        return np.ones((2, len(cells)))
    across = np.where(scaling.beside(cells), SCALED_SHARE, 1.0)
    return np.array([across, np.where(scaling.beneath(cells), SCALED_SHARE, ECHO_WEIGHT)])


def _wave_weights(radians: RealArray, heaviest: RealArray) -> RealArray:
    """How much an error counts in a patch so long. Those of a wave that the cells follow cancel in phase."""
    followed = WAVE_SHARE / (1 + (radians / WAVE_ONSET) ** 4)
    return np.asarray(followed + heaviest * np.minimum((radians / WAVE_LIMIT) ** 8, 1))


def sampled(s: ComplexArray) -> IndexArray:
    """Enough of the frequencies to stand for all, in rising order."""
    sizes, first = np.unique(np.abs(s), return_index=True)
    wanted = np.geomspace(sizes[0], sizes[-1], 2 + int(1.4 * np.log10(sizes[-1] / sizes[0])))
    return np.asarray(first[np.unique(np.abs(np.log(sizes / wanted[:, None])).argmin(axis=1))])


def refined(patches: Sequence[Patch], found: Indicators, threshold: float, most: int) -> list[Patch]:
    """The patches with those above the threshold split, the worst first, until there are `most`."""
    pieces = [[patch] for patch in patches]
    room, all_errors = most - len(patches), _in_columns(patches, found.errors, threshold)
    for index in np.argsort(-all_errors.max(axis=1), kind="stable"):
        errors = all_errors[index]
        if errors.max() <= threshold:
            break
        parts = pieces[index]
        for direction in (0, 1):
            if errors[direction] > max(threshold, errors.max() / 6):
                asymmetry = float(found.current_asymmetry[index, direction])
                # A current that crowds to one side will want that half split again.
                steep = abs(asymmetry) > 0.45 and errors[1 - direction] < errors[direction] / 6
                times = min(1 + int(math.log(errors[direction] / threshold, 16)), 3) if steep else 1
                parts = [piece for part in parts for piece in _split(part, direction, asymmetry > 0, times)]
        if len(parts) - 1 <= room:
            pieces[index], room = parts, room - len(parts) + 1
    return [patch for parts in pieces for patch in parts]


def _in_columns(patches: Sequence[Patch], errors: RealArray, threshold: float) -> RealArray:
    """The errors, raised so that a wave's rows are cut across alike. Walls that do not line up scatter it."""
    cut = {
        (p.left, p.right)
        for p, error in zip(patches, errors[:, 0], strict=True)
        if p.lattice and error > threshold
    }
    joins = np.array([bool(p.lattice) and (p.left, p.right) in cut for p in patches]) & (
        errors[:, 0] > COLUMN_SHARE * threshold
    )
    raised = errors.copy()
    raised[joins, 0] = np.maximum(errors[joins, 0], 1.01 * threshold)
    return raised


def _split(patch: Patch, direction: int, towards_second: bool, times: int) -> list[Patch]:
    halves = patch.stacked() if direction else None
    if halves is None:
        halves, times = patch.halved_across(), 1 if direction else times
    if times == 1:
        return halves
    return [halves[not towards_second], *_split(halves[towards_second], direction, towards_second, times - 1)]
