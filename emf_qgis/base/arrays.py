"""Names for the array types that the stages pass to each other."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike as ArrayLike
    from numpy.typing import NDArray

    Floats = NDArray[np.floating[Any]]
    Complexes = NDArray[np.complexfloating[Any, Any]]
    Integers = NDArray[np.integer[Any]]
    Flags = NDArray[np.bool_]
else:
    # numpy.typing is slow to import.
    ArrayLike = Any
    Floats = Complexes = Integers = Flags = np.ndarray

#: West, south, east, north.
Bounds = tuple[float, float, float, float]
