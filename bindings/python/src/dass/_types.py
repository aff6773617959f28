"""The types that the modules share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
# A line of a command's JSON.
Result = dict[str, Any]
# A command's flags, by their names without the leading hyphens and with _ for -.
Flags = dict[str, Any]
