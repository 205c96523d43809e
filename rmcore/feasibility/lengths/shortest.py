"""The shortest positive profile of a feasible order."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import whole
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import Bests, LengthCosts
from rmcore.feasibility.lengths.forms import form_of, shortest_in
from rmcore.feasibility.lengths.route import REVISION, shortest_one
from rmcore.feasibility.route import decide_one
from rmcore.orders.grams import MAX_MARGIN, Order, Profile, Size
from rmcore.orders.models import letters_in


@dataclass(frozen=True)
class Shortest:
    """A short profile of an order, which has been checked in integers.

    Attributes:
        profile: The count of each gram, by index. Every ranked gram is used.
        proved: Whether it is proved that neither length can be less.
        shortest_length_bound: A proved lower bound on `shortest_length`, equal to it if `proved`.
    """

    profile: Profile
    proved: bool
    shortest_length_bound: int = field(default=0, compare=False)

    @property
    def length(self) -> int:
        """The letters in a string with this profile."""
        return sum(self.profile)

    @property
    def lowest(self) -> Profile:
        """The shortest profile of all that were found. At a plain size, each count is 1 less."""
        least = min(self.profile)
        return tuple(count - least for count in self.profile)

    @property
    def shortest_length(self) -> int:
        """The letters in a string with the `lowest` profile. With `proved`, none has fewer."""
        return sum(self.lowest)


@dataclass(frozen=True, kw_only=True)
class _InModel(Shortest):
    _size: Size = field(repr=False)
    _lowest: Profile = field(repr=False)

    @property
    def length(self) -> int:
        return letters_in(self._size, self.profile)

    @property
    def lowest(self) -> Profile:
        return self._lowest

    @property
    def shortest_length(self) -> int:
        return letters_in(self._size, self._lowest)


@typed
def shortest_profile(size: Size, order: Iterable[int], margin: int = 1) -> Shortest:
    """Find the shortest profile that has this order and uses every gram.

    Args:
        size: The alphabet and the window, or a `Model`.
        order: Every ranked gram's index, from least to most frequent.
        margin: The least gap between neighbouring counts.

    Returns:
        The profile, with a proof that it is the shortest or else with a lower bound.

    Raises:
        InputError: The order is infeasible, or is no order.

    Example:
        >>> found = shortest_profile(*parse_order("AA<AC<CA<GA<AG<CC<CG<GC<GG"))
        >>> found.length, found.shortest_length, found.proved
        (45, 36, True)
    """
    margin = whole("the margin", margin, 1, MAX_MARGIN)
    return shortest_at_revision(size, size.checked_order(order), margin, REVISION)


def shortest_at_revision(
    size: Size,
    order: Order,
    margin: int = 1,
    revision: int = REVISION,
    whole_job: int | None = None,
) -> Shortest:
    """A stored `draw` or `simulate` run goes on with the searches that it began with."""
    if size.is_plain:
        terms, length_costs = form_of(size, margin)
        edges = np.array(order, np.uint16)
        best = shortest_one(
            terms.graph, edges, length_costs, whole_job=whole_job, revision=revision
        )
        return Shortest(best.profile or (), best.is_proved, best.bound - size.grams)

    def search(graph: Graph, orders: Array, length_costs: LengthCosts) -> Bests:
        one = partial(shortest_one, whole_job=whole_job, revision=revision)
        bests = [one(graph, edges, length_costs) for edges in orders]
        profiles = np.array([best.profile for best in bests], object).reshape(orders.shape)
        return Bests(profiles, np.array([best.bound for best in bests], object))

    def decide(graph: Graph, orders: Array) -> Array:
        verdict = decide_one(graph, tuple(orders[0].tolist()), whole_job=whole_job)
        return np.array([verdict.feasible])

    found = shortest_in(size, np.array([order], np.uint16), margin, search, decide)
    profile, lowest, _, proved, bound = (part[0] for part in found)
    return _InModel(tuple(profile), bool(proved), bound, _size=size, _lowest=tuple(lowest))
