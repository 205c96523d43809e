"""Branch and bound (Land and Doig, 1960): floats steer, and integers justify every cut.

The unknowns are the raises h(k) of each gap above its floor. A raise lifts the counts above it,
and costs their letters. Each node is a box of raises, solved by the dual simplex from
the basis that the last node left; in a box every basis is dual feasible.
"""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel import basis
from rmcore.feasibility.kernel.basis import SimplexWork
from rmcore.feasibility.kernel.proofs import holds_profile
from rmcore.feasibility.lengths.best import Bests, LengthCosts

_TINY = 1e-7  # above the rounding in an inverse that has been updated many times
_REFRESH = 2048  # nodes between fresh inverses, which shed that rounding
_SOLVED, _EMPTY, _LOST = range(3)
_MAX_DEPTH = 4096  # a deeper search is given up, and proves nothing
# A branching on raise k: its bounds before, the top of the lower half, and the halves entered.
_BRANCH = np.dtype([(name, np.int64) for name in ("k", "low", "high", "split", "entered")])


class Tree(NamedTuple):
    floors: Array  # int64, by k
    letters: Array  # int64, by k: the cost of a raise; 0 for an artificial variable
    low: Array  # int64, by k: the box
    high: Array
    costs: Array  # by k: reduced costs
    counts: Array  # by place: the counts of the present point
    at_high: Array  # bool, by k
    in_basis: Array  # bool, by k
    stack: Array  # of _BRANCH, from the root down
    best: Array  # int64, by edge: the shortest profile found, or zeros


def make_tree(graph: Graph, length_costs: LengthCosts) -> Tree:
    edges = len(graph.tail)
    letters, low, high, best = np.zeros((4, edges), np.int64)
    costs, counts = np.zeros((2, edges))
    at_high, in_basis = np.zeros((2, edges), np.bool_)
    stack = np.empty(_MAX_DEPTH, _BRANCH)
    return Tree(
        length_costs.floors, letters, low, high, costs, counts, at_high, in_basis, stack, best
    )


@inner
def _exceeds(
    graph: Graph, order: Array, work: SimplexWork, tree: Tree, prices: Array, most: int
) -> bool:
    """Prove in integers that no point of the box balances at a cost of `most` or less.

    For any y, a balanced point costs sum cost(k) h(k) - sum (floor(k) + h(k)) y . P(k). Its least
    value over the box is a bound, so rounding y is harmless. With `most` < 0 the costs are left
    out, and a positive bound shows that the box is empty. Neumaier and Shcherbina (2004) give such
    safe bounds in floats.
    """
    edges = len(order)
    largest = 1.0
    for vertex in range(graph.rows):
        largest = max(largest, abs(prices[vertex]))
    reach = 1.0 + max(most, 0)
    for k in range(1, edges):
        reach += (tree.floors[k] + tree.high[k]) * float(edges + graph.norm)
    room = 2.0**61 / (reach * (largest + 1.0))
    if not room >= 2.0:
        return False
    scale = int(min(room, 2.0**40))
    for vertex in range(graph.rows + 1):
        work.potential[vertex] = int(np.rint(prices[vertex] * scale))
    basis.spread_to_aliases(graph.aliases, work.potential)
    running = bound = 0
    unit = scale if most >= 0 else 0
    for k in range(1, edges):
        edge = order[np.uint64(k - 1)]
        running += work.potential[graph.tail[edge]] - work.potential[graph.head[edge]]
        cost = tree.letters[k] * unit - running
        bound += cost * (tree.low[k] if cost > 0 else tree.high[k]) - tree.floors[k] * running
    return bound > most * unit


@inner
def _place_point(graph: Graph, order: Array, work: SimplexWork, tree: Tree) -> float:
    """Price the basis, put the other raises on their cheaper bounds, and return the cost."""
    edges = len(order)
    for row in range(graph.rows):
        work.slopes[row] = tree.letters[work.basic[row]]
    basis.combine(work.inverse, work.slopes, work.prices)
    basis.spread_to_aliases(graph.aliases, work.prices)
    running = count = cost = 0.0
    for k in range(1, edges):
        edge = order[np.uint64(k - 1)]
        running += work.prices[graph.tail[edge]] - work.prices[graph.head[edge]]
        tree.costs[k] = tree.letters[k] - running
        if abs(tree.costs[k]) > _TINY:
            tree.at_high[k] = tree.costs[k] < 0.0
        bound = tree.high[k] if tree.at_high[k] else tree.low[k]
        work.raised[k] = 0.0 if tree.in_basis[k] else bound
        count += tree.floors[k] + work.raised[k]
        tree.counts[k] = count
        cost += tree.letters[k] * work.raised[k]
    basis.imbalance(graph, order, tree.counts, work.column)
    basis.solve(work.inverse, work.column, work.values)
    for row in range(graph.rows):
        cost += work.slopes[row] * work.values[row]
    return cost


@inner
def _relax(graph: Graph, order: Array, work: SimplexWork, tree: Tree, most: int) -> int:
    """Solve the box's LP, or prove that it holds nothing of cost `most` or less."""
    for _ in range(100 + 50 * graph.rows):
        cost = _place_point(graph, order, work, tree)
        if cost > most + 1e-3 and _exceeds(graph, order, work, tree, work.prices, most):
            return _EMPTY
        row = -1
        worst = 1e-6
        sign = 0.0
        for other in range(graph.rows):  # an artificial variable has the box of k = 0: [0, 0]
            k, value = work.basic[other], work.values[other]
            if max(tree.low[k] - value, value - tree.high[k]) > worst:
                row = other
                worst = max(tree.low[k] - value, value - tree.high[k])
                sign = 1.0 if value > tree.high[k] else -1.0
        if row < 0:
            return _SOLVED
        for vertex in range(graph.rows + 1):
            work.perturbation[vertex] = sign * work.inverse[vertex, row]
        basis.spread_to_aliases(graph.aliases, work.perturbation)
        running = 0.0
        entering = 0
        step = np.inf
        for k in range(1, len(order)):
            edge = order[np.uint64(k - 1)]
            running += work.perturbation[graph.tail[edge]] - work.perturbation[graph.head[edge]]
            gain = -running if tree.at_high[k] else running
            if (gain > _TINY) & (tree.low[k] < tree.high[k]) & (not tree.in_basis[k]):
                ratio = (abs(tree.costs[k]) + _TINY) / gain
                if ratio < step:
                    entering, step = k, ratio
        if entering == 0:
            return _EMPTY if _exceeds(graph, order, work, tree, work.perturbation, -1) else _LOST
        leaving = work.basic[row]
        tree.in_basis[leaving] = False
        tree.at_high[leaving] = sign > 0.0
        tree.in_basis[entering] = True
        work.basic[row] = entering
        basis.prefix_column(graph, order, entering, work.column)
        basis.solve(work.inverse, work.column, work.direction)
        basis.pivot(work.inverse, work.direction, row)
    return _LOST


@inner
def _accept(graph: Graph, order: Array, work: SimplexWork, tree: Tree, most: int) -> int:
    """Keep the present whole point if it checks and costs at most `most`. Return its cost or -1."""
    for row in range(graph.rows):
        work.raised[work.basic[row]] = max(0.0, np.rint(work.values[row]))
    count, cost = 1, 0
    work.profile[order[0]] = count
    for k in range(1, len(order)):
        count += tree.floors[k] + int(work.raised[k])
        cost += tree.letters[k] * int(work.raised[k])
        work.profile[order[k]] = count
    if cost > most or not holds_profile(graph, order, work.profile, work.balance):
        return -1
    for edge in range(len(order)):
        tree.best[edge] = work.profile[edge]
    return cost


@inner
def _restart(work: SimplexWork, tree: Tree) -> None:
    basis.reset(work.inverse, work.basic)
    for k in range(len(tree.low)):
        tree.in_basis[k] = tree.at_high[k] = False


@inner
def _open_box(graph: Graph, order: Array, work: SimplexWork, tree: Tree, most: int) -> None:
    """A raise that costs no letter itself still lifts a count, and none is twice the length."""
    _restart(work, tree)
    longest = most
    for k in range(1, len(order)):
        longest += tree.letters[k] * tree.floors[k]
    for k in range(1, len(order)):
        # A loop repeats its column, and the raise above the loop is the cheaper of the two.
        loop = graph.tail[order[k]] == graph.head[order[k]]
        tree.low[k] = 0
        highest = most // tree.letters[k] if tree.letters[k] else 2 * longest
        tree.high[k] = 0 if loop else highest


@inner
def _solve_box(
    graph: Graph, order: Array, work: SimplexWork, tree: Tree, most: int, afresh: bool
) -> int:
    """Relax the box. A fresh basis sheds the inverse's rounding errors, and gets a second try."""
    state = _LOST
    for attempt in range(2):
        if attempt or afresh:
            _restart(work, tree)
        state = _relax(graph, order, work, tree, most)
        if state != _LOST:
            break
    return state


@inner
def _fractional_row(graph: Graph, work: SimplexWork, tree: Tree) -> int:
    """The row whose raise is farthest from whole, weighed by its cost; or -1.

    A raise with no cost stands for a parity, and those are best settled early.
    """
    chosen = -1
    highest = 0.0
    for row in range(graph.rows):
        apart = abs(work.values[row] - np.rint(work.values[row]))
        weighted = apart * (tree.letters[work.basic[row]] or len(graph.tail))
        if apart > 1e-5 and weighted > highest:
            chosen = row
            highest = weighted
    return chosen


@inner
def _branch(tree: Tree, depth: int, k: int, value: float) -> None:
    branch = tree.stack[depth]
    branch.k = k
    branch.low = tree.low[k]
    branch.high = tree.high[k]
    branch.split = int(np.floor(value))
    branch.entered = 0


@inner
def _next_box(tree: Tree, depth: int) -> int:
    """Enter the deepest half that is left, the upper before the lower. Return its depth, or 0."""
    while depth:
        branch = tree.stack[depth - 1]
        tree.low[branch.k] = branch.low
        tree.high[branch.k] = branch.high
        branch.entered += 1
        if branch.entered == 1:
            tree.low[branch.k] = branch.split + 1
            break
        if branch.entered == 2:
            tree.high[branch.k] = branch.split
            break
        depth -= 1
    return depth


@inner
def _explore(
    graph: Graph, order: Array, work: SimplexWork, tree: Tree, most: int, nodes: int
) -> tuple[bool, int]:
    """Search depth first for the cheapest point up to `most`. Return (complete, nodes left)."""
    _open_box(graph, order, work, tree, most)
    depth = 0
    complete = True
    while nodes > 0:
        nodes -= 1
        state = _solve_box(graph, order, work, tree, most, nodes % _REFRESH == 0)
        if state == _SOLVED:
            row = _fractional_row(graph, work, tree)
            if row < 0:
                cost = _accept(graph, order, work, tree, most)
                if cost == 0:
                    return True, nodes
                if cost > 0:
                    most = cost - 1
                    continue  # the same box again, to be cut by its bound
            elif depth < len(tree.stack):
                _branch(tree, depth, work.basic[row], work.values[row])
                depth += 1
                state = _EMPTY  # its two halves take its place
        complete &= state == _EMPTY
        depth = _next_box(tree, depth)
        if depth == 0:
            return complete, nodes
    return False, 0


@inner
def _search(graph: Graph, order: Array, work: SimplexWork, tree: Tree, nodes: int) -> bool:
    """Leave the shortest profile found in `tree.best`, and say whether none is shorter.

    The cost allowed grows in rounds from the LP's, which keeps the search out of deep, poor boxes.
    """
    edges = len(order)
    for edge in range(edges):
        tree.best[edge] = 0
    most = 1 << 32
    _open_box(graph, order, work, tree, most)
    if _relax(graph, order, work, tree, most) != _SOLVED:
        return False
    least = max(0, int(_place_point(graph, order, work, tree)))
    slack = edges
    while nodes > 0:
        complete, nodes = _explore(graph, order, work, tree, least + slack, nodes)
        if tree.best[0]:
            return complete
        slack += slack // 2 + 1
    return False


@compiled
def search_rows(
    graph: Graph,
    orders: Array,
    letters: Array,
    work: SimplexWork,
    tree: Tree,
    nodes: int,
    bests: Bests,
) -> None:
    """Fill in each order's profile, and its length as the bound if none is shorter."""
    for row in range(len(orders)):
        order = orders[row]
        above = 0
        for k in range(len(order) - 1, 0, -1):
            above += letters[order[k]]
            tree.letters[k] = above
        is_least = _search(graph, order, work, tree, nodes)
        for edge in range(len(order)):
            bests.profiles[row, edge] = tree.best[edge]
            bests.bounds[row] += is_least * letters[edge] * tree.best[edge]
