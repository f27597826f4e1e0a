"""Where the interfaces break into curved panels: by rules of shape and nearness, and then by indicators."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from ...arrays import IndexArray, Mask, RealArray
from ...model.snapping import as_pairs
from ..parameters import (
    CORNER_CUT,
    CORNER_REACH_SHARE,
    CORNER_TURN,
    EARTH_ORDERS,
    FAR_GROWTH,
    FEATURE_LENGTHS,
    LEAST_CHORD,
    MOST_HALVINGS,
    MOST_SLOPE_MISFIT,
    SAMPLING_TURN,
    SHORTEST_PANEL,
    THIN_GAP,
)
from .curved_panels import Piece, gauss_rule
from .interfaces import Interface, Section

Breaks = dict[Interface, RealArray]
Cuts = Iterable[tuple[Interface, float]]


class Partition:
    """The `pieces` between the `breaks`, which are arc lengths. Scaled interfaces end just past `reach`."""

    def __init__(self, section: Section, breaks: Breaks, reach: float, known: Iterable[Piece] = ()) -> None:
        self.section, self.breaks, self.reach = section, dict(breaks), reach
        fitted = {(piece.interface, piece.start, piece.end): piece for piece in known}
        steps = max(int(np.ceil(np.log(reach / section.width) / np.log(FAR_GROWTH))), 0)
        far = section.width * FAR_GROWTH ** np.arange(steps + 1)
        self.pieces: list[Piece] = []
        for interface, along in breaks.items():
            if interface.scaled:
                along = self.breaks[interface] = np.union1d(along[along < far[-1]], far)
            keys = ((interface, start, end) for start, end in itertools.pairwise(along.tolist()))
            self.pieces += [fitted.get(key) or Piece(*key) for key in keys]
        earthy = set(section.interfaces[: section.earthy])
        self.earthy = sum(piece.interface in earthy for piece in self.pieces)
        self.lengths = np.array([piece.length for piece in self.pieces])

    @classmethod
    def first(cls, section: Section, reach: float, most: int) -> Partition:
        """The coarsest that follows the rules, or one of more than `most` panels."""
        breaks = {line: line.along[:1] if line.scaled else line.along[[0, -1]] for line in section.interfaces}
        return cls(section, breaks, reach)._cut(_on_paths(section))._tidied(most)

    def reaching(self, reach: float) -> Partition:
        return Partition(self.section, self.breaks, reach, self.pieces)

    def turns(self, chosen: IndexArray) -> RealArray:
        """[chosen piece, 2]: the largest jump of their unit normal at or near each end; 1 at a junction."""
        pieces = [self.pieces[index] for index in chosen]
        ends = np.array([piece.points[[0, -1]] for piece in pieces])
        joints, index, meeting = np.unique(ends.ravel(), return_inverse=True, return_counts=True)
        sums = np.zeros(len(joints), dtype=complex)
        np.add.at(sums, index, np.concatenate([piece.inwards for piece in pieces]))
        jumps = np.where(meeting == 2, np.maximum(np.abs(sums) - SAMPLING_TURN, 0), meeting > 2)
        near = np.abs(ends[:, :, None] - joints) < CORNER_REACH_SHARE * self.lengths[chosen, None, None]
        return np.asarray((near * jumps).max(axis=2))

    def refined(self, times: IndexArray, most: int) -> Partition:
        """With each piece cut so many times: towards its corners if it has any, and otherwise all over."""
        corners = (self.turns(np.arange(len(times))) > CORNER_TURN).tolist()
        every = zip(self.pieces, times.tolist(), corners, strict=True)
        return self._cut([cut for piece, count, ends in every for cut in _cuts(piece, count, *ends)])._tidied(
            most
        )

    def _cut(self, cuts: Cuts) -> Partition:
        added = defaultdict(list)
        for interface, along in cuts:
            added[interface].append(along)
        breaks = dict(self.breaks)
        for interface, places in added.items():
            for along in places:
                if np.abs(breaks[interface] - along).min() > _shortest(interface, along):
                    breaks[interface] = np.union1d(breaks[interface], [along])
        return Partition(self.section, breaks, self.reach, self.pieces)

    def _tidied(self, most: int) -> Partition:
        current = self
        for _ in range(MOST_HALVINGS):
            lines = np.array([piece.line for piece in current.pieces])
            cuts = current._shaping_cuts(lines) or current._matching_cuts(lines)
            before, current = current, current._cut(cuts)
            if len(current.pieces) == len(before.pieces) or len(current.pieces) > most:
                break
        return current

    def _shaping_cuts(self, lines: RealArray) -> list[tuple[Interface, float]]:
        features = self.section.features
        left, bottom, right, top = shapely.bounds(features).T
        sizes = np.hypot(right - left, top - bottom)
        # The distance to a feature's outline is costly, and that to its box will do.
        distances = shapely.distance(lines[:, None], shapely.envelope(features))
        long = self.lengths > FEATURE_LENGTHS * (distances + sizes / 2).min(axis=1)
        long &= np.array([not piece.interface.scaled or not piece.start for piece in self.pieces])
        cuts = []
        for piece, too_long, crowded in zip(self.pieces, long, self._crowded(lines), strict=True):
            bent = abs(piece.points[-1] - piece.points[0]) < LEAST_CHORD * piece.length
            if bent or crowded or piece.slope_misfit > MOST_SLOPE_MISFIT:
                cuts.append((piece.interface, _kink(piece, 0.5)))
            elif too_long:
                cuts += [(piece.interface, along) for along in _near_share(piece, 0.5)]
        return cuts

    def _crowded(self, lines: RealArray) -> Mask:
        """Pieces whose panels stray so far that a node might lie on the wrong side of another panel."""
        misfits = np.array([piece.misfit for piece in self.pieces])
        t = np.concatenate([gauss_rule(order)[0] for order in EARTH_ORDERS])
        rough = np.flatnonzero(misfits)
        own, other = shapely.STRtree(lines).query(lines[rough], "dwithin", distance=4 * misfits[rough])
        pairs = {pair for i, j in zip(rough[own], other, strict=True) if i != j for pair in ((i, j), (j, i))}
        crowded = np.zeros(len(lines), dtype=bool)
        for i, j in pairs:
            piece, beside = self.pieces[i], self.pieces[j]
            nodes = np.interp(t, piece.knots, piece.points)
            feet = (
                2 * shapely.line_locate_point(lines[j], shapely.points(as_pairs(nodes)), normalized=True) - 1
            )
            gaps = np.abs(nodes - np.interp(feet, beside.knots, beside.points))
            crowded[i] |= (4 * piece.strays(t) > gaps).any()
            crowded[j] |= (4 * beside.strays(feet) > gaps).any()
        return crowded

    def _matching_cuts(self, lines: RealArray) -> list[tuple[Interface, float]]:
        """Across a thin gap, a break faces a break. Otherwise no flux could pass straight through."""
        ends = np.unique([piece.points[[0, -1]] for piece in self.pieces])
        points = shapely.points(as_pairs(ends))
        index, end = shapely.STRtree(points).query(lines, "dwithin", distance=THIN_GAP * self.lengths)
        along = shapely.line_locate_point(lines[index], points[end])
        gaps = shapely.distance(lines[index], points[end])
        inner = np.minimum(along, self.lengths[index] - along) > gaps + SHORTEST_PANEL * np.abs(ends[end])
        # One cut a piece at a time, so that breaks which lie close together are faced only once.
        order = np.flatnonzero(inner)[np.argsort(gaps[inner])]
        chosen = order[np.unique(index[order], return_index=True)[1]]
        return [
            (self.pieces[i].interface, self.pieces[i].start + along[k]) for k in chosen for i in [index[k]]
        ]


def _cuts(piece: Piece, times: int, first: bool, last: bool) -> Iterator[tuple[Interface, float]]:
    """`first` and `last` say which of its ends are corners."""
    line = piece.interface
    if not times or piece.length < 100 * _shortest(line, piece.end):
        return
    if line.scaled:
        places = [float(np.sqrt(piece.start * piece.end)) or piece.end / 2]
    else:
        places = _near_share(piece, 0.5 if first == last else CORNER_CUT if first else 1 - CORNER_CUT)
    yield from ((line, along) for along in places)
    for start, end in itertools.pairwise([piece.start, *places, piece.end]):
        corners = first and start == piece.start, last and end == piece.end
        if times > 1 and (any(corners) or not (first or last)):
            yield from _cuts(Piece(line, start, end), times - 1, *corners)


def _shortest(interface: Interface, along: float) -> float:
    return float(SHORTEST_PANEL * (abs(interface.points[0]) + along))


def _kink(piece: Piece, share: float) -> float:
    """The arc length of a piece's sharpest kink near this share of its length."""
    turns = np.abs(np.angle(piece.directions[1:] / piece.directions[:-1]))
    scores = (turns + 1e-9) / (1 + (3 * (piece.knots[1:-1] + 1 - 2 * share)) ** 4)
    along = piece.interface.along
    return float(
        along[
            np.abs(along - piece.start - piece.length * (piece.knots[1 + scores.argmax()] + 1) / 2).argmin()
        ]
    )


def _near_share(piece: Piece, share: float) -> list[float]:
    """A cut at a kink, and one at this share of the length unless the kink is near it."""
    plain = piece.start + share * (piece.end - piece.start)
    if piece.straight:
        return [plain]
    kink = _kink(piece, share)
    return [kink] if abs(kink - plain) < piece.length / 5 else sorted([kink, plain])


def _on_paths(section: Section) -> Cuts:
    """Where a path of the voltage meets an interface, so that no panel strays there."""
    if section.formulation == "potential":
        return
    for path, line in itertools.product(section.paths, section.interfaces[: section.earthy]):
        x = line.points.real - path.x
        cut = np.flatnonzero((x[:-1] * x[1:] <= 0) & (x[:-1] != x[1:]) & (not line.scaled))
        for along in line.along[cut] + np.diff(line.along)[cut] * x[cut] / (x[cut] - x[cut + 1]):
            y, vertex = line.at(along).imag, line.along[np.abs(line.along - along).argmin()]
            height = abs(path.y - path.surface)
            if (
                y < path.y
                if path.buried and section.formulation == "voltage"
                else abs(y - path.surface) < height / 1e3
            ):
                yield line, vertex if abs(vertex - along) < 1e-9 * height else along
