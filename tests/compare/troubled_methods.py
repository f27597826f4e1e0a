"""A plugin of methods that give Deri's values, but wait, fail, crash or hang over certain soils."""

import os
import resource
import time
from pathlib import Path

import earthline
from earthline.registry import get_method


class Gated(earthline.Method):
    """Logs each solve in the folder $GATE. Over 500 Ω·m it waits until the file `open` is there."""

    name, citation, assumptions = "gated", "none", "those of deri"

    def solve(self, problem):
        gate, resistivity = Path(os.environ["GATE"]), round(problem.case.ground.soils[0].resistivity)
        with (gate / "log").open("a") as log:
            print(resistivity, file=log)
        if resistivity == 500:
            (gate / f"waiting-{os.getpid()}-{os.getppid()}").touch()
            while not (gate / "open").exists():
                time.sleep(0.02)
        return get_method("deri").solve(problem)


class Troubled(earthline.Method):
    name, citation, assumptions = "troubled", "none", "those of deri"

    def solve(self, problem):
        print("Info: meshing", flush=True)
        match round(problem.case.ground.soils[0].resistivity):
            case 200:
                raise ZeroDivisionError("a singular cell")
            case 300:
                os.write(2, b"Fatal: the mesher gave up\n")
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                os.abort()
            case 400:
                time.sleep(3600)
        return get_method("deri").solve(problem)


earthline.register_method(Gated())
earthline.register_method(Troubled())
