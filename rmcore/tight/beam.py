"""Tight orders near noisy counts, by a beam search. It reaches past `nearest`, but can miss some.

The ranks are given out from the lowest up. A partial order costs the squares by which its ranks
miss their counts. It also costs the least that its other grams must move to restore the balance.
Only the cheapest go on.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.orders.balance import balance_of
from rmcore.orders.grams import Order, Size

_WIDTH = 10_000  # partial orders, which take a second or two at (4,3)
_REACH = 4  # places by which a gram may move
_UNIT = 64  # to a rank, so that all is in integers and any machine keeps the same orders
_BROKEN = 1 << 40  # the cost of an equation that has no gram left to mend it


class _Beam(NamedTuple):
    """A row for each partial order. Grams are known by their places in the sorted counts."""

    ranks: Array  # by gram, or 0 if it has none yet
    misses: Array  # the sum of their squares
    imbalance: Array  # by equation, where a gram with no rank stands in with its count
    freedom: Array  # by equation, the sum of the squared entries of those grams


def _mending(imbalance: Array, freedom: Array) -> Array:
    """By row. An imbalance is mended most cheaply by all of its free grams alike."""
    is_broken = ((freedom == 0) & (imbalance != 0)).any(axis=1)
    return np.asarray((imbalance**2 // np.maximum(freedom, 1)).sum(axis=1) + _BROKEN * is_broken)


def _extended(beam: _Beam, rank: int, counts: Array, columns: Array) -> _Beam:
    """The cheapest ways to give out this rank."""
    near = np.arange(max(0, rank - 1 - _REACH), min(rank + _REACH, len(counts)))
    is_free = beam.ranks[:, near] == 0
    is_allowed = is_free.copy()
    if rank > _REACH:  # a gram that has waited so long must come now
        is_allowed[is_free[:, 0], 1:] = False
    rows, choices = np.nonzero(is_allowed)
    grams = near[choices]
    moved = rank * _UNIT - counts[grams]
    misses = beam.misses[rows] + moved**2
    imbalance = beam.imbalance[rows] + moved[:, np.newaxis] * columns[grams]
    freedom = beam.freedom[rows] - columns[grams] ** 2
    least_next = np.maximum((rank + 1) * _UNIT - counts[near], 0) ** 2  # for a gram that waits
    waiting = (is_free @ least_next)[rows] - least_next[choices]
    costs = misses + waiting + _mending(imbalance, freedom)
    kept = costs.argsort(kind="stable")[:_WIDTH]
    kept = kept[costs[kept] < _BROKEN]
    ranks = beam.ranks[rows[kept]]
    ranks[np.arange(len(kept)), grams[kept]] = rank
    return _Beam(ranks, misses[kept], imbalance[kept], freedom[kept])


def balanced_near(size: Size, order: Order, counts: Array) -> Iterator[tuple[float, Order]]:
    """Orders whose ranks balance, nearest first, each with its mean squared miss.

    `counts` rise along `order`, and are on the scale of its ranks. Parities are not checked.
    """
    balance = balance_of(size)
    entries = [[balance.columns[gram].get(row, 0) for row in range(balance.rows)] for gram in order]
    columns = np.array(entries, np.int64)
    scaled = np.rint(counts * _UNIT).astype(np.int64)
    beam = _Beam(
        ranks=np.zeros((1, len(order)), np.int16),
        misses=np.zeros(1, np.int64),
        imbalance=(scaled @ columns)[np.newaxis],
        freedom=(columns**2).sum(axis=0)[np.newaxis],
    )
    for rank in range(1, len(order) + 1):
        beam = _extended(beam, rank, scaled, columns)
    for ranks, misses in zip(beam.ranks, beam.misses.tolist(), strict=True):
        yield misses / _UNIT**2 / len(order), tuple(np.array(order)[ranks.argsort()].tolist())
