"""The first patches: fine enough in shape and near conductors that the solution can steer the rest."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import ComplexArray
from ...constants import MU0
from ...model.conductor import Metal
from ...model.soil import Soil
from ..parameters import (
    CORNER_REACH,
    DIPOLE_SHARE,
    LONE_SLIVER,
    LONGEST_PATCH,
    MISFIT_SHARE,
    SCREENING,
    THICKEST_SKIN,
)
from .domain import Area, Domain
from .patches import Patch, decompose
from .wave_rule import WaveRule


def initial_patches(
    domain: Domain, s: ComplexArray, roughness: float, coarseness: float, most: int
) -> list[Patch] | None:
    """The patches in the order of their areas, or None if they would be more than `most`.

    `roughness` is the misfit that an outline may have, over its distance from the conductors. `coarseness`
    is that of `WaveRule`.
    """
    done: list[Patch] = []
    for index, area in enumerate(domain.areas):
        rule = _Rule(domain, area, s, roughness, coarseness)
        waiting = [
            part
            for piece in _pieces(domain, area)
            for p in decompose(index, piece, area.lattice, area.grid)
            for part in rule.opened(p)
        ]
        while waiting:
            patch = waiting.pop()
            if halves := rule.split(patch):
                waiting += halves
            else:
                done.append(patch)
            if len(done) + len(waiting) > most:
                return None
    return done


def _pieces(domain: Domain, area: Area) -> list[shapely.Geometry]:
    """A layer is cut below the features, where the walls that they raise can end."""
    if domain.scaling and area.boundless:
        return domain.scaling.pieces(area.shape)
    left, bottom, right, top = area.shape.bounds
    upper = shapely.box(left, domain.floor, right, max(top, domain.floor) + 1)
    spans_floor = area.boundless and bottom < 2 * domain.floor and domain.floor / 2 < top
    if spans_floor and len(list(decompose(0, area.shape))) > 1:
        return [area.shape & upper, area.shape - upper]
    return [area.shape]


class _Rule:
    def __init__(
        self, domain: Domain, area: Area, s: ComplexArray, roughness: float, coarseness: float
    ) -> None:
        skin_depth = float(area.skin_depths(s).min())
        self._area, self._skin_depth = area, skin_depth
        self._roughness = roughness if area.permeability == 1 else 0.0
        others = (
            np.delete(domain.centres, area.terminal)
            if area.terminal < len(domain.centres)
            else domain.centres
        )
        # A bare pipe gathers current from the soil, and so acts on it as a conductor does.
        pipes = [disc.centre for disc in domain.discs if disc.terminal == len(domain.centres)]
        if not len(others):
            # A lone conductor is its own source, but a sliver has no middle to refine towards.
            others = domain.centres + area.shape.length * (
                area.shape.area < LONE_SLIVER * area.shape.length**2
            )
        self._sources = np.append(others, pipes)
        self._watched = domain.watched
        soil = isinstance(area.material, Soil)
        self._waves = WaveRule(domain, area, s, coarseness) if domain.scaling and soil else None
        self._outline = area.shape.boundary
        ground = domain.case.ground
        self._stratum = area.boundless and ground is not None and ground.laterally_uniform
        # The current of one soil bends at the corners of the others too.
        alike = [other for other in domain.areas if other.terminal == area.terminal]
        self._corners = np.concatenate([_sharp_corners(other.shape) for other in alike])
        # A body that screens the field acts on the soil round it as a conductor of its size does.
        self._bodies = [
            (complex(*other.shape.centroid.coords[0]), other.shape.length / 2)
            for other in alike
            if other is not area
            and not other.boundless
            and np.abs(other.rate(s)).max() * other.shape.area > SCREENING
        ]
        self._finest = skin_depth / 40
        if soil and (pipes or domain.reduced):
            self._finest = min(self._finest, _dipole_size(domain, self._sources, s, skin_depth) / 4)
        points = shapely.points(self._sources.real, self._sources.imag)
        self._clearances = np.maximum(shapely.distance(area.shape, points), skin_depth / 40)
        left, bottom, right, top = area.shape.bounds
        self._size = np.inf if area.boundless else max(right - left, top - bottom)

    def opened(self, patch: Patch) -> list[Patch]:
        """Quarter what may have a skin on opposite sides: its halves would look alike, and seem done."""
        if self._area.boundless:
            return [patch]
        wide = patch.right - patch.left > min(self._skin_depth, self._size / 2)
        halves = patch.halved_across() if wide else [patch]
        return [
            part
            for half in halves
            for part in (half.thickness > self._skin_depth and half.stacked()) or [half]
        ]

    def split(self, patch: Patch) -> list[Patch] | None:
        distances = _distances(patch, self._sources)
        nearest = self._sources[distances.argmin()]
        distance = max(float(distances.min()), self._finest)
        width = patch.right - patch.left
        across = (nearest.real - patch.left) / width
        # A patch right under a conductor would look alike in both halves.
        too_wide = width > (1 if 0.2 < across < 0.8 else LONGEST_PATCH) * distance
        too_thick = patch.thickness > LONGEST_PATCH * distance
        if too_thick and (patch.thickness > width or not too_wide):
            above = nearest.imag > (patch.top.fit + patch.bottom.fit).mean() / 2
            return patch.stacked(0.75 if above else 0.25) or patch.halved_across()
        if too_wide:
            return patch.halved_across(across if 0.2 < across < 0.8 else 0.25 if across < 0.5 else 0.75)

        contour = patch.rougher
        remoteness = max(float((distances / np.maximum(self._clearances, self._skin_depth)).min()), 1)
        remoteness = remoteness if isinstance(self._area.material, Soil) else 1
        allowed = self._roughness * min(max(distance, self._skin_depth) * remoteness, self._size)
        # A few sharp kinks are cheap to follow exactly.
        if contour.misfit > allowed / 30 + 1e-12 * width and len(contour.x) <= 5:
            return patch.at_worst_point()
        if contour.misfit > min(allowed, MISFIT_SHARE * patch.thickness) + 1e-12 * width:
            return patch.at_worst_point() if len(contour.x) < 40 else patch.halved_across()

        thickest = self._skin_depth * THICKEST_SKIN * remoteness**1.5
        if halves := self._skin_split(patch, thickest) or self._corner_split(patch, thickest / remoteness):
            return halves
        for centre, size in self._bodies:
            if max(width, patch.thickness) > LONGEST_PATCH * max(
                _distances(patch, np.array([centre]))[0], size
            ):
                return (patch.thickness > width and patch.stacked()) or patch.halved_across()
        if self._waves and (
            halves := self._waves.split(patch, nearest, self._clearances[distances.argmin()])
        ):
            return halves
        if len(self._watched) and self._area.boundless:
            reach = max(float(_distances(patch, self._watched).min()), distance / 2, self._skin_depth / 2)
            if max(width, patch.thickness) > reach:
                return (patch.thickness > width and patch.stacked()) or patch.halved_across()
        return None

    def _skin_split(self, patch: Patch, thickest: float) -> list[Patch] | None:
        """Split a patch that is too deep behind an exposed side: a skin lost in it would not show.

        A level layer's top is left to the adaptation, as its current can only fall with depth.
        """
        width, (low, high) = patch.right - patch.left, (patch.bottom.fit, patch.top.fit)
        if max(width, patch.thickness) <= thickest:
            return None
        x = [patch.left, patch.right, *[patch.left + width / 2] * 2]
        gaps = shapely.distance(
            self._outline, shapely.points(x, [*(low + high) / 2, low.mean(), high.mean()])
        )
        slant = np.hypot(width, [low[1] - low[0], high[1] - high[0]]) / width
        normal_height = (high - low) / slant.max()
        depths = np.array([width, width, *(patch.thickness / slant)])
        exposed = gaps < np.array([*(0.2 * normal_height), *(0.2 * np.minimum(depths[2:], width))])
        exposed[2:] &= not self._stratum
        depths[~exposed | (depths <= np.maximum(thickest, 4 * gaps))] = 0
        side = int(depths.argmax())
        if not depths[side]:
            return None
        fraction = 0.5 if depths[side ^ 1] else 1 / 3 + side % 2 / 3
        return patch.halved_across(fraction) if side < 2 else patch.stacked(fraction) or patch.halved_across()

    def _corner_split(self, patch: Patch, thickest: float) -> list[Patch] | None:
        """Split a patch that is long beside its distance from a corner, round which the current bends."""
        width, length = (
            patch.right - patch.left,
            float(np.hypot(patch.right - patch.left, np.ptp(patch.top.fit))),
        )
        if not len(self._corners) or max(length, patch.thickness) <= thickest:
            return None
        distances = _distances(patch, self._corners)
        if max(length, patch.thickness) <= CORNER_REACH * distances.min():
            return None
        corner = self._corners[distances.argmin()]
        across = (corner.real - patch.left) / width
        if length > patch.thickness:
            return patch.halved_across(float(np.clip(across, 0.25, 0.75)))
        low, high = (np.interp(across, [0, 1], contour.fit) for contour in (patch.bottom, patch.top))
        up = (corner.imag - low) / (high - low) if high > low else 0.5
        return patch.stacked(float(np.clip(up, 0.25, 0.75))) or patch.halved_across()


def _dipole_size(domain: Domain, sources: ComplexArray, s: ComplexArray, skin_depth: float) -> float:
    """The least size on which opposite currents cause a loss in the soil that matters.

    Two at a distance d lose about (d/δ)² of the earth's R in each octave of distance beyond. That hides in a
    wide patch, and where the earth carries little net current it must be judged against the metal's R.
    """
    omega, least = float(np.abs(s).max()), np.inf
    for conductor in domain.case.conductors:
        if isinstance(metal := conductor.material, Metal):
            in_skin = np.sqrt(omega * MU0 / (2 * metal.conductivity)) / (2 * np.pi * conductor.shape.reach)
            least = min(least, max(1 / (metal.conductivity * conductor.shape.area), in_skin))
        else:
            least = min(least, metal.resistance)
    unfelt = skin_depth * np.sqrt(DIPOLE_SHARE * domain.rtol * least / (omega * MU0 / 8))
    gaps = np.abs(sources[:, None] - sources)
    return float(gaps[gaps > unfelt].min(initial=np.inf))


def _sharp_corners(shape: shapely.Geometry) -> ComplexArray:
    corners = [np.empty(0, dtype=complex)]
    for ring in shapely.get_rings(shapely.get_parts(shapely.remove_repeated_points(shape))):
        points = shapely.get_coordinates(ring) @ np.array([1, 1j])
        steps = np.diff(points)
        corners.append(points[:-1][np.abs(np.angle(steps / np.roll(steps, 1))) > 0.6])
    return np.concatenate(corners)


def _distances(patch: Patch, points: ComplexArray) -> ComplexArray:
    """From each point to the patch's fitted trapezoid; zero within it."""
    (low_left, low_right), (high_left, high_right) = patch.bottom.fit, patch.top.fit
    x = np.array([patch.left, patch.right, patch.right, patch.left, patch.left])
    corners = x + 1j * np.array([low_left, low_right, high_right, high_left, low_left])
    edges = np.diff(corners)
    edges[edges == 0] = 1e-30
    local = (points[:, None] - corners[:-1]) / edges
    distances = (np.abs(local - np.clip(local.real, 0, 1)) * np.abs(edges)).min(axis=1)
    return np.where((local.imag >= 0).all(axis=1), 0.0, distances)
