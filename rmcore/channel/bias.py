"""Undoing the bias that a sequencer's errors leave in counts at any coverage.

Substitutions mix the counts along each letter of a gram, so their inverse is applied along each.
Where many strings of one run are known, a free map can be learned instead. Either is applied
in integers, and only up to a positive factor, since only the order matters.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Size

Correction = Callable[[Array], Array]  # from rows of counts to rows that are in a truer order
AS_COUNTED: Correction = np.asarray
_WHOLE = 10**6  # rates are rounded to millionths
_TEACHERS = 4  # strings for each gram. With fewer, a free map learns their own noise
_RIDGE = 1e-4  # of the counts' variance: how hard a learned map is held to the identity


def for_substitutions(size: Size, rate: float) -> Correction:
    """For uniform ones. The inverse of their matrix is a multiple of (q - 1) I - rate J."""
    leak = round(rate * _WHOLE)
    if not leak:
        return AS_COUNTED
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


def are_enough(strings: int, grams: int) -> bool:
    return strings >= _TEACHERS * grams


def learned(seen: Array, true: Array, reads: Array) -> Correction | None:
    """The linear map that best takes these rows of counts to the true ones; or None, if too few.

    It is a least-squares fit, weighted by the reads. The map the other way has no inverse, since
    true counts all balance.
    """
    grams = seen.shape[1]
    if not are_enough(len(seen), grams):
        return None
    scaled = seen * (true.sum(axis=1) / np.maximum(seen.sum(axis=1), 1))[:, np.newaxis]
    weighed = scaled.T * np.minimum(reads, 4 * np.median(reads)) / reads.sum()
    ridge = _RIDGE * scaled.var(axis=0).mean() * np.identity(grams)
    change = np.linalg.solve(weighed @ scaled + ridge, weighed @ (true - scaled))
    matrix = np.rint((np.identity(grams) + change) * _WHOLE).astype(np.int64)
    return lambda counts: counts.astype(np.int64) @ matrix
