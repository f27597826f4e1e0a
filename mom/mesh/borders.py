"""The lines along which shapes that share their points meet."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import ComplexArray
from ...model.geometry import Box
from ...model.snapping import as_pairs, as_points


def borders(
    shapes: Mapping[int, BaseGeometry], rest: int, box: Box
) -> Iterator[tuple[ComplexArray, int, int]]:
    """Each line from junction to junction, with the keys on its left and right. The box's rim is none.

    What no shape covers has the key `rest`.
    """
    owners: dict[tuple[complex, complex], int] = {}
    for key, shape in shapes.items():
        for ring in shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shape))):
            owners |= dict.fromkeys(itertools.pairwise(as_points(ring).tolist()), key)
    edges = np.array([edge for edge, key in owners.items() if key < owners.get(edge[::-1], key + 1)])
    framing = (edges.real == box[0]).all(1) | (edges.real == box[2]).all(1) | (edges.imag == box[1]).all(1)
    merged = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(as_pairs(edges[~framing]))))
    for points in map(as_points, shapely.get_parts(merged)):
        edge = (complex(points[0]), complex(points[1]))
        yield points, owners.get(edge, rest), owners.get(edge[::-1], rest)
