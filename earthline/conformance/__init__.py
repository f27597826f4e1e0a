"""Checks that users run on a method or a surface kind of their own."""

from .checks import METHOD_FREQUENCIES as METHOD_FREQUENCIES
from .checks import METHOD_TOLERANCE as METHOD_TOLERANCE
from .checks import Check, Conformance, check_method, check_surface

__all__ = ["Check", "Conformance", "check_method", "check_surface"]
