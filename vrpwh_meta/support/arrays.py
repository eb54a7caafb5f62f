"""Names for the kinds of array that kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = Any  # A numpy record array, whose fields kernels read as attributes.

NOWHERE = -1  # In place of a stop.
