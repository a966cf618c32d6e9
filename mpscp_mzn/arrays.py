"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Nodes = Ints | int
"""Node numbers, counted from 0 in input order. Two of these broadcast against each other."""
