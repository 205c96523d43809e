"""Undoing the bias that a sequencer's errors leave in counts at any coverage."""

from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Size


def unbiased(size: Size, counts: Array, substitutions: float) -> list[int]:
    """Undo the expected effect of uniform substitutions, up to a positive factor.

    For each letter of a gram, the inverse of the substitution matrix is a multiple of
    I - s J / (q - 1). Here s is rounded to millionths, and the rest is in integers.
    """
    leak = round(substitutions * 10**6)
    cube = counts.astype(object).reshape((size.q,) * size.l)
    for axis in range(size.l if leak else 0):
        cube = (size.q - 1) * 10**6 * cube - leak * cube.sum(axis=axis, keepdims=True)
    return list(cube.ravel())
