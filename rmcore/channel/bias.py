"""Undoing the bias that a sequencer's errors leave in counts at any coverage."""

from collections.abc import Callable
from functools import partial

from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Size

Correction = Callable[[Array], Array]  # from rows of counts to rows that are in a truer order


def for_substitutions(size: Size, rate: float) -> Correction:
    """Undoes the expected effect of uniform substitutions, up to a positive factor."""
    return partial(_unmixed, size, round(rate * 10**6))


def _unmixed(size: Size, leak: int, counts: Array) -> Array:
    """For each letter of a gram, the inverse of the substitution matrix is a multiple of
    I - s J / (q - 1). Here s is `leak` millionths, and all is in integers.
    """
    if not leak:
        return counts
    cube = counts.astype(object).reshape(-1, *(size.q,) * size.l)
    for axis in range(1, size.l + 1):
        cube = (size.q - 1) * 10**6 * cube - leak * cube.sum(axis=axis, keepdims=True)
    return cube.reshape(counts.shape)
