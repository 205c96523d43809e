"""The screen for one order in plain Python, with every cut in the bytes of one long integer."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import accumulate
from operator import and_

from rmcore.feasibility.graph import de_bruijn
from rmcore.orders.grams import Size

MOST_GRAMS = 100  # so that a running sum fits in a byte


class OneScreen:
    """Each cut has a byte for its running sum and one for minus that, which start at 128.

    A byte keeps its top bit for as long as its sum is not negative. Above the bytes each gram has
    a bit of its own, and those add up to all ones only for an order.
    """

    def __init__(self, size: Size) -> None:
        graph = de_bruijn(size)
        words = range(size.vertices)
        cuts = [set(cut) for cut in graph.cuts.tolist() if len(set(cut)) < size.vertices]
        self._potentials = [
            tuple(sign * (word in cut) for word in words) for cut in cuts for sign in (1, -1)
        ]
        self._tops = int.from_bytes(b"\x80" * len(self._potentials))
        above = 8 * len(self._potentials)
        ends = zip(graph.tail.tolist(), graph.head.tolist(), strict=True)
        self._steps = {
            gram: (1 << above + gram)
            + sum(y[tail] - y[head] << 8 * byte for byte, y in enumerate(self._potentials))
            for gram, (tail, head) in enumerate(ends)
        }
        self._total = self._tops + (2**size.grams - 1 << above)

    def potential(self, order: Sequence[int]) -> tuple[int, ...] | None:
        """The kernel's own first cut, if these are an order's indices and some cut rejects it."""
        try:
            sums = list(accumulate(map(self._steps.__getitem__, order), initial=self._tops))
        except (KeyError, TypeError):
            return None
        if sums[-1] != self._total or len(order) != len(self._steps):
            return None
        kept = reduce(and_, sums)
        return self._potentials[(kept & -kept).bit_length() // 8 - 1] if kept else None


@lru_cache(maxsize=16)
def screen_at(q: int, l: int) -> OneScreen | None:
    size = Size(q, l)
    return OneScreen(size) if size.grams <= MOST_GRAMS else None
