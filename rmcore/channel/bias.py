"""Undoing the bias that a sequencer's errors leave in counts at any coverage.

Substitutions mix the counts along each letter of a gram, so their inverse is applied along each.
That is done in integers, and only up to a positive factor, since only the order matters.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Size

Correction = Callable[[Array], Array]  # from rows of counts to rows that are in a truer order
_WHOLE = 10**6  # rates are rounded to millionths


def for_substitutions(size: Size, rate: float) -> Correction:
    """For uniform ones. The inverse of their matrix is a multiple of (q - 1) I - rate J."""
    leak = round(rate * _WHOLE)
    if not leak:
        return np.asarray
    inverse = (size.q - 1) * _WHOLE * np.identity(size.q, np.int64) - leak
    return partial(_along_each_letter, inverse, size.l)


def for_matrix(l: int, rates: Array) -> Correction:
    """For the rate from each true letter to each other one.

    With D for their matrix less I, the inverse is taken as I - D + D^2.
    """
    change = np.rint(rates * _WHOLE).astype(np.int64)
    np.fill_diagonal(change, change.diagonal() - change.sum(axis=1))
    inverse = _WHOLE * np.identity(len(rates), np.int64) - change + change @ change // _WHOLE
    return partial(_along_each_letter, inverse, l)


def _along_each_letter(inverse: Array, l: int, counts: Array) -> Array:
    cube = counts.astype(object).reshape(-1, *(len(inverse),) * l)
    for _ in range(l):
        cube = np.moveaxis(cube, 1, -1) @ inverse.astype(object)
    return cube.reshape(counts.shape)
