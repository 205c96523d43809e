"""The tight orders near an order.

Read an order's ranks as counts, and their imbalance is a syndrome. The search is an insertion sort
run backwards: from the lowest place up, each gram sinks past some of those below it. That reaches
each order once, by the fewest swaps of neighbours.
"""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.orders.balance import balance_of
from rmcore.orders.grams import Order, Size
from rmcore.tight.steps import steps_of

_MOST_CHANGE = 4  # in the total imbalance, from one swap
_SWAP = np.dtype(
    [
        ("place", np.int64),  # the upper of the two
        ("sinking", np.int64),  # the place that the sinking gram started from
        ("cost", np.int64),  # of the swaps up to this one
    ]
)


class Neighbourhood(NamedTuple):
    columns: Array  # of STEP, by starting place
    heights: Array  # by starting place: a swap costs the difference
    order: Array  # by present place: the starting place
    sums: Array  # by row: the imbalance
    path: Array  # of _SWAP, after one entry for no swap
    found: Array  # a row like `order` for each tight order
    costs: Array  # by row of `found`


class Near(NamedTuple):
    orders: list[Order]  # cheapest first
    costs: list[int]
    is_complete: bool
    nodes: int


@inner
def _shift(sums: Array, row: int, change: int) -> int:
    before = sums[np.uint64(row)]
    sums[np.uint64(row)] = before + change
    return int(abs(before + change) - abs(before))


@inner
def _raise(near: Neighbourhood, start: int, by: int) -> int:
    """Add to one gram's count. Return the change in the total imbalance."""
    column = near.columns[np.uint64(start)]
    change = _shift(near.sums, column.row, by * column.sign)
    return change + _shift(near.sums, column.other_row, by * column.other_sign)


@inner
def _swap(near: Neighbourhood, place: int) -> int:
    lower, upper = near.order[place - 1], near.order[place]
    near.order[place - 1], near.order[place] = upper, lower
    return _raise(near, lower, 1) + _raise(near, upper, -1)


@inner
def _keep_if_even(near: Neighbourhood, row: int, cost: int) -> bool:
    odd = 0
    for place in range(len(near.order)):
        near.found[row, place] = near.order[place]
        odd ^= near.columns[near.order[place]].even_sums * ((place + 1) & 1)
    near.costs[row] = cost
    return odd == 0


@compiled
def _search(near: Neighbourhood, budget: int, nodes: int) -> tuple[int, int]:
    """Return the orders found and the nodes left. It is cut short if either runs out."""
    path, order = near.path, near.order
    imbalance = 0
    for place in range(len(order)):
        imbalance += _raise(near, place, place + 1)
    found = int(imbalance == 0 and _keep_if_even(near, 0, 0))
    depth = 0
    place = 1  # of the next swap to try
    while found < len(near.found) and nodes > 0:
        last = path[depth]
        swaps_left = len(path) - 1 - depth
        if place == len(order) or swaps_left == 0 or imbalance > _MOST_CHANGE * swaps_left:
            if depth == 0:
                return found, nodes
            imbalance += _swap(near, last.place)
            depth -= 1
            place = last.sinking + 1
            continue
        cost = last.cost + near.heights[order[place]] - near.heights[order[place - 1]]
        if cost > budget:
            place = max(place, last.sinking) + 1
            continue
        nodes -= 1
        depth += 1
        path[depth].place = place
        path[depth].sinking = order[place]
        path[depth].cost = cost
        imbalance += _swap(near, place)
        if imbalance == 0:
            found += _keep_if_even(near, found, cost)
        place = place - 1 if place > 1 else path[depth].sinking + 1
    return found, nodes


def tight_near(
    size: Size,
    order: Order,
    swaps: int,
    *,
    most: int,
    heights: Array | None = None,
    budget: int = 0,
    nodes: int = 1 << 62,
) -> Near:
    """Those within so many swaps of neighbours, itself included. It stops once it has `most`.

    With whole `heights`, which rise along the order, a swap costs the difference of its two grams'.
    The swaps may then cost at most the budget.
    """
    steps = steps_of(size)
    by_gram = steps[steps["gram"].argsort()]
    near = Neighbourhood(
        columns=by_gram[by_gram["gram"].searchsorted(order)],
        heights=np.zeros(len(order), np.int64) if heights is None else heights,
        order=np.arange(len(order)),
        sums=np.zeros(balance_of(size).rows + 1, np.int64),
        path=np.zeros(swaps + 1, _SWAP),
        found=np.zeros((most, len(order)), np.int64),
        costs=np.zeros(most, np.int64),
    )
    found, left = _search(near, budget, nodes)
    rows = near.costs[:found].argsort(kind="stable")
    orders = list(map(tuple, np.array(order)[near.found[rows]].tolist()))
    return Near(orders, near.costs[rows].tolist(), left > 0 and found < most, nodes - left)
