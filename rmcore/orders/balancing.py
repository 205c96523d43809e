"""How to restore the balance of any counts, by changing only the edges of a basis.

An edge is known by its column. Those with one or two entries, each 1 or -1, make a graph whose
edges have a sign at each end. A row is repaired along its path to the root. Where no path leads
there, it goes round a cycle whose signs do not cancel, and that takes even counts.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rmcore.orders.trees import breadth_first_tree

Column = Mapping[int, int]  # by row, its entries that are not 0


class Step(NamedTuple):
    edge: int
    row: int
    factor: int


class BalanceRepair(NamedTuple):
    """Multiply the counts by `scale`. Then each step takes from its edge the factor times its row's
    imbalance in the counts as they first were.
    """

    scale: int
    steps: list[Step]  # by edge


class Balancer:
    """A repair, ready for many lists of counts. They follow the sequence of `columns`."""

    def __init__(self, repair: BalanceRepair, columns: Mapping[int, Column], rows: int) -> None:
        places = {edge: place for place, edge in enumerate(columns)}
        self._rows = rows
        self._scale = repair.scale
        self._steps = [(places[edge], row, factor) for edge, row, factor in repair.steps]
        self._entries = [
            (places[edge], row, entry) for edge in columns for row, entry in columns[edge].items()
        ]

    def flow(self, counts: Sequence[int]) -> list[int]:
        """The repaired counts, of any sign."""
        imbalance = [0] * (self._rows + 1)  # the last is the root's
        for place, row, entry in self._entries:
            imbalance[row] += entry * counts[place]
        flow = list(counts) if self._scale == 1 else [self._scale * count for count in counts]
        for place, row, factor in self._steps:
            flow[place] -= factor * imbalance[row]
        return flow


def sum_of(columns: Mapping[int, Column], factors: Mapping[int, int]) -> dict[int, int]:
    total: dict[int, int] = {}
    for edge, factor in factors.items():
        for row, entry in columns[edge].items():
            total[row] = total.get(row, 0) + factor * entry
    return {row: entry for row, entry in total.items() if entry}


def _combined(*terms: tuple[int, Column]) -> dict[int, int]:
    factors, vectors = zip(*terms, strict=True)
    return sum_of(dict(enumerate(vectors)), dict(enumerate(factors)))


def repair_for(columns: Mapping[int, Column], root: int) -> BalanceRepair:
    """The rows are numbered below `root`. The earliest edges are preferred."""
    links = defaultdict(list)
    for edge, column in columns.items():
        ends = [row for row in column if row != root]
        if 1 <= len(ends) <= 2 and all(abs(column[row]) == 1 for row in ends):
            one, other = (*ends, root)[:2]
            links[one].append((other, edge))
            links[other].append((one, edge))
    # A row's path is a sum of columns. It has 1 in that row, and otherwise only an entry at its
    # start.
    paths: dict[int, Column] = {}
    doubled: dict[int, Column] = {}  # by row: a sum that has only a 2 in that row
    for start in (root, *range(root)):
        if start in paths:
            continue
        paths[start] = {}
        signs = {start: 0 if start == root else 1}  # minus that entry at the start
        for row, edge in reversed(breadth_first_tree(start, links.__getitem__)):
            own = columns[edge][row]
            before = next((other for other in columns[edge] if other != row), root)
            sign = -own * columns[edge].get(before, 0)
            paths[row] = _combined((own, {edge: 1}), (sign, paths[before]))
            signs[row] = sign * signs[before]
        closing = [edge for row in signs if start != root for _, edge in links[row]]
        for edge in sorted(closing):
            if twist := sum(entry * signs[row] for row, entry in columns[edge].items()):
                ends_back = ((-entry, paths[row]) for row, entry in columns[edge].items())
                cycle = _combined((1, {edge: 1}), *ends_back)
                for row, sign in signs.items():
                    doubled[row] = _combined((2, paths[row]), (sign * twist // 2, cycle))
                break
    scale = 2 if doubled else 1
    sums = {row: doubled.get(row) or _combined((scale, paths[row])) for row in range(root)}
    steps = (Step(edge, row, factor) for row in sums for edge, factor in sums[row].items())
    return BalanceRepair(scale, sorted(steps))
