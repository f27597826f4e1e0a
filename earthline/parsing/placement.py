"""Where conductors stand: which tube holds each, which are buried, and that none is in another's way.

Round conductors over level ground need only arithmetic; anything else goes to `clearance`, and shapely.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.conductor import Conductor, Polygon, Round
from ..model.ground import Ground
from . import contacts

Holders = dict[str, list[Conductor]]
"""For each conductor the tubes around it, innermost first."""
Clearance = Callable[[Conductor], tuple[float, bool, str]]
"""The gap to the nearest boundary, whether the conductor is within the ground, and that boundary."""


def place(
    conductors: Sequence[Conductor], ground: Ground | None, warn: Callable[[str], None] = lambda _: None
) -> tuple[Conductor, ...]:
    """The conductors with `inside` and `buried` set, and a gap at each contact; or a refusal."""
    holders, hairs = _arrangement(conductors)
    buried: set[str] = set()
    if ground:
        clearance = _clearance(conductors, ground)
        if (rested := _rested(conductors, holders, clearance)) != list(conductors):
            conductors = rested
            holders, hairs = _arrangement(conductors)
        buried = _buried([c for c in conductors if not holders[c.name]], ground, clearance)
    if hairs:
        warn(_contact_warning(conductors, hairs))
        conductors = [_opened(conductor, holders[conductor.name], hairs) for conductor in conductors]
    return tuple(
        replace(
            conductor,
            inside=holders[conductor.name][0].name if holders[conductor.name] else None,
            buried=(holders[conductor.name] or [conductor])[-1].name in buried,
        )
        for conductor in conductors
    )


def _slack(*conductors: Conductor) -> float:
    """The gap under which surfaces touch: a little more than round-off."""
    return max(1e-9 * conductor.reach + 1e-15 * abs(conductor.centre) for conductor in conductors)


def _bore(conductor: Conductor) -> float:
    return conductor.shape.inner_radius if isinstance(conductor.shape, Round) else 0.0


def _arrangement(conductors: Sequence[Conductor]) -> tuple[Holders, dict[str, float]]:
    """The tubes around each conductor, and the hair that each one which touches another must give up."""
    centres = np.array([conductor.centre for conductor in conductors])
    reaches = np.array([conductor.reach + _slack(conductor) for conductor in conductors])
    near = np.abs(centres[:, None] - centres) <= reaches[:, None] + reaches
    holders: Holders = {conductor.name: [] for conductor in conductors}
    hairs: dict[str, float] = {}
    for row, column in np.argwhere(np.triu(near, 1)):
        first, second = conductors[row], conductors[column]
        inner, outer = sorted((first, second), key=_bore)
        gap, room = _gap(first, second), _room(inner, outer)
        slack = _slack(first, second)
        coated = inner.coating if room > gap else first.coating + second.coating
        if max(gap, room) < -slack or (max(gap, room) <= slack and not coated):
            hair = None if coated else _hair(inner, outer, inside=room > gap)
            if hair is None or not contacts.in_parallel(first, second):
                raise InputError(
                    _collision(first, second, touch=hair is not None and max(gap, room) >= -slack)
                )
            hairs[inner.name] = max(hairs.get(inner.name, 0.0), hair)
            hairs[outer.name] = max(hairs.get(outer.name, 0.0), 0.0 if room > gap else hair)
        if room > gap:
            holders[inner.name].append(outer)
    return {name: sorted(tubes, key=_bore) for name, tubes in holders.items()}, hairs


def _hair(inner: Conductor, outer: Conductor, *, inside: bool) -> float | None:
    """The fraction of their size that parts two bare metals; None if they overlap by more than rounding."""
    sizes = [contacts.size(inner)] if inside else [contacts.size(inner), contacts.size(outer)]
    if isinstance(inner.shape, Round) and isinstance(outer.shape, Round):
        overlap = max(-(_room(inner, outer) if inside else _gap(inner, outer)), 0.0)
        fills = inside and inner.reach > 0.9 * _bore(outer)
        hair = contacts.ring_gap(inner, outer) if fills else contacts.METAL_GAP
        return hair + overlap / sum(sizes) if overlap <= contacts.ROUNDING * min(sizes) else None
    # Polygons that overlap are no distance apart, so the depth is found by trial.
    for excess in (0.0, *contacts.ROUNDING / 2.0 ** np.arange(5, -1, -1)):
        hair = contacts.METAL_GAP + float(excess) * min(sizes) / max(sizes)
        smaller = contacts.pared(inner, hair)
        gap = _room(smaller, outer) if inside else _gap(smaller, contacts.pared(outer, hair))
        if gap > contacts.METAL_GAP * min(sizes) / 2:
            return hair
    return None


def _opened(conductor: Conductor, tubes: Sequence[Conductor], hairs: dict[str, float]) -> Conductor:
    """The conductor less its own hair. It shrinks with each tube around it, which changes nothing inside."""
    if hair := hairs.get(conductor.name):
        conductor = contacts.pared(conductor, hair)
    for tube in tubes:
        if hair := hairs.get(tube.name):
            conductor = contacts.scaled(conductor, 1 - hair, tube.centre)
    return conductor


def _contact_warning(conductors: Sequence[Conductor], hairs: dict[str, float]) -> str:
    names = [repr(conductor.name) for conductor in conductors if conductor.name in hairs]
    return (
        f"conductors {', '.join(names[:8])}{', …' if len(names) > 8 else ''} touch, "
        "and are solved with a small gap "
        f"({max(hairs.values()):.1g} of their size), so the capacitance between them means nothing unless "
        "the "
        "result is reduced to phases"
    )


def _gap(first: Conductor, second: Conductor) -> float:
    """The distance between the outsides of two conductors, coatings included; negative if they overlap."""
    if isinstance(first.shape, Round) and isinstance(second.shape, Round):
        return abs(first.centre - second.centre) - first.reach - second.reach
    from .clearance import conductor_gap

    return conductor_gap(first, second)


def _room(inner: Conductor, tube: Conductor) -> float:
    """The distance from a conductor to the wall of a tube around it; negative if it is not within."""
    if not _bore(tube):
        return -np.inf
    offset = inner.centre - tube.centre
    if isinstance(inner.shape, Polygon):
        corners = np.array(inner.shape.points) @ np.array([1, 1j])
        return _bore(tube) - float(np.abs(offset + corners).max()) - inner.coating
    return _bore(tube) - abs(offset) - inner.reach


def _collision(first: Conductor, second: Conductor, *, touch: bool) -> str:
    pair = f"conductors {first.name!r} and {second.name!r}"
    if touch:
        return (
            f"{pair} touch or overlap, and bare metals of different phases need a gap; "
            "move them apart, give one insulation, or give both the same phase and circuit"
        )
    if first.bundle is not None and first.bundle == second.bundle:
        return f"{pair} overlap; widen bundle.spacing"
    distance = abs(first.centre - second.centre)
    return (
        f"{pair} overlap: their positions are {distance:g} m apart; "
        "check x, y or height, and the radius or size"
    )


def _clearance(conductors: Sequence[Conductor], ground: Ground) -> Clearance:
    level = ground.flat_level
    if level is None or ground.bodies or any(isinstance(c.shape, Polygon) for c in conductors):
        from .clearance import Terrain

        return Terrain(ground).clearance
    return lambda wire: (abs(wire.y - level) - wire.reach, wire.y < level, "the ground surface")


def _lift(conductor: Conductor, clearance: Clearance) -> float | None:
    """How far a conductor that meets the ground must rise to rest on it; None if it is in too deep."""
    low, high = 0.0, 4 * conductor.reach

    def clear(rise: float) -> bool:
        gap, below, _ = clearance(replace(conductor, y=conductor.y + rise))
        return gap >= 0 and not below

    if not clear(high):
        return None
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (low, middle) if clear(middle) else (middle, high)
    return high


def _rested(conductors: Sequence[Conductor], holders: Holders, clearance: Clearance) -> list[Conductor]:
    """The conductors, with each coated one that lies on the ground a hair's breadth clear of it."""
    rises = {}
    for conductor in conductors:
        if holders[conductor.name] or conductor.insulation is None or conductor.sag:
            continue
        gap, below, _ = clearance(conductor)
        if below or not -contacts.ROUNDING * conductor.reach <= gap <= _slack(conductor):
            continue
        rise = 0.0 if gap >= -_slack(conductor) else _lift(conductor, clearance)
        if rise is not None and rise <= 10 * contacts.ROUNDING * conductor.reach:
            rises[conductor.name] = rise
    rested = []
    for conductor in conductors:
        carrier = (holders[conductor.name] or [conductor])[-1]
        moved = replace(conductor, y=conductor.y + rises.get(carrier.name, 0.0))
        rested.append(contacts.thinned(moved, 3 * _slack(moved)) if conductor.name in rises else moved)
    return rested


def _buried(conductors: Sequence[Conductor], ground: Ground, clearance: Clearance) -> set[str]:
    """The names of those that lie in the soil or in a body."""
    buried = set()
    for conductor in conductors:
        where = f"conductor {conductor.name!r}"
        lowest = replace(conductor, y=conductor.tower_y - conductor.sag)
        if conductor.sag:
            gap, below, _ = clearance(lowest)
            if below or gap <= _slack(conductor):
                raise InputError(
                    f"{where}, sag: at mid-span it hangs at y = {lowest.y:g} m, and so touches the ground; "
                    "raise it, or lessen its sag"
                )
        gap, below, obstacle = clearance(conductor)
        if gap <= _slack(conductor):
            remedy = "change its height or y to clear it"
            if conductor.insulation and not conductor.bundle and (rise := _lift(conductor, clearance)):
                height = conductor.y + rise - ground.top(conductor.x)
                remedy += f", or to lay it on the ground give height = {height:.6g}"
            raise InputError(f"{where} touches or crosses {obstacle}; {remedy}")
        if below and ground.perfect:
            raise InputError(
                f"{where} is buried in a perfect ground (resistivity = 0); "
                "raise it above the surface, or give the soil a resistivity above 0"
            )
        if below and conductor.insulation is None:
            raise InputError(
                f"{where} is buried in the ground but has no insulation; check its height or y, "
                "give it insulation, or enter bare buried metal as a ground.body"
            )
        if below:
            buried.add(conductor.name)
    return buried
