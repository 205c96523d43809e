"""Least profiles at (3,2), for many orders at once.

A 3 x 3 profile balances exactly when AC - CA, CG - GC and GA - AG are one number c. For a fixed c
every constraint bounds a difference, so raising counts until all hold gives the least profile.

`shortest_many` gives the same rows, but compiling it would double the time of a first `build`.
"""

import numpy as np

from rmcore.compiled.arrays import Array

_FORWARD, _BACKWARD = [1, 5, 6], [3, 7, 2]
_STEPS = np.arange(9)[:, None]


def least_profiles(orders: Array) -> Array:
    """The shortest positive profile of each order, one a row. The orders must be feasible."""
    places = np.argsort(orders, axis=1)
    high = np.maximum(places[:, _FORWARD], places[:, _BACKWARD]).T
    low = np.minimum(places[:, _FORWARD], places[:, _BACKWARD]).T
    best = np.full((9, len(orders)), 2**20)
    active = np.arange(len(orders))
    c = 1
    while len(active):
        counts = np.repeat(_STEPS + 1, len(active), axis=1)
        columns = np.arange(len(active))
        upper = (high[:, active], columns)
        lower = (low[:, active], columns)
        for _ in range(3):  # a longest path uses each of the three pairs at most once
            counts[upper] = np.maximum(counts[upper], counts[lower] + c)
            counts[lower] = counts[upper] - c
            counts = np.maximum.accumulate(counts - _STEPS) + _STEPS
        balanced = (counts[upper] - counts[lower] == c).all(axis=0)
        better = balanced & (counts.sum(axis=0) < best[:, active].sum(axis=0))
        best[:, active[better]] = counts[:, better]
        c += 1
        # Three counts are above c and distinct, and the other six are at least 1 .. 6.
        active = active[best[:, active].sum(axis=0) > 3 * c + 27]
    return np.take_along_axis(best.T, places, axis=1)
