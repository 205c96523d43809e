"""The shortest positive profile of a feasible order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import whole
from rmcore.feasibility.graph import Graph, de_bruijn
from rmcore.feasibility.kernel import basis
from rmcore.feasibility.lengths import branching, corner
from rmcore.feasibility.lengths.rounding import some_profile
from rmcore.orders.grams import MAX_MARGIN, Profile, Size

# Each search is bounded by its arithmetic, never by the clock.
_EFFORT = 1_000_000_000  # branch and bound's nodes, times the size of the LP
_BRANCHING_ROWS = 48  # past this, it seldom finds a profile unaided
_CLOSING_ROWS = 63  # up to this, it can still close a narrow gap
_CORNER_STEPS = 5_000_000
_CORNER_SLOTS = 1 << 20
_CORNER_EFFORT = 3_000_000_000  # the corner's attempts, times the work in an LP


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
    return shortest_on(de_bruijn(size), np.array(size.checked_order(order), np.uint16), margin)


def shortest_on(graph: Graph, order: Array, margin: int) -> Shortest:
    """Branch and bound goes first, since released answers rest on its choice among equals."""
    found = _branch(graph, order, margin) if graph.rows <= _BRANCHING_ROWS else None
    if found and found.proved:
        return found
    cornered, bound, determinant = _corner(graph, order, margin)
    profiles = [found.profile] if found else []
    profiles += [cornered] if cornered else []
    best = min(profiles, key=sum) if profiles else some_profile(graph, order, margin)
    gap = sum(best) - bound
    if _BRANCHING_ROWS < graph.rows <= _CLOSING_ROWS and 0 < gap <= 4 * len(order):
        effort = _EFFORT * 4000 // max(250, determinant)  # a large one makes it hopeless
        found = _branch(graph, order, margin, effort)
        if found and found.proved:
            return found
    return Shortest(best, gap == 0, bound - len(order))


def search_of_revision(revision: int) -> Callable[[Size, Iterable[int], int], Shortest]:
    """A stored `draw` or `simulate` run goes on with the search that it began with."""
    return _without_corner if revision == 1 else shortest_profile


def _without_corner(size: Size, order: Iterable[int], margin: int) -> Shortest:
    graph = de_bruijn(size)
    grams = np.array(order, np.uint16)
    found = _branch(graph, grams, margin) if graph.rows <= _BRANCHING_ROWS else None
    return found or Shortest(some_profile(graph, grams, margin), False)


def _branch(graph: Graph, order: Array, margin: int, effort: int = _EFFORT) -> Shortest | None:
    tree = branching.make_tree(graph)
    nodes = effort // max(1000, graph.rows * len(order))
    proved = branching.search(graph, order, basis.make_work(graph), tree, margin, nodes)
    if not tree.best[0]:
        return None
    profile = tuple(tree.best.tolist())
    return Shortest(profile, proved, sum(profile) - len(profile) if proved else 0)


def _corner(graph: Graph, order: Array, margin: int) -> tuple[Profile | None, int, int]:
    """A profile if one is found, a proved bound on any one's length, and the last determinant."""
    attempts = min(40, 1 + _CORNER_EFFORT // (1 + graph.rows**2 * len(order)))
    profiles = np.zeros((1, len(order)), np.int64)
    bounds = np.zeros(1, np.int64)
    work = corner.make_corner(graph, _CORNER_SLOTS)
    corner.shorten_rows(graph, order[None], margin, work, _CORNER_STEPS, attempts, profiles, bounds)
    (profile,) = profiles.tolist()
    return tuple(profile) if profile[0] else None, bounds.item(), work.problem["determinant"].item()
