"""Verdicts, and the check of their proofs in Python's unbounded integers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import gcd

from rmcore.compiled.arrays import Array
from rmcore.feasibility.explain import explain_feasible, explain_infeasible
from rmcore.feasibility.graph import Graph, gather, spread
from rmcore.orders.grams import Order, Size
from rmcore.shown import Shown


@dataclass(frozen=True)
class Verdict(Shown):
    """The proof that an order is feasible, or that it is not. One of the two attributes is None.

    Its truth is the verdict. Printing one from `decide` or `decide_chain` gives the proof in words.

    Attributes:
        profile: Balanced positive counts that rise along the order. They need not be small.
        potential: A number for each word of `l - 1` letters. Weigh each gram by its start's number
            less its end's. The running sum along the order is never negative, and is not always 0.
    """

    profile: tuple[int, ...] | None = None
    potential: tuple[int, ...] | None = None

    @property
    def feasible(self) -> bool:
        """Whether some string has the order."""
        return self.profile is not None

    def __bool__(self) -> bool:
        return self.feasible

    def _about(self, size: Size, grams: Order) -> "Verdict":
        """Remember what was decided. That is no field, so it plays no part in comparisons."""
        self.__dict__["_subject"] = size, grams
        return self

    def __str__(self) -> str:
        if "_subject" not in self.__dict__:
            return repr(self)
        size, given = self.__dict__["_subject"]
        grams = size.checked_chain(given)
        if self.profile is None:
            return explain_infeasible(size, grams, self.potential or ())
        return explain_feasible(size, grams, self.profile)


def is_profile(graph: Graph, order: Array, profile: Sequence[int], margin: int = 1) -> bool:
    balance = [0] * graph.vertices
    for tail, head, count in zip(graph.tail.tolist(), graph.head.tolist(), profile, strict=True):
        balance[tail] += count
        balance[head] -= count
    gather(graph.aliases.tolist(), balance)
    counts = [profile[edge] for edge in order.tolist()]
    rises = counts[0] > 0 and all(b - a >= margin for a, b in pairwise(counts))
    return rises and not any(balance[: graph.rows])


def running_weights(graph: Graph, order: Array, potential: Sequence[int]) -> list[int]:
    values = [*potential, *[0] * (graph.vertices - len(potential))]
    spread(graph.aliases.tolist(), values)
    ends = zip(graph.tail[order].tolist(), graph.head[order].tolist(), strict=True)
    return list(accumulate(values[tail] - values[head] for tail, head in ends))


def is_potential(graph: Graph, order: Array, potential: Sequence[int]) -> bool:
    sums = running_weights(graph, order, potential)
    return min(sums) >= 0 and max(sums) > 0


def from_gaps(graph: Graph, order: Array, gaps: Sequence[int]) -> Verdict | None:
    """The verdict that the gaps g(1) .. g(n-1) prove, if they do."""
    common = gcd(*gaps) or 1
    counts = accumulate((gap // common for gap in gaps), initial=1)
    profile = tuple(count for _, count in sorted(zip(order.tolist(), counts, strict=True)))
    return Verdict(profile=profile) if is_profile(graph, order, profile) else None


def from_prices(graph: Graph, order: Array, prices: Sequence[int]) -> Verdict | None:
    """The verdict that one price for each row proves, if they do."""
    common = gcd(*prices) or 1
    potential = (*(price // common for price in prices), 0)
    return Verdict(potential=potential) if is_potential(graph, order, potential) else None
