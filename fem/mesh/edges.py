"""Cut the curves into edges that are short where the field changes quickly, and line up across thin gaps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ...model.snapping import as_pairs
from ..domain import Domain
from ..memory import check_size
from ..parameters import MOST_HALVINGS, NEAREST_SOURCES, SAG_ROOM, Fineness
from .curves import Curve
from .planar_graph import sharp_corners


@dataclass(frozen=True, eq=False)
class SizeField:
    """The wanted length of an edge: each source's size, growing with distance beyond its plateau."""

    points: ComplexArray
    sizes: RealArray
    plateaus: RealArray

    def at(self, points: ComplexArray, growth: float, least: float = 1.0) -> RealArray:
        """No source asks for less than `least` times its size."""
        wanted = np.full(len(points), np.inf)
        # Among sources of about one size only the nearest few can matter.
        kinds = np.column_stack([np.round(np.log2(self.sizes)), self.plateaus])
        for kind in np.unique(kinds, axis=0):
            members = np.flatnonzero((kinds == kind).all(axis=1))
            ranks = list(range(1, min(len(members), NEAREST_SOURCES) + 1))
            distances, nearest = KDTree(as_pairs(self.points[members])).query(as_pairs(points), ranks)
            sizes = self.sizes[members][nearest]
            asked = np.maximum(sizes + growth * np.maximum(distances - kind[1], 0), least * sizes)
            wanted = np.minimum(wanted, asked.min(axis=1))
        return wanted

    def joined(self, points: ComplexArray, sizes: RealArray) -> SizeField:
        plateaus = np.append(self.plateaus, np.zeros(len(points)))
        return SizeField(np.append(self.points, points), np.append(self.sizes, sizes), plateaus)


class Edges:
    """The curves' edges as they now stand. `ends[edge]` indexes `nodes`."""

    def __init__(self, curves: list[Curve], domain: Domain) -> None:
        self._curves = curves
        points = [curve.at(curve.knots) for curve in curves]
        pairs = np.concatenate([np.column_stack([knots[:-1], knots[1:]]) for knots in points])
        self.nodes, ends = np.unique(pairs, return_inverse=True)
        self.ends: IndexArray = ends.reshape(-1, 2)
        self.mid_nodes = np.concatenate([curve.mid_nodes() for curve in curves])
        self.chords = pairs[:, 1] - pairs[:, 0]
        self.lengths = np.abs(self.chords)
        self.sags = np.abs(self.mid_nodes - pairs.mean(axis=1))
        self.lines = shapely.linestrings(as_pairs(pairs))
        self._first = np.cumsum([0] + [len(knots) - 1 for knots in points])
        self.on_frame = _on_frame(self.mid_nodes, domain)
        self.inner_nodes = ~_on_frame(self.nodes, domain)

    def size_field(self, fixed: SizeField) -> SizeField:
        """The fixed sources, and each node with its longest edge: a lone short edge refines nothing."""
        sizes = np.zeros(len(self.nodes))
        np.maximum.at(sizes, self.ends, self.lengths[:, None])
        return fixed.joined(self.nodes[self.inner_nodes], sizes[self.inner_nodes])

    def split(self, edges: IndexArray, fractions: RealArray | float = 0.5) -> None:
        """Add knots to the curves. These edges are then out of date."""
        owners = np.searchsorted(self._first, edges, side="right") - 1
        for owner in np.unique(owners):
            own = owners == owner
            self._curves[owner].split(
                edges[own] - self._first[owner], np.broadcast_to(fractions, own.shape)[own]
            )


def corner_sources(curves: list[Curve], domain: Domain, fixed: SizeField) -> SizeField:
    """Add each sharp corner, sized by the nearest line that does not touch it."""
    edges = Edges(curves, domain)
    corners = np.flatnonzero(np.isin(edges.nodes, sharp_corners(curves)) & edges.inner_nodes)
    reach = np.zeros(len(edges.nodes))
    np.maximum.at(reach, edges.ends, edges.lengths[:, None])
    points, sizes = shapely.points(as_pairs(edges.nodes[corners])), reach[corners] / 2
    corner, edge = shapely.STRtree(edges.lines).query(points, "dwithin", distance=sizes)
    apart = (edges.ends[edge] != corners[corner, None]).all(axis=1)
    corner, edge = corner[apart], edge[apart]
    np.minimum.at(sizes, corner, shapely.distance(points[corner], edges.lines[edge]))
    # The strip between two coatings that touch needs no cells of its own width.
    return fixed.joined(edges.nodes[corners], np.maximum(sizes, 1e-3 * reach[corners]))


def refine_edges(
    curves: list[Curve], domain: Domain, fixed: SizeField, fineness: Fineness, order: int
) -> Edges:
    """Split edges until none is too long, too curved for its room, or out of line with a near neighbour."""
    for _ in range(MOST_HALVINGS):
        edges = Edges(curves, domain)
        check_size(domain, len(edges.lengths), order)
        field, tree = edges.size_field(fixed), shapely.STRtree(edges.lines)
        # Halves are no shorter than the edge that asked for them, or two lines would halve each other
        # for ever.
        wanted = np.minimum(
            field.at(edges.mid_nodes, fineness.growth, 2.02), fixed.at(edges.mid_nodes, fineness.growth)
        )
        faced, fractions = _facing_points(edges, tree, field.at(edges.nodes, fineness.growth))
        poor = (edges.lengths > wanted) | _cramped(edges, tree)
        poor |= edges.on_frame & (edges.lengths > 0.9 * fineness.growth * domain.half_width)
        poor[faced] = False
        if not (len(faced) or poor.any()):
            return edges
        edges.split(np.append(faced, np.flatnonzero(poor)), np.append(fractions, np.full(poor.sum(), 0.5)))
    return Edges(curves, domain)


def _facing_points(edges: Edges, tree: shapely.STRtree, sizes: RealArray) -> tuple[IndexArray, RealArray]:
    """Edges that face a node across a thin gap, and where. A knot there keeps the gap's angles square."""
    nodes = np.flatnonzero(edges.inner_nodes)
    near, edge = tree.query(
        shapely.points(as_pairs(edges.nodes[nodes])), "dwithin", distance=sizes[nodes] / 5
    )
    local = (edges.nodes[nodes[near]] - edges.nodes[edges.ends[edge, 0]]) / edges.chords[edge]
    room = np.minimum(local.real, 1 - local.real)
    faces = (room > 2 * np.abs(local.imag) + 1e-9) & (
        edges.sags[edge] < 0.3 * np.abs(local.imag) * edges.lengths[edge]
    )
    # One knot an edge in each round, the most central first.
    order = np.flatnonzero(faces)[np.argsort(-room[faces])]
    faced, first = np.unique(edge[order], return_index=True)
    return faced, local.real[order[first]]


def _cramped(edges: Edges, tree: shapely.STRtree) -> Mask:
    """Curved edges that would fold the cell between them and another line."""
    curved = np.flatnonzero(edges.sags > 1e-9 * edges.lengths)
    room = SAG_ROOM * edges.sags[curved]
    own, other = tree.query(edges.lines[curved], "dwithin", distance=room)
    edge = curved[own]
    meet = (edges.ends[edge][:, :, None] == edges.ends[other][:, None, :]).any(axis=(1, 2))
    middle = shapely.points(as_pairs(edges.mid_nodes[edge]))
    close = (edge != other) & (~meet | (shapely.distance(middle, edges.lines[other]) < room[own]))
    cramped = np.zeros(len(edges.lengths), dtype=bool)
    cramped[edge[close]] = True
    return cramped


def _on_frame(points: ComplexArray, domain: Domain) -> Mask:
    offsets = np.abs(as_pairs(points - domain.middle)).max(axis=-1)
    return np.asarray(offsets > 0.999 * domain.half_width)
