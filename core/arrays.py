"""Names for the kinds of array that pass between the stages."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]
Levels = NDArray[np.uint8]
Codes = NDArray[np.uint64]
Mask = NDArray[np.bool_]
Peaks = NDArray[np.uint16]
