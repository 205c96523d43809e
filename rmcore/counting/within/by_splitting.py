"""One replica of splitting on the length: an unbiased estimate at each of some fixed levels.

An order's LP gives a lower bound on its length, far more quickly than the length itself. So a level
holds the orders whose *bound* is within it. Chains mix inside one level, and their states that are
within the next survive. The shortest lengths of a few survivors then give the share that truly fit.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.counting.splitting.levels import resampled
from rmcore.counting.within.chains import APART, Chains, run_chains
from rmcore.counting.within.planning import effort_for
from rmcore.feasibility.exact.tableau import make_tableau
from rmcore.feasibility.lengths.many import shortest_rows
from rmcore.feasibility.lengths.neighbours import relaxed
from rmcore.feasibility.lengths.route import REVISION
from rmcore.gluings.draws import feasible_orders
from rmcore.orders.grams import Size
from rmcore.orders.models import stream_name

_KEPT = 4  # the pilot keeps one state in so many


class LevelTally(NamedTuple):
    """What one replica saw on its way into a level."""

    letters: int
    states: int = 0  # of the chains in the level before
    survivors: int = 0  # those among them within this level
    moves: int = 0
    taken: int = 0
    lost: int = 0  # moves that were refused because their LP's numbers grew too large
    checked: int = 0  # survivors
    fitting: int = 0  # those among them with a string of at most so many letters
    unproved: int = 0  # those with no such string found, and no proof that there is none


class _Descent:
    """The states of one replica, level by level."""

    def __init__(self, size: Size, seed: int | str, replica: int) -> None:
        self._size = size
        self._labels = "within", stream_name(size), seed, replica
        self._terms, self._costs = relaxed(size)
        self._effort = effort_for(size)
        first = replica * self._effort.chains
        drawn = feasible_orders(size, f"within/{seed}", first, first + self._effort.chains)
        self._survivors = self._terms.orders(np.array(list(drawn), np.uint16))
        self._letters = math.inf

    def mix(self) -> Array:
        """Run the chains in the present level, and return their states' bounds in whole letters."""
        graph, effort = self._terms.graph, self._effort
        family = stream.key(*self._labels, self._letters)
        starts = resampled(self._survivors, effort.chains, family)
        states = np.empty((effort.chains * effort.moves // APART, starts.shape[1]), np.uint16)
        chains = Chains(starts, starts[0].copy(), states, np.empty(len(states)))
        tableau = make_tableau(graph, len(graph.tail))
        most = float(self._letters * self._size.strands)
        self._taken, self._lost = run_chains(graph, self._costs, tableau, chains, most, family)
        self._states = states
        self._bounds: Array = np.ceil(chains.bounds / self._size.strands)
        return self._bounds

    def enter(self, letters: int) -> LevelTally:
        self._letters = letters
        self._survivors = self._states[self._bounds <= letters]
        moves = len(self._states) * APART
        return LevelTally(
            letters, len(self._states), len(self._survivors), moves, self._taken, self._lost
        )

    def checked(self, level: LevelTally, revision: int) -> LevelTally:
        family = stream.key(*self._labels, level.letters, "check")
        edges = resampled(self._survivors, self._effort.checked, family)[:, 1:]
        found = shortest_rows(
            self._size, self._terms.grams(edges), any_equal=True, revision=revision
        )
        fitting = int((found.shortest_lengths <= level.letters).sum())
        may_fit = int((found.bounds <= level.letters).sum())
        return level._replace(checked=len(edges), fitting=fitting, unproved=may_fit - fitting)


@lru_cache(maxsize=4)
def levels_for(size: Size, limit: int) -> tuple[int, ...]:
    """From the median down to the limit. A pilot fixes them, the same for every seed."""
    descent = _Descent(size, "pilot", 0)
    levels: list[int] = []
    while not levels or levels[-1] > limit:
        bounds = np.sort(descent.mix())
        bound = bounds[len(bounds) // (_KEPT if levels else 2)]
        letters = min(bound, levels[-1] - 1) if levels else bound
        is_stuck = not math.isfinite(letters) or letters < bounds[0]
        levels.append(limit if is_stuck else max(limit, int(letters)))
        descent.enter(levels[-1])
    return tuple(levels)


def descend(
    size: Size, levels: tuple[int, ...], seed: int, replica: int, revision: int = REVISION
) -> list[LevelTally]:
    """After a level with no survivor, the rest are empty. `revision` is that of the searches."""
    descent = _Descent(size, seed, replica)
    seen: list[LevelTally] = []
    for letters in levels:
        descent.mix()
        level = descent.enter(letters)
        if not level.survivors:
            return [*seen, level, *map(LevelTally, levels[len(seen) + 1 :])]
        seen.append(descent.checked(level, revision))
    return seen
