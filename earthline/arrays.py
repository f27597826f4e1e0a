"""Names for the NumPy array types in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The element type is left open, since NumPy's stubs lose it in most arithmetic.
Array = NDArray[Any]
RealArray = Array
ComplexArray = Array
IndexArray = NDArray[np.intp]
Mask = NDArray[np.bool_]
