"""Per-metre impedance and admittance of conductors over real ground, by three independent methods."""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from .version import VERSION

# In the repository's root this folder shadows an installed wheel, which holds the back-ends.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = VERSION

if TYPE_CHECKING:
    from .case import Case
    from .errors import EarthlineError, EarthlineWarning, InputError, UnsupportedError
    from .files.casefile import load
    from .files.results import load_result
    from .method import CellMap, Estimate, Method, Problem, Solution, UnitFields
    from .model.ground_kinds import GroundKind, register_ground
    from .model.surface import Surface
    from .model.surface_kinds import register_surface
    from .registry import load_plugin, methods, register_method
    from .result import Result
    from .solving import solve
    from .units import Angle, Length, PositiveLength, Resistivity

# Names load on first use, which keeps the command line quick to start.
_HOMES = {
    "errors": ("EarthlineError", "EarthlineWarning", "InputError", "UnsupportedError"),
    "files.casefile": ("load",),
    "files.results": ("load_result",),
    "method": ("CellMap", "Estimate", "Method", "Problem", "Solution", "UnitFields"),
    "case": ("Case",),
    "model.ground_kinds": ("GroundKind", "register_ground"),
    "model.surface": ("Surface",),
    "registry": ("load_plugin", "methods", "register_method"),
    "model.surface_kinds": ("register_surface",),
    "result": ("Result",),
    "solving": ("solve",),
    "units": ("Angle", "Length", "PositiveLength", "Resistivity"),
}
_PACKAGES = ("analytic", "compare", "conformance", "constants", "files", "lines", "model", "plots")

__all__ = [
    "Angle",
    "Case",
    "CellMap",
    "EarthlineError",
    "EarthlineWarning",
    "Estimate",
    "GroundKind",
    "InputError",
    "Length",
    "Method",
    "PositiveLength",
    "Problem",
    "Resistivity",
    "Result",
    "Solution",
    "Surface",
    "UnitFields",
    "UnsupportedError",
    "load",
    "load_plugin",
    "load_result",
    "methods",
    "register_ground",
    "register_method",
    "register_surface",
    "solve",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    if name in _PACKAGES:
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
