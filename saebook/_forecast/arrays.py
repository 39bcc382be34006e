"""The type of the arrays that models work on."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
