"""The coupled problem of `model/formulation.py` at one s, by Galerkin's method on the interfaces.

Each medium gives a Dirichlet-to-Neumann map Λ, and the maps add on shared panels. With C the
sum of g(n² − 1)·n̂ over a panel's two sides,

    ΣΛ·a + Cφ = 0,        Σ εΛ·φ + C·a = 0, or the charge over ε0 when summed over a metal.

What is kept is the change from the same panels with φ = 0 on the soil. It is small where the soil conducts
well, and the shape of a conductor hardly enters it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.linalg

from ...arrays import ComplexArray
from .curved_panels import Panels
from .dirichlet_neumann import Map, solver, summed
from .interfaces import Media
from .islands import IslandModes, islands
from .partition import Partition
from .paths import path_rule


class Coupled:
    """The fields at the nodes, for a charge of ε0 on each outermost conductor in turn.

    `earthed[node, column]` is φ over an equipotential ground, `change` what the true one adds, and
    `vector[axis, node, column]` is a. If the formulation has a shift, those two have a further column for
    each row of it: the adjoint field. Both leave out the islands' `modes`, which have
    `amplitudes[mode, column]`. `potential` and `shift` are ε0 times the change of P, and ΔP.
    """

    def __init__(self, partition: Partition, media: Media, order: int) -> None:
        self.partition, self.media = partition, media
        section = partition.section
        self.panels = panels = Panels.of(partition.pieces, order)
        present = np.unique(panels.sides[panels.sides >= 0]).tolist()
        maps = [Map.both(panels, partition.earthy, medium, complex(media.b[medium])) for medium in present]
        self.scalar_maps = [scalar for scalar, _ in maps]
        earthy = panels[np.arange(partition.earthy)]
        earthy = replace(earthy, sides=section.hosts[earthy.sides])
        shared = set(section.hosts[section.hosts != np.arange(len(section.hosts))].tolist())
        self.vector_maps = [a for _, a in maps if len(a.chosen) and section.hosts[a.medium] not in shared]
        self.vector_maps += [Map.both(earthy, partition.earthy, host, 0)[0] for host in sorted(shared)]

        soil, count = partition.earthy * order, len(section.outer)
        weights = panels.weights
        left, right = media.coupling[panels.sides[: partition.earthy].T]
        coupling = np.repeat(left - right, order) * panels.areas[:, :soil] / weights[:soil]
        green = solver(summed(self.vector_maps, np.ones(len(media.b)), soil))(np.eye(soil))
        matrix = summed(self.scalar_maps, media.permittivity, len(weights))
        for part in coupling:
            matrix[:soil, :soil] -= part[:, None] * green * part
        matrix *= weights[:, None]
        # A metal's nodes share one unknown, and one equation.
        metal = np.repeat(panels.sides[:, 0], order)
        fresh = (metal >= 0) | (np.diff(metal, prepend=0) != 0)
        firsts, unknown = np.flatnonzero(fresh), np.cumsum(fresh) - 1
        matrix = np.add.reduceat(np.add.reduceat(matrix, firsts, axis=0), firsts, axis=1)
        self.unknowns = len(matrix) + 2 * soil

        earthed = np.zeros((len(matrix), count), dtype=complex)
        earthed[-count:] = np.eye(count)
        earthed[soil:] = solver(matrix[soil:, soil:])(earthed[soil:])
        self.earthed = earthed[unknown]
        of_scalar, of_vector = self._shift_readings(soil)
        loads = np.hstack([-matrix @ earthed, np.add.reduceat(of_scalar.T, firsts)])
        loads[soil:, :count] = 0
        pushes = np.zeros((2, soil, loads.shape[1]), dtype=complex)
        pushes[1, :, count:] = of_vector.T / weights[:soil, None]
        loads[:soil] -= (weights[:soil] * coupling[1])[:, None] * (green @ pushes[1])

        found = islands(partition, media, order)
        self.modes = modes = IslandModes(found, panels, media, self.scalar_maps, self.vector_maps, green)
        reading = of_scalar @ modes.scalar + modes.rises(section)
        pull = modes.with_vector * weights[:soil, None]
        answer, echo = green @ modes.with_vector, pull.swapaxes(1, 2) @ green
        column, row = np.add.reduceat(modes.column, firsts), np.add.reduceat(modes.row, firsts).T
        column[:soil] -= np.einsum("an,anp->np", weights[:soil] * coupling, answer)
        row[:, :soil] -= np.einsum("an,apn->pn", coupling, echo)
        corner = modes.among - np.einsum("anp,anq->pq", pull, answer)
        driven = np.hstack([modes.scalar[:soil].T @ loads[:soil, :count], reading.T]) - echo[1] @ pushes[1]
        if found:
            matrix = np.block([[matrix, column], [row, corner]])
        solution = solver(matrix)(np.vstack([loads, driven]))
        self.change, self.amplitudes = solution[unknown], solution[len(firsts) :]
        self.vector = green @ (pushes - coupling[:, :, None] * self.change[:soil]) - answer @ self.amplitudes

        self.potential = (self.change + modes.scalar @ self.amplitudes)[firsts[-count:], :count]
        self.shift = np.zeros_like(self.potential)
        if len(of_scalar):
            self.shift = of_scalar @ self.change[:, :count] + of_vector @ self.vector[1, :, :count]
            self.shift += reading @ self.amplitudes[:, :count]
            self.shift += section.aloft[:, None] * (of_scalar @ self.earthed)

    def _shift_readings(self, soil: int) -> tuple[ComplexArray, ComplexArray]:
        """ΔP as [row, node] weights on φ and on a_y. `potential` has no rows."""
        section, panels = self.partition.section, self.panels
        paths = () if section.formulation == "potential" else section.paths
        of_scalar = np.zeros((len(paths), len(panels.weights)), dtype=complex)
        of_vector = np.zeros((len(paths), soil), dtype=complex)
        integrated = section.formulation == "voltage"
        if paths:
            feet = np.array([(path.x, path.surface) for path in paths], dtype=complex).T
            signs = np.diag([0.0 if integrated and path.buried else -1.0 for path in paths])
            for each in self.scalar_maps:
                of_scalar[:, each.nodes] += each.reading(feet, signs)
        if integrated:
            earthy = panels[np.arange(self.partition.earthy)]
            b = self.media.b[earthy.sides]
            b = np.where(np.abs(b[:, 0]) > np.abs(b[:, 1]), b[:, 0], b[:, 1])
            deepest = self.media.b[[section.medium_at(complex(path.x, section.floor)) for path in paths]]
            floor = section.floor if section.bottomless else None
            rules = [path_rule(path, earthy, b, own, floor) for path, own in zip(paths, deepest, strict=True)]
            places = np.hstack(
                [[np.full(len(y), path.x), y] for path, (y, _) in zip(paths, rules, strict=True)]
            )
            weights = self.media.g * scipy.linalg.block_diag(*(weights for _, weights in rules))
            for each in self.vector_maps:
                of_vector[:, each.nodes] += each.reading(places, weights)
        return of_scalar, of_vector
