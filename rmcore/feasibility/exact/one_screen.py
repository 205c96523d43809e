"""The screen for one order in plain Python, with every cut in the bytes of one long integer."""

from functools import lru_cache

import numpy as np

from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph
from rmcore.orders.grams import Order

MOST_EDGES = 100  # so that a running sum fits in a byte


class _Screen:
    """Each cut has a byte for its running sum and one for minus that, which start at 128.

    A byte keeps its top bit for as long as its sum is not negative.
    """

    def __init__(self, graph: Graph) -> None:
        words = np.arange(graph.rows + 1)
        inside = (graph.cuts[:, :, None] == words).any(axis=1).astype(np.int8)
        potentials = np.stack([inside, -inside], axis=1).reshape(-1, len(words))
        weights = potentials[:, graph.tail] - potentials[:, graph.head]
        moving = weights.any(axis=1)
        self._potentials = list(map(tuple, potentials[moving].tolist()))
        self._start = int.from_bytes(b"\x80" * len(self._potentials))
        after_one_edge = (weights[moving].T.astype(int) + 128).tolist()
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
