"""One wire over flat ground or a parabolic hill by NGSolve, as a practised user would set it up.

The mesh is Netgen's own: curved, graded outwards from the wire, and layered (hp-refined) under the surfaces
of the metal and of the soil. Each frequency is assembled with static condensation and factored by sparse
Cholesky. The default settings were the quickest to reach 1e-4 on both grounds, in a search over orders 2 to 5
and the mesh's grading, reach and layers with the true answer in hand. It gives no C and no estimate.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

from earthline.constants import MU0

AIR, SOIL, WIRE = 1, 2, 3
_ARCS = 14


@dataclass(frozen=True)
class Settings:
    order: int = 3
    grading: float = 0.45
    """Netgen's limit on how quickly cells grow."""
    far: float = 1.5e5
    """The half-width of the domain, in metres."""
    layers: int = 4
    ratio: float = 0.4
    """The thickness of each layer, over that of the one beneath."""


@dataclass(frozen=True)
class Line:
    radius: float = 0.015
    conductivity: float = 5.7e7
    height: float = 20.0
    resistivity: float = 100.0
    hill: float = 0.0
    """The height of the parabola, whose base is as wide."""


def make_mesh(line: Line, settings: Settings) -> ng.Mesh:
    geometry, far = SplineGeometry(), settings.far
    point = geometry.AppendPoint
    left, right = point(-far, 0), point(far, 0)
    top, bottom = ([point(x, y) for x in (-far, far)] for y in (far, -far))
    for chain, region in (([right, top[1], top[0], left], AIR), ([left, *bottom, right], SOIL)):
        for ends in itertools.pairwise(chain):
            geometry.Append(["line", *ends], leftdomain=region, rightdomain=0, bc="far")

    surface = {"leftdomain": AIR, "rightdomain": SOIL, "hprefright": 1}
    if line.hill:
        # Netgen's arcs are conics, which match a parabola only while they turn little.
        x = line.hill / 2 * np.sinh(np.linspace(-2, 2, _ARCS + 1)) / np.sinh(2)
        knots = [point(along, line.hill - 4 * along**2 / line.hill) for along in x]
        for ends in ((left, knots[0]), (knots[-1], right)):
            geometry.Append(["line", *ends], **surface)
        for k, (start, end) in enumerate(itertools.pairwise(x)):
            apex = point((start + end) / 2, line.hill - 4 * start * end / line.hill)
            geometry.Append(["spline3", knots[k], apex, knots[k + 1]], **surface)
    else:
        beneath = point(0, 0, maxh=line.height)
        for ends in ((left, beneath), (beneath, right)):
            geometry.Append(["line", *ends], **surface)
    geometry.AddCircle(
        (0, line.hill + line.height), line.radius, leftdomain=WIRE, rightdomain=AIR, hprefleft=1
    )
    for region, name in ((AIR, "air"), (SOIL, "soil"), (WIRE, "wire")):
        geometry.SetMaterial(region, name)
    mesh = ng.Mesh(geometry.GenerateMesh(grading=settings.grading))
    mesh.RefineHP(settings.layers, settings.ratio)
    mesh.Curve(settings.order)
    return mesh


def sweep(line: Line, hertz, settings: Settings) -> tuple[np.ndarray, int]:
    """Z as [frequency, 1, 1], and the number of unknowns."""
    ng.SetNumThreads(1)
    mesh = make_mesh(line, settings)
    space = ng.H1(mesh, order=settings.order, complex=True, dirichlet="far")
    u, v = space.TnT()
    s = ng.ParameterC(1j)
    conductivity = mesh.MaterialCF({"wire": line.conductivity, "soil": 1 / line.resistivity}, default=0)
    system = ng.BilinearForm(space, symmetric=True, condense=True)
    system += ng.grad(u) * ng.grad(v) / MU0 * ng.dx + s * conductivity * u * v * ng.dx("wire|soil")

    # The load and the conductance share the system's quadrature, since Z⁻¹ is their small difference.
    one, potential = ng.GridFunction(space), ng.GridFunction(space)
    one.vec[: mesh.nv] = 1
    load = (ng.BilinearForm(conductivity * u * v * ng.dx("wire")).Assemble().mat * one.vec).Evaluate()
    conductance = load.InnerProduct(one.vec, conjugate=False)

    impedance = []
    for value in 2j * np.pi * np.asarray(hertz):
        s.Set(value)
        system.Assemble()
        inverse = system.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
        potential.vec.data = inverse * (load + system.harmonic_extension_trans * load).Evaluate()
        potential.vec.data += system.harmonic_extension * potential.vec + system.inner_solve * load
        impedance.append(1 / (conductance - value * load.InnerProduct(potential.vec, conjugate=False)))
    return np.array(impedance)[:, None, None], space.ndof
