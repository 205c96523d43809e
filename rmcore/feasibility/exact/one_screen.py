"""The screen for one order in plain Python, with every cut in the bytes of one long integer."""

from functools import lru_cache

import numpy as np

from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph
from rmcore.orders.grams import Order

MOST_EDGES = 100  # past this, a compiled call is quicker
_MOST_CUTS = 64  # more would slow every call, and reject few more orders


class _Screen:
    """Each cut has a byte for its running sum and one for minus that, which start at 128.

    A byte keeps its top bit for as long as its sum is not negative.
    """

    def __init__(self, graph: Graph) -> None:
        cuts = graph.cuts[:_MOST_CUTS]
        by_cut = graph.weights.swapaxes(1, 2).reshape(-1, len(graph.tail))[: len(cuts)].astype(int)
        highest_sum = abs(by_cut).sum(axis=1) // 2
        usable = (highest_sum > 0) & (highest_sum < 128)
        potentials, weights = (
            np.stack([part, -part], axis=1).reshape(-1, part.shape[1])
            for part in (cuts[usable], by_cut[usable])
        )
        self._potentials = list(map(tuple, potentials.tolist()))
        self._start = int.from_bytes(b"\x80" * len(self._potentials))
        after_one_edge = (weights.T + 128).tolist()
        self._steps = [int.from_bytes(sums, "little") - self._start for sums in after_one_edge]

    def potential(self, order: Order) -> tuple[int, ...] | None:
        steps = self._steps
        sums = never_negative = self._start
        for edge in order:
            sums += steps[edge]
            never_negative &= sums
        if not never_negative:
            return None
        lowest_bit = never_negative & -never_negative
        first_byte = lowest_bit.bit_length() // 8 - 1
        return self._potentials[first_byte]


_screen_of = lru_cache(maxsize=16)(_Screen)


def screen_in_python(graph: Graph, order: Order) -> Verdict | None:
    """The kernel's own first cut, if some cut rejects the order."""
    potential = _screen_of(graph).potential(order)
    return Verdict(None, potential) if potential else None
