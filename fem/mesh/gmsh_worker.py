"""The mesher's process: it reads jobs from its standard input, and writes meshes to its standard output.

It runs as a script, and imports nothing of Earthline, so that it starts at once.
"""

from __future__ import annotations

import contextlib
import itertools
import os
import pickle
import signal
import sys
from typing import Any

_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-15,
    "Mesh.Algorithm": 5,  # Delaunay; the frontal mesher skips sizes where they change steeply
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.RandomFactor": 1e-14,
}


def triangulate(gmsh: Any, job: dict[str, Any]) -> tuple[list[int], list[float], list[list[int]]]:
    """The tag of every node with the given ones first, the new nodes' x, y and z, and each face's cells."""
    for name, value in _OPTIONS.items():
        gmsh.option.setNumber(name, value)
    geo, mesh = gmsh.model.geo, gmsh.model.mesh
    for tag, point in enumerate([*job["nodes"], *job["sources"]], start=1):
        geo.addPoint(point.real, point.imag, 0, tag=tag)
    lines = {}
    for tag, (start, end) in enumerate(job["edges"], start=1):
        lines[start, end], lines[end, start] = geo.addLine(start + 1, end + 1, tag), -tag
        geo.mesh.setTransfiniteCurve(tag, 2)
    for tag, rings in enumerate(job["faces"], start=1):
        geo.addPlaneSurface([geo.addCurveLoop([lines[p] for p in itertools.pairwise(r)]) for r in rings], tag)
    geo.synchronize()
    ramps = []
    for members, settings in job["ramps"]:
        distance, ramp = mesh.field.add("Distance"), mesh.field.add("Threshold")
        mesh.field.setNumbers(distance, "PointsList", [len(job["nodes"]) + 1 + k for k in members])
        for name, value in {"InField": distance, **settings}.items():
            mesh.field.setNumber(ramp, name, value)
        ramps.append(ramp)
    least = mesh.field.add("Min")
    mesh.field.setNumbers(least, "FieldsList", ramps)
    mesh.field.setAsBackgroundMesh(least)
    mesh.generate(2)
    given = [mesh.getNodes(0, tag + 1)[0][0] for tag in range(len(job["nodes"]))]
    tags, coordinates, _ = mesh.getNodes(2)
    cells = [list(mesh.getElementsByType(2, tag + 1)[1]) for tag in range(len(job["faces"]))]
    return [*given, *tags], list(coordinates), cells


def _limit_memory(budget: int) -> None:
    """Where the system allows it. The libraries that are loaded already do not count."""
    with contextlib.suppress(ImportError, OSError, ValueError), open("/proc/self/statm") as sizes:
        import resource

        loaded = int(sizes.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (loaded + budget, resource.getrlimit(resource.RLIMIT_AS)[1]))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main() -> None:
    jobs, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # An interrupt is for the parent to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    alarm = getattr(signal, "alarm", lambda seconds: 0)
    sys.path[:], budget, seconds = pickle.load(jobs)
    # gmsh works as well without NumPy, which takes longer to load than most meshes take to make.
    sys.modules["numpy"] = None  # type: ignore[assignment]
    reply: tuple[str, Any]
    with contextlib.suppress(EOFError):
        while True:
            job = pickle.load(jobs)
            try:
                import gmsh
            except (ImportError, OSError) as fault:
                reply = "missing" if isinstance(fault, ImportError) else "library", str(fault)
            else:
                if budget:
                    _limit_memory(budget)
                    budget = 0
                alarm(seconds)
                gmsh.initialize(readConfigFiles=False, interruptible=False)
                try:
                    reply = "mesh", triangulate(gmsh, job)
                except Exception as fault:  # gmsh raises nothing more specific
                    reply = "fault", str(fault) or "out of memory"
                gmsh.finalize()
                alarm(0)
            pickle.dump(reply, replies)
            replies.flush()


if __name__ == "__main__":
    main()
