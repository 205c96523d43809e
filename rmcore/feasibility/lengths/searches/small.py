"""The shortest profile of a small order in plain Python, so that no compiler need be waited for.

It is the LP of `tableau` and the search of `corner`, in unbounded integers. It answers only where
one profile is shorter than all others, and so it always agrees with the compiled search.
"""

from collections.abc import Iterator
from itertools import accumulate, islice

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import is_profile
from rmcore.feasibility.exact.alike import profiles_by_program
from rmcore.feasibility.exact.bareiss import pivoted
from rmcore.feasibility.graph import Graph, running_sums
from rmcore.feasibility.lengths.best import Best, Bests, LengthCosts, proved
from rmcore.orders.grams import Profile

# Past these, the search would take a good share of the time that compiling does.
_MOST_PIVOTS = 200
_MOST_POINTS = 20_000


def _optimal_tableau(
    graph: Graph, order: Array, length_costs: LengthCosts
) -> tuple[Array, list[int], int] | None:
    """The tableau, each row's basic column, and the determinant."""
    columns = running_sums(graph, order)
    body = np.column_stack([-columns @ length_costs.floors[1:], columns])
    table = np.vstack([body, [0, *length_costs.by_gap(order)[1:]]]).astype(object)
    basic = [0] * graph.rows
    determinant = 1
    for _ in range(_MOST_PIVOTS):
        unmet = [row for row in range(graph.rows) if table[row, 0] < 0 or not basic[row]]
        if not unmet:
            return (table, basic, determinant) if min(table[-1, 1:]) >= 0 else None
        row = max(unmet, key=lambda row: abs(table[row, 0]))
        gains = table[row] if table[row, 0] >= 0 else -table[row]
        ratios = [(table[-1, k] / gains[k], k) for k in range(1, len(order)) if gains[k] > 0]
        if not ratios:
            break
        _, basic[row] = min(ratios)
        column = table[:, basic[row]]
        table = pivoted(table, column, row, determinant)
        determinant = abs(column[row])
    return None


def _choices(costs: list[tuple[int, int]], budget: int) -> Iterator[tuple[int, ...]]:
    """Each way to use columns, with repeats, within a budget. `costs` has a cost and a column."""
    waiting: list[tuple[int, int, tuple[int, ...]]] = [(0, budget, ())]
    while waiting:
        first, left, chosen = waiting.pop()
        yield chosen
        for place, (cost, k) in enumerate(costs[first:], first):
            if cost <= left:
                waiting.append((place, left - cost, (*chosen, k)))


def search_in_python(graph: Graph, order: Array, length_costs: LengthCosts, best: Best) -> Best:
    profile = _only_shortest(graph, order, length_costs)
    return proved(length_costs, profile) if profile else best


def search_rows_in_python(graph: Graph, orders: Array, length_costs: LengthCosts) -> Bests:
    profiles = profiles_by_program(
        graph,
        orders,
        solve=lambda order: _only_shortest(graph, order, length_costs),
        question=length_costs.floors.tobytes(),
        letters=length_costs.letters,
    )
    return Bests(profiles, bounds=profiles @ length_costs.letters)


def _only_shortest(graph: Graph, order: Array, length_costs: LengthCosts) -> Profile | None:
    """The one shortest positive profile, or None if there may be several, or none."""
    solved = _optimal_tableau(graph, order, length_costs)
    if solved is None:
        return None
    table, basic, determinant = solved
    costs = [(table[-1, k], k) for k in range(1, len(order)) if k not in basic and any(table[:, k])]
    if any(cost == 0 for cost, _ in costs):
        return None
    columns = table.T.tolist()
    floors = length_costs.floors.tolist()
    budget = 0
    while len(choices := list(islice(_choices(costs, budget), _MOST_POINTS))) < _MOST_POINTS:
        profiles = []
        for chosen in choices:
            values = [
                columns[0][row] - sum(columns[k][row] for k in chosen) for row in range(graph.rows)
            ]
            if all(value >= 0 and value % determinant == 0 for value in values):
                raises = dict(zip(basic, (value // determinant for value in values), strict=True))
                counts = accumulate(
                    floor + raises.get(k, chosen.count(k)) for k, floor in enumerate(floors)
                )
                profiles.append(
                    tuple(n for _, n in sorted(zip(order.tolist(), counts, strict=True)))
                )
        if profiles:
            best, *others = sorted(profiles, key=length_costs.length)
            is_tied = others and length_costs.length(others[0]) == length_costs.length(best)
            return best if not is_tied and is_profile(graph, order, best) else None
        budget += determinant + budget // 4
    return None
