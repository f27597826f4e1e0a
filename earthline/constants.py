"""Physical constants, in SI units."""

import math

__all__ = ["EPS0", "MU0"]

MU0 = 4e-7 * math.pi
EPS0 = 8.8541878128e-12
