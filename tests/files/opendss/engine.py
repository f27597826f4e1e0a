"""OpenDSS itself, as the oracle of the importer and of the exports."""

from typing import NamedTuple

import numpy as np
import opendssdirect

METRES = (1, 1609.344, 304.8, 1e3, 1, 0.3048, 0.0254, 0.01, 1e-3)


class EngineLine(NamedTuple):
    """Z in Ω/m and C in F/m as OpenDSS solves with them, and which conductors are off node 0 at some end."""

    Z: np.ndarray
    C: np.ndarray
    live: np.ndarray


def start():
    engine = opendssdirect.NewContext()
    engine.Basic.AllowEditor(False)
    engine.Basic.AllowChangeDir(False)
    return engine


def build(engine, hertz=None):
    """Make the system matrix, by default at the base frequency, which is returned."""
    engine.Text.Command("Get basefrequency")
    hertz = hertz or float(engine.Text.Result())
    engine.Text.Command(f"Set frequency={hertz}")
    engine.Solution.BuildYMatrix(2, 1)
    return hertz


def read_line(engine, name):
    """From the line's nodal admittance, which unlike its printed matrices depends on no `basefreq`."""
    engine.Lines.Name(name)
    size, metres = engine.Lines.Phases(), engine.Lines.Length() * METRES[engine.Lines.Units()]
    nodal = np.array(engine.CktElement.YPrim()).view(complex).reshape(2 * size, 2 * size)
    own, across = nodal[:size, :size], nodal[:size, size:]
    live = np.reshape(engine.CktElement.NodeOrder(), (2, size)).any(axis=0)
    shunt = (own + across).imag / (np.pi * engine.Solution.Frequency())
    return EngineLine(np.linalg.inv(-across) / metres, shunt / metres, live)


def lines_of(path):
    """A script's base frequency, and its lines that have a cross-section; none if OpenDSS rejects it.

    A line that has a geometry to itself is there under that name too.
    """
    engine, lines, users = start(), {}, {}
    try:
        engine.Text.Commands(f'Set DataPath="{path.parent}"\nRedirect "{path}"')
        hertz = build(engine)
    except opendssdirect.DSSException:
        return None, {}
    for name in engine.Lines.AllNames():
        geometry = _ask(engine, f"Line.{name}.geometry")
        if geometry or _ask(engine, f"Line.{name}.spacing"):
            lines[f"Line.{name}"] = read_line(engine, name)
            users.setdefault(geometry, []).append(lines[f"Line.{name}"])
    return hertz, lines | {name: found[0] for name, found in users.items() if name and len(found) == 1}


def _ask(engine, name):
    engine.Text.Command(f"? {name}")
    return engine.Text.Result()
