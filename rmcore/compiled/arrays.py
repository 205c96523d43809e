"""The array type used in annotations, and arrays that suit vector code."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # docstrings give each array's shape and element type
BYTES = 64  # of a cache line, and of a vector


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    length = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(length + BYTES, np.uint8)
    start = -raw.__array_interface__["data"][0] % BYTES
    return np.ndarray(shape, dtype, raw, start)
