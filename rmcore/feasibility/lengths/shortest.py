"""The shortest positive profile of a feasible order."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from rmcore.arguments import typed
from rmcore.errors import whole
from rmcore.feasibility.graph import de_bruijn
from rmcore.feasibility.lengths.route import REVISION, shortest_one
from rmcore.orders.grams import MAX_MARGIN, Order, Profile, Size


@dataclass(frozen=True)
class Shortest:
    """A short profile of an order, which has been checked in integers.

    Attributes:
        profile: The count of each gram, by index. Every gram is used.
        proved: Whether it is proved that no such profile is shorter.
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
        """The profile with every count lowered alike, until the rarest gram is absent."""
        least = min(self.profile)
        return tuple(count - least for count in self.profile)

    @property
    def shortest_length(self) -> int:
        """The letters in a string with the `lowest` profile. With `proved`, none has fewer."""
        return sum(self.lowest)


@typed
def shortest_profile(size: Size, order: Iterable[int], margin: int = 1) -> Shortest:
    """Find the shortest profile that has this order and uses every gram.

    Args:
        size: The alphabet and the window.
        order: Every gram's index, from least to most frequent.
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


def shortest_at_revision(size: Size, order: Order, margin: int, revision: int) -> Shortest:
    """A stored `draw` or `simulate` run goes on with the searches that it began with."""
    best = shortest_one(de_bruijn(size), np.array(order, np.uint16), margin, revision=revision)
    return Shortest(best.profile or (), best.is_proved, best.bound - size.grams)
