"""Earthline is a guest in its caller's process: no global state goes either way."""

import decimal
import os
import subprocess
import sys

import numpy as np
import pytest
from files.builders import make_case, wire

from earthline import solve

CASE = """
import earthline
wire = {"name": "a", "x": 0, "y": 10, "radius": 0.01, "conductivity": 3.5e7}
case = earthline.Case.from_dict({"frequencies": [50], "conductor": [wire], "ground": {"resistivity": 100}})
def impedance(method="fem"):
    return earthline.solve(case, method, rtol=1e-2).Z.item()
"""


def run(program):
    done = subprocess.run([sys.executable, "-P", "-c", CASE + program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_solving_leaves_the_process_as_it_was():
    program = """
import locale, os, random, signal, numpy, scipy.linalg, threadpoolctl
def state():
    return (
        [signal.getsignal(number) for number in signal.valid_signals()],
        locale.setlocale(locale.LC_ALL), dict(os.environ), os.getcwd(), numpy.geterr(), random.getstate(),
        numpy.random.get_state()[1].tolist(),
        [pool["num_threads"] for pool in threadpoolctl.threadpool_info()],
    )
before = state()
for method in ("fem", "mom", "exact"):
    impedance(method)
print(state() == before)
reading, writing = os.pipe()
os.close(reading)
try:
    os.write(writing, b"x")
except BrokenPipeError:
    print("survived")
"""
    assert run(program) == ["True", "survived"]


def test_the_callers_gmsh_and_ours_do_not_meet():
    program = """
import gmsh
def square():
    gmsh.model.add("mine")
    gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
    gmsh.model.occ.synchronize()
def nodes():
    gmsh.model.mesh.generate(2)
    return len(gmsh.model.mesh.getNodes()[0])
alone = impedance()
gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
square()
undisturbed = nodes()
gmsh.clear()
square()
gmsh.option.setNumber("Geometry.ScalingFactor", 1000)
beside = impedance()
gmsh.option.setNumber("Geometry.ScalingFactor", 1)
print(beside == alone, nodes() == undisturbed > 50, gmsh.model.getCurrent())
"""
    assert run(program) == ["True", "True", "mine"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_has_a_mesher_of_its_own():
    program = """
import os, sys, warnings
warnings.simplefilter("ignore", DeprecationWarning)
first = impedance()
if not (child := os.fork()):
    sys.exit(impedance() != first)
print(impedance() == first, os.waitpid(child, 0)[1], impedance() == first)
"""
    assert run(program) == ["True", "0", "True"]


@pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")
@pytest.mark.parametrize("method", ["exact", "carson", "deri", "fem", "mom"])
def test_the_callers_arithmetic_settings_change_nothing(method):
    def impedance():
        case = make_case(wire(y="33.333 ft")).with_frequencies([50, "1 MHz"])
        return solve(case, method, rtol=1e-2).Z

    with np.errstate(all="raise"), decimal.localcontext(prec=2, traps=[decimal.Inexact]):
        strict = impedance()
    assert (strict == impedance()).all()
