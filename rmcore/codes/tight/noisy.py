"""The codeword nearest to noisy counts.

Of two orders, the one whose ranks fit the counts better, by least squares, is the one whose swaps
from the sorted counts cost less, if a swap costs the gap between its two counts. So the search goes
out from the sorted counts in rounds of rising cost. The balance picks out the tight orders, and
encoding their messages again picks out the codewords.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from rmcore.codes.code import DecodeError
from rmcore.codes.tight.codebooks import Codebook
from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Order, Size
from rmcore.tight.beam import balanced_near
from rmcore.tight.nearest import tight_near

# The costs and the limits were chosen by trial at (4,3). Seeded results depend on all of them.
_UNIT = 1000  # the cost of swapping two counts that are a typical gap apart
_LEAD = _UNIT // 10  # a codeword must be this much nearer than the next
_PATIENCE = 2 * _UNIT  # past the nearest tight order, which is nearly always the one that was sent
_MOST_COST = 6 * _UNIT
_WIDEST_GAP = 10  # in typical ones. That is past `_MOST_COST`, and keeps the costs within 64 bits
# A count's variance, over the mean, is taken to rise evenly along the order, from 0.6 to 1.4.
_LOWEST_VARIANCE, _VARIANCE_RISE = 0.6, 0.8
_MOST_SWAPS = 64
_MOST_NODES = 6_000_000  # in all rounds, which take about a third of a second
_MOST_ORDERS = 256  # tight ones
_MOST_ENCODINGS = 16
_MOST_FROM_BEAM = 32  # orders. One in a few hundred is a codeword by chance
_WORST_MISS = 0.9  # in mean squared ranks. Past this, counts are as near to a wrong codeword
_TOO_FAR = "no codeword of the tight code is near enough to the counts to be found"


def _heights(rising: Sequence[Any]) -> Array:
    """The counts in units of their typical gap. Higher ones are noisier, and so count as closer."""
    exact = list(map(Fraction, rising))
    quarter = len(exact) // 4
    middle = exact[quarter : len(exact) - quarter]
    if middle[0] == middle[-1]:
        raise DecodeError("there are too many ties to tell the message")
    typical = (middle[-1] - middle[0]) / (len(middle) - 1)
    gaps = np.array([float(min(gap / typical, _WIDEST_GAP)) for gap in np.diff(np.array(exact))])
    variances = _LOWEST_VARIANCE + _VARIANCE_RISE * np.arange(len(gaps)) / len(gaps)
    return np.cumsum([0, *np.rint(_UNIT * gaps / variances)]).astype(np.int64)


class _Nearest:
    """The nearest codeword so far, among tight orders that come in rounds of rising cost."""

    def __init__(self, codebook: Codebook) -> None:
        self._codebook = codebook
        self._seen: set[Order] = set()
        self._encodings_left = _MOST_ENCODINGS
        self.message: int | None = None
        self.rivalry_ends = math.inf  # the cost up to which another codeword would be a rival
        self.has_a_rival = False

    def _message_of(self, tight: Order) -> int | None:
        """None unless the order is a codeword."""
        message = self._codebook.message_of(tight, hasty=True)
        if message is None:
            return None
        self._encodings_left -= 1
        if self._encodings_left < 0:
            raise DecodeError("the counts fit too many tight orders to tell the message")
        return message if self._codebook.order_at(message) == tight else None

    def consider(self, cost: int, tight: Order) -> None:
        if tight in self._seen or cost > self.rivalry_ends:
            return
        self._seen.add(tight)
        message = self._message_of(tight)
        if message is not None and self.message is None:
            self.message, self.rivalry_ends = message, cost + _LEAD
        elif message is not None:
            self.has_a_rival = True


def nearest_message(size: Size, codebook: Codebook, order: Order, rising: Sequence[Any]) -> int:
    """`order` sorts the grams by their counts, which are `rising`."""
    search = partial(
        tight_near, size, order, _MOST_SWAPS, most=_MOST_ORDERS, heights=_heights(rising)
    )
    nearest = _Nearest(codebook)
    budget = _LEAD
    most_cost = _MOST_COST
    nodes_left = _MOST_NODES
    while (near := search(budget=budget, nodes=nodes_left)).is_complete:
        nodes_left -= near.nodes
        for cost, tight in zip(near.costs, near.orders, strict=True):
            most_cost = min(most_cost, cost + _PATIENCE)
            nearest.consider(cost, tight)
        if nearest.has_a_rival:
            raise DecodeError("the counts fit two codewords of the tight code about equally well")
        if nearest.message is not None and budget >= nearest.rivalry_ends:
            return nearest.message
        if nearest.message is not None:
            budget = int(nearest.rivalry_ends)  # one more round, to seek a rival
        elif budget < most_cost:
            budget += max(_LEAD, budget // 6)
        else:
            break
    raise DecodeError(_TOO_FAR)


def _as_ranks(rising: Sequence[Any]) -> Array:
    """Shifted and scaled to the mean and the spread of 1 .. N."""
    exact = list(map(Fraction, rising))
    mean = sum(exact) / len(exact)
    centred = [(count - mean) / (exact[-1] - exact[0]) for count in exact]
    variance = sum(count**2 for count in centred) / len(exact)
    scale = math.sqrt((len(exact) ** 2 - 1) / 12 / variance)
    return np.array([float(count) * scale + (len(exact) + 1) / 2 for count in centred])


def further_message(size: Size, codebook: Codebook, order: Order, rising: Sequence[Any]) -> int:
    """For counts that `nearest_message` gives up on. A nearer codeword may have been missed."""
    nearest = balanced_near(size, order, _as_ranks(rising)) if rising[0] < rising[-1] else ()
    for miss, balanced in islice(nearest, _MOST_FROM_BEAM):
        message = codebook.message_of(balanced, hasty=True)
        if miss < _WORST_MISS and message is not None and codebook.order_at(message) == balanced:
            return message
    raise DecodeError(_TOO_FAR)
