"""Checks that users run on a method, a surface or a ground of their own."""

from .checks import METHOD_FREQUENCIES as METHOD_FREQUENCIES
from .checks import METHOD_TOLERANCE as METHOD_TOLERANCE
from .checks import check_method
from .grounds import check_ground
from .outcome import Check, Conformance
from .surfaces import check_surface

__all__ = ["Check", "Conformance", "check_ground", "check_method", "check_surface"]
