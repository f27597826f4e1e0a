"""Where conductors stand: which tube holds each, which are buried, and that none is in another's way.

Round conductors over level ground need only arithmetic; anything else goes to `clearance`, and shapely.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.conductor import Conductor, Polygon, Round
from ..model.ground import Ground


def place(conductors: Sequence[Conductor], ground: Ground | None) -> tuple[Conductor, ...]:
    """The conductors with `inside` and `buried` set. An impossible arrangement is refused."""
    holders = _holders(conductors)
    outermost = [conductor for conductor in conductors if not holders[conductor.name]]
    buried = _buried(outermost, ground) if ground else set()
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


def _holders(conductors: Sequence[Conductor]) -> dict[str, list[Conductor]]:
    """For each conductor the tubes around it, innermost first."""
    centres = np.array([conductor.centre for conductor in conductors])
    reaches = np.array([conductor.reach + _slack(conductor) for conductor in conductors])
    near = np.abs(centres[:, None] - centres) <= reaches[:, None] + reaches
    holders: dict[str, list[Conductor]] = {conductor.name: [] for conductor in conductors}
    for row, column in np.argwhere(np.triu(near, 1)):
        first, second = conductors[row], conductors[column]
        inner, outer = sorted((first, second), key=_bore)
        gap, room = _gap(first, second), _room(inner, outer)
        slack = _slack(first, second)
        coated = inner.coating if room > gap else first.coating + second.coating
        if max(gap, room) < -slack or (max(gap, room) <= slack and not coated):
            raise InputError(_collision(first, second, overlap=max(gap, room) < -slack))
        if room > gap:
            holders[inner.name].append(outer)
    return {name: sorted(tubes, key=_bore) for name, tubes in holders.items()}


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


def _collision(first: Conductor, second: Conductor, *, overlap: bool) -> str:
    fault = "overlap" if overlap else "touch or overlap, and bare metal needs a gap"
    pair = f"conductors {first.name!r} and {second.name!r} {fault}"
    if first.bundle is not None and first.bundle == second.bundle:
        return f"{pair}; widen bundle.spacing"
    distance = abs(first.centre - second.centre)
    return f"{pair}: their positions are {distance:g} m apart; check x, y or height, and the radius or size"


def _buried(conductors: Sequence[Conductor], ground: Ground) -> set[str]:
    """The names of those that lie in the soil or in a body."""
    level = ground.flat_level
    terrain = None
    if level is None or ground.bodies or any(isinstance(c.shape, Polygon) for c in conductors):
        from .clearance import Terrain

        terrain = Terrain(ground)

    def clearance(conductor: Conductor) -> tuple[float, bool, str]:
        if terrain is not None:
            return terrain.clearance(conductor)
        height = conductor.y - (level or 0.0)
        return abs(height) - conductor.reach, height < 0, "the ground surface"

    buried = set()
    for conductor in conductors:
        where = f"conductor {conductor.name!r}"
        lowest = replace(conductor, y=conductor.tower_y - conductor.sag)
        if conductor.sag:
            gap, below, _ = clearance(lowest)
            if below or gap <= _slack(conductor):
                raise InputError(
                    f"{where}, sag: at mid-span it hangs at y = {lowest.y:g} m, and so touches the ground"
                )
        gap, below, obstacle = clearance(conductor)
        if gap <= _slack(conductor):
            raise InputError(f"{where} touches or crosses {obstacle}; change its height or y to clear it")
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
