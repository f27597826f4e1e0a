"""Where the panels of a compartment break: at kinks, and finely at corners, gaps and near small things."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from ...arrays import ComplexArray, Mask, RealArray
from ...errors import UnsupportedError
from ...method import Problem
from ...model.snapping import as_pairs
from ..parameters import MOST_HALVINGS, MOST_PANELS, OUTLINE_SHARE, OUTLINE_TRIES, PANEL_GROWTH, SHARP_TURN
from .surfaces import EARTH, Surface, compartment_of, compartments


def panelled(problem: Problem, watched: ComplexArray) -> tuple[list[list[Surface]], float]:
    """Every compartment with its breaks set, the open air first; and the error of C that no level removes.

    That error lies in corners and in kinks within panels. They are followed closely while that is cheap.
    """
    reach = max([*np.abs(watched), *(abs(c.centre) + c.reach for c in problem.case.conductors)])
    for share, most in OUTLINE_TRIES:
        groups, tolerance = compartments(problem.case, reach), share * problem.rtol
        homes = compartment_of(groups, watched)
        if all(
            place_breaks(group, tolerance, watched[homes == index], most)
            for index, group in enumerate(groups)
            if holds_field(group)
        ):
            kinked = any(s.points is not None and len(s.points) > 3 for group in groups for s in group)
            return groups, OUTLINE_SHARE * tolerance * kinked
    raise UnsupportedError(
        f"this case is too large for mom: its outlines need more than {MOST_PANELS:,} panels of charge. "
        "Loosen rtol, thin out the profile, polygons or field points, model fewer conductors, or use fem"
    )


def holds_field(group: list[Surface]) -> bool:
    return len({surface.terminal for surface in group} - {None}) > 1


def mirror(problem: Problem, watched: ComplexArray) -> Surface | None:
    """The surface of a perfect ground, whose current crowds where its charge does; None for any other."""
    ground = problem.case.ground
    return panelled(problem, watched)[0][0][-1] if ground and ground.perfect else None


def place_breaks(surfaces: list[Surface], rtol: float, watched: ComplexArray, most: int) -> bool:
    """Set each surface's breaks. False if they would make more than `most` panels."""
    if _concentric(surfaces):
        return True
    sources = np.concatenate(
        [
            surface.nodes(1)[:1] if surface.points is None else surface.nodes(3)
            for surface in surfaces
            if surface.terminal != EARTH and not surface.of_ground
        ]
    )
    spots, sizes = [np.empty(0, dtype=complex)], [np.empty(0)]
    for surface in surfaces:
        sharp = np.empty(0, dtype=complex)
        if surface.points is not None:
            corners, wanted = _follow_outline(surface, sources, rtol)
            sharp = surface.points[np.abs(_turns(surface.points)) > SHARP_TURN]
            spots.append(corners)
            sizes.append(wanted)
        if (surface.terminal is not None or surface.of_ground) and len(watched):
            # A field point next to a conductor reads the nearest panel's charge.
            line = shapely.linestrings(
                as_pairs(surface.nodes(32) if surface.points is None else surface.points)
            )
            reach = _distances(watched, sources).min(axis=1)
            clearance = shapely.distance(line, shapely.points(as_pairs(watched)))
            near = clearance < (reach / 4 if surface.of_ground else surface.along[-1] / 4)
            # Next to a corner, the charge changes over the distance to it.
            to_corner = _distances(watched[near], sharp).min(axis=1, initial=np.inf)
            reach[near] = np.clip(3 * to_corner, reach[near] / 1e4, reach[near])
            spots.append(watched[near])
            sizes.append(np.maximum(0.03 * reach, clearance / 2)[near])
    for _ in range(MOST_HALVINGS):
        nodes = [surface.nodes(2) for surface in surfaces]
        starts, middles, ends = (
            np.concatenate([line[k:][: len(line) - 2 : 2] if k < 2 else line[2::2] for line in nodes])
            for k in range(3)
        )
        if len(starts) > most:
            return False
        lengths = np.abs(ends - starts)
        # A panel's size counts as that of its longer neighbour, so that one short panel refines nothing.
        owners = np.repeat(np.arange(len(surfaces)), [len(surface.breaks) - 1 for surface in surfaces])
        own = np.max(
            [np.where(np.roll(owners, k) == owners, np.roll(lengths, k), 0) for k in (-1, 0, 1)], axis=0
        )
        # Halves are no shorter than the panel that asked for them, or two lines would halve each other
        # for ever.
        graded = np.maximum(own + PANEL_GROWTH * _distances(middles, middles), 2.02 * own).min(axis=1)
        spotted = np.concatenate(sizes) + PANEL_GROWTH * _distances(middles, np.concatenate(spots))
        poor = lengths > np.minimum(graded, spotted.min(axis=1, initial=np.inf))
        poor |= _crowded(starts, middles, ends, owners)
        if not poor.any():
            break
        for index in np.unique(owners[poor]):
            breaks = surfaces[index].breaks
            surfaces[index].breaks = np.union1d(
                breaks, ((breaks[1:] + breaks[:-1]) / 2)[poor[owners == index]]
            )
    return True


def _concentric(surfaces: list[Surface]) -> bool:
    """Whether all are circles about nearly one centre, whose equal sectors cannot cross however close."""
    if any(surface.points is not None for surface in surfaces):
        return False
    gap = np.diff(sorted(abs(surface.radius) for surface in surfaces)).min()
    return all(abs(surface.centre - surfaces[0].centre) < 0.1 * gap for surface in surfaces)


def _follow_outline(surface: Surface, sources: ComplexArray, rtol: float) -> tuple[ComplexArray, RealArray]:
    """Break a line wherever its shape needs it. Returns its corners, and the panel that each wants."""
    points, along = surface.points, surface.along
    assert points is not None
    steps, turns = np.diff(points), _turns(points)
    if surface.terminal is None and surface.of_ground:
        # Either side of an insulator's corner may be the singular one, and its end is like a knife's edge.
        turns = np.abs(turns)
        turns[[0, -1]] += np.pi * (points[0] != points[-1])
    if surface.terminal == EARTH or surface.of_ground:
        distance = _distances(points, sources).min(axis=1)
        clearance = shapely.distance(
            shapely.linestrings(as_pairs(points)), shapely.multipoints(as_pairs(sources))
        )
        remoteness = np.maximum(distance / max(clearance, 1e-6 * distance.min()), 1)
    else:
        distance, remoteness = np.full(len(points), along[-1] / 6), np.ones(len(points))
    shorter = np.minimum(np.append(np.abs(steps), np.inf), np.append(np.inf, np.abs(steps)))
    # A kink within a panel costs about the area that its chord cuts off.
    kinks = np.abs(turns) * shorter**2 > 0.3 * rtol * (distance * remoteness) ** 2 * np.sqrt(remoteness)
    kinks &= np.abs(turns) * shorter > 1e-4 * distance
    surface.breaks = np.union1d(surface.breaks, along[kinks | (np.abs(turns) > SHARP_TURN)])
    allowed = 2 * np.sqrt(min(rtol, 1e-3)) * distance * remoteness
    while True:
        panel = np.searchsorted(surface.breaks, along[:-1], side="right") - 1
        ends = surface.at(surface.breaks)
        chords = np.diff(ends)[panel]
        local = (points[:-1] - ends[panel]) / np.where(chords == 0, 1e-30, chords)
        strays = np.abs(local - np.clip(local.real, 0, 1)) * np.abs(chords)
        poor = np.unique(panel[strays > np.minimum(allowed[:-1], 0.06 * np.abs(chords))])
        if not len(poor):
            break
        worst = np.lexsort((-strays, panel))
        surface.breaks = np.union1d(surface.breaks, along[worst[np.searchsorted(panel[worst], poor)]])

    # Charge goes as r^(λ − 1) at a corner, with λ = π over the opening.
    power = np.pi / (np.pi + np.maximum(turns, -0.75 * np.pi))
    strength = (np.minimum(np.abs(1 - power), 1) / remoteness) ** 2
    corner = (strength > 10 * rtol) & np.isin(along, surface.breaks)
    return points[corner], distance[corner] * (3 * rtol / strength[corner]) ** (1 / (2 * power[corner]))


def _turns(points: ComplexArray) -> RealArray:
    """The change of direction at each point; zero at the ends of an open line."""
    steps = np.diff(points)
    before, after = (steps[-1], steps[0]) if points[0] == points[-1] else (steps[0], steps[-1])
    return np.asarray(np.angle(np.append(steps, after) / np.append(before, steps)))


def _crowded(starts: ComplexArray, middles: ComplexArray, ends: ComplexArray, owners: RealArray) -> Mask:
    """Panels that bow by more than a small part of the gap to another surface."""
    sags = np.abs(middles - (starts + ends) / 2)
    # Round-off in a long line's arc length would bow its panels, and crowd them for ever at a junction.
    bowed = np.flatnonzero(sags > 1e-9 * np.abs(ends - starts) + 2e-15 * np.abs(starts).max())
    arcs = shapely.linestrings(as_pairs(np.column_stack([starts, middles, ends])))
    own, other = shapely.STRtree(arcs).query(arcs[bowed], "dwithin", distance=5 * sags[bowed])
    crowded = np.zeros(len(starts), dtype=bool)
    crowded[bowed[own[owners[bowed[own]] != owners[other]]]] = True
    return crowded


def _distances(points: ComplexArray, others: ComplexArray) -> RealArray:
    return np.asarray(cdist(as_pairs(points), as_pairs(others)))
