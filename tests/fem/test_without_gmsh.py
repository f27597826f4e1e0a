"""Where gmsh cannot load, `fem` says what to install and everything else still works."""

import sys

import pytest
from backends.support import assert_exact, solve, two_wires

from earthline import UnsupportedError

FAULTS = {
    "OSError('libGLU.so.1: cannot open it')": r"libGLU\.so\.1.*apt-get install .*libglu1-mesa",
    "ImportError('No module named gmsh')": "fem needs gmsh.* install .*gmsh",
}


@pytest.mark.parametrize("fault", FAULTS, ids=["no libGLU", "no gmsh"])
def test_only_fem_needs_gmsh(fault, tmp_path, monkeypatch):
    (tmp_path / "gmsh.py").write_text(f"raise {fault}\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "gmsh", raising=False)
    case = two_wires(0.3, [50])
    with pytest.raises(UnsupportedError, match=FAULTS[fault]):
        solve(case, "fem")
    assert_exact(case, "mom")
