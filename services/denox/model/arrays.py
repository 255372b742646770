"""Names for array types. Shapes stand in comments; the last axis runs over the candidates."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
