"""The shortest positive profile of a feasible order."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, whole
from rmcore.feasibility.certificates import is_profile
from rmcore.feasibility.graph import Graph, de_bruijn, running_sums
from rmcore.feasibility.verdicts import decide_on
from rmcore.orders.grams import MAX_MARGIN, Profile, Size

# The search is bounded by its arithmetic, never by the clock. Past _MAX_ROWS it finds nothing.
_EFFORT = 1_000_000_000
_MAX_ROWS = 48


@dataclass(frozen=True)
class Shortest:
    """A short profile of an order, which has been checked in integers.

    Attributes:
        profile: The count of each gram, by index. Every gram is used.
        proved: Whether it is proved that no such profile is shorter.
    """

    profile: Profile
    proved: bool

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


def shortest_profile(size: Size, order: Iterable[int], margin: int = 1) -> Shortest:
    """Find the shortest profile that has this order and uses every gram.

    Args:
        size: The alphabet and the window.
        order: Every gram's index, from least to most frequent.
        margin: The least gap between neighbouring counts.

    Returns:
        The profile. Above 49 vertices, or if the search runs out, it is not proved shortest.

    Raises:
        InputError: The order is infeasible, or is no order.

    Example:
        >>> found = shortest_profile(*parse_order("AA<AC<CA<GA<AG<CC<CG<GC<GG"))
        >>> found.length, found.shortest_length, found.proved
        (45, 36, True)
    """
    margin = whole("the margin", margin, 1, MAX_MARGIN)
    graph = de_bruijn(size)
    grams = np.array(size.checked_order(order), np.uint16)
    found = _search(graph, grams, margin) if graph.rows <= _MAX_ROWS else None
    if found:
        return found
    witness = decide_on(graph, grams[None], in_lanes=False)[0].profile
    if witness is None:
        raise InputError("the order is infeasible, so it has no profile; `rankmod check` says why")
    lowest = min(witness)
    stretched = tuple(1 + margin * (count - lowest) for count in witness)
    return Shortest(min(stretched, _rounded(graph, grams, margin) or stretched, key=sum), False)


def _search(graph: Graph, order: Array, margin: int) -> Shortest | None:
    from rmcore.feasibility.kernel import basis
    from rmcore.feasibility.lengths import search

    tree = search.make_tree(graph)
    nodes = _EFFORT // max(1000, graph.rows * len(order))
    proved = search.search(graph, order, basis.make_work(graph), tree, margin, nodes)
    return Shortest(tuple(tree.best.tolist()), proved) if tree.best[0] else None


def _rounded(graph: Graph, order: Array, margin: int) -> Profile | None:
    """Round the shortest real profile whose gaps are one wider than needed.

    Flows between whole bounds have whole vertices, and moving each count by less than 1 costs a
    gap less than 2. So this is at most about (margin + 1) / margin times the shortest length.
    """
    from scipy.optimize import linprog

    columns = running_sums(graph, order)
    zeros = np.zeros(graph.rows)
    costs = np.arange(len(order) - 1, 0, -1)
    gaps = linprog(costs, A_eq=columns, b_eq=zeros, bounds=(margin + 1, None)).x
    if gaps is None:
        return None
    real = np.cumsum([1, *gaps])
    bounds = np.column_stack([np.floor(real + 1e-6), np.ceil(real - 1e-6)])
    incidence = np.diff(columns, axis=1, prepend=0, append=0)
    counts = linprog(np.ones(len(order)), A_eq=incidence, b_eq=zeros, bounds=bounds).x
    if counts is None:
        return None
    profile = tuple(round(count) for count in counts[np.argsort(order)].tolist())
    return profile if is_profile(graph, order, profile, margin) else None
