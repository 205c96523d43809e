"""The codeword nearest to noisy counts.

Of two orders, the one whose ranks fit the counts better, by least squares, is the one whose swaps
from the sorted counts cost less, if a swap costs the gap between its two counts. So the search goes
out from the sorted counts in rounds of rising cost. The balance picks out the tight orders, and
encoding their messages again picks out the codewords.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from rmcore.codes.code import DecodeError
from rmcore.codes.tight.codebooks import Codebook
from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Order, Size
from rmcore.tight.beam import balanced_near
from rmcore.tight.nearest import tight_near

_UNIT = 1000  # the cost of swapping two counts that are a typical gap apart
_LEAD = _UNIT // 10  # a codeword must be this much nearer than the next
_PATIENCE = 2 * _UNIT  # past the nearest tight order, which is nearly always the one that was sent
_MOST_COST = 6 * _UNIT
_MOST_SWAPS = 64
_MOST_NODES = 6_000_000  # in all rounds
_MOST_ORDERS = 256  # tight ones
_MOST_ENCODINGS = 16
_MOST_FROM_BEAM = 32  # orders. One in a few hundred is a codeword by chance
_WORST_MISS = 0.9  # in mean squared ranks. Past this, counts are as near to a wrong codeword


def _heights(rising: Sequence[Any]) -> Array:
    """The counts in units of their typical gap. Higher ones are noisier, and so count as closer."""
    exact = list(map(Fraction, rising))
    quarter = len(exact) // 4
    middle = exact[quarter : len(exact) - quarter]
    if middle[0] == middle[-1]:
        raise DecodeError("there are too many ties to tell the message")
    typical = (middle[-1] - middle[0]) / (len(middle) - 1)
    gaps = np.array([float(min(gap / typical, 10)) for gap in np.diff(np.array(exact))])
    variances = 0.6 + 0.8 * np.arange(len(gaps)) / len(gaps)
    return np.cumsum([0, *np.rint(_UNIT * gaps / variances)]).astype(np.int64)


def nearest_message(size: Size, codebook: Codebook, order: Order, rising: Sequence[Any]) -> int:
    """`order` sorts the grams by their counts, which are `rising`."""
    heights = _heights(rising)
    seen: set[Order] = set()
    codewords: list[tuple[int, int]] = []  # the cost and the message, cheapest first
    budget, limit = _LEAD, _MOST_COST
    nodes, encodings = _MOST_NODES, _MOST_ENCODINGS
    while True:
        near = tight_near(
            size, order, _MOST_SWAPS, most=_MOST_ORDERS, heights=heights, budget=budget, nodes=nodes
        )
        if not near.is_complete:
            break
        nodes -= near.nodes
        for cost, tight in zip(near.costs, near.orders, strict=True):
            limit = min(limit, cost + _PATIENCE)
            if tight in seen or (codewords and cost > codewords[0][0] + _LEAD):
                continue
            seen.add(tight)
            if (message := codebook.message_of(tight, hasty=True)) is None:
                continue
            if (encodings := encodings - 1) < 0:
                raise DecodeError("the counts fit too many tight orders to tell the message")
            if codebook.order_at(message) == tight:
                codewords.append((cost, message))
        if len(codewords) > 1:
            raise DecodeError("the counts fit two codewords of the tight code about equally well")
        if codewords and budget >= codewords[0][0] + _LEAD:
            return codewords[0][1]
        if budget >= limit and not codewords:
            break
        budget = codewords[0][0] + _LEAD if codewords else budget + max(_LEAD, budget // 6)
    raise DecodeError("no codeword of the tight code is near enough to the counts to be found")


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
    raise DecodeError("no codeword of the tight code is near enough to the counts to be found")
