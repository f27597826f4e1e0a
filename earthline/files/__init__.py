"""Reading and writing: case files, saved results, OpenDSS scripts, and other tools' formats."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .casefile import save_case
    from .exports import opendss_linecode, pandapower_type, touchstone
    from .opendss.importer import import_opendss, opendss_geometries
    from .schema import case_schema

# Names load on first use, so that reading a case pays for none of the other formats.
_HOMES = {
    "case_schema": "schema",
    "import_opendss": "opendss.importer",
    "opendss_geometries": "opendss.importer",
    "opendss_linecode": "exports",
    "pandapower_type": "exports",
    "save_case": "casefile",
    "touchstone": "exports",
}

__all__ = [
    "case_schema",
    "import_opendss",
    "opendss_geometries",
    "opendss_linecode",
    "pandapower_type",
    "save_case",
    "touchstone",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
