"""The walk: give the grams unused counts, one step at a time, so that every equation holds."""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.orders.balance import balance_of
from rmcore.orders.grams import Order, Size
from rmcore.tight.steps import FORCED, LEADING, LOOP, steps_of

_USED = -1


class TightWalk(NamedTuple):
    steps: Array  # of STEP
    first_loop: int  # the steps from this one on may take any counts that are left
    stock: Array  # the distinct counts to give out
    unused: Array  # before step s, its first N - s entries
    places: Array  # by count: its place in `unused`, or _USED. The last entry is always _USED
    counts: Array  # by step
    taken_from: Array  # by step: its count's place in `unused`
    sums: Array  # by row: the imbalance so far
    choices: Array  # by step, a row of its choices; a free step's are `unused` itself
    totals: Array  # by step, in a search: the number of its choices
    digits: Array  # by step, in a search: the choice to try next


def make_walk(size: Size, highest: int | None = None) -> TightWalk:
    """With the counts 1 to N in stock, and room for counts up to `highest`."""
    steps = steps_of(size)
    grams = len(steps)
    unused, counts, taken_from, totals, digits = np.zeros((5, grams + 1), np.int64)
    return TightWalk(
        steps=steps,
        first_loop=int((steps["kind"] != LOOP).sum()),
        stock=np.arange(1, grams + 1),
        unused=unused,
        places=np.full(max(grams, highest or 0) + 2, _USED),
        counts=counts[:grams],
        taken_from=taken_from,
        sums=np.zeros(balance_of(size).rows + 1, np.int64),
        choices=np.zeros((grams, grams + 1), np.int64),
        totals=totals,
        digits=digits,
    )


def order_of(steps: Array, counts: Array) -> Order:
    """From counts by step."""
    return tuple(steps["gram"][counts.argsort()].tolist())


@inner
def restart(walk: TightWalk) -> None:
    for count in range(len(walk.places)):
        walk.places[count] = _USED
    for place in range(len(walk.stock)):
        walk.unused[place] = walk.stock[place]
        walk.places[np.uint64(walk.stock[place])] = place
    for row in range(len(walk.sums)):
        walk.sums[row] = 0


@inner
def _is_unused(walk: TightWalk, count: int) -> bool:
    """As an unsigned number, a negative count is past the end too."""
    return bool(walk.places[min(np.uint64(count), np.uint64(len(walk.places) - 1))] != _USED)


@inner
def _forced_count(walk: TightWalk, at: int) -> int:
    step = walk.steps[at]
    return int(-step.sign * walk.sums[step.row])


@inner
def list_choices(walk: TightWalk, at: int) -> int:
    """Return how many counts this step can take. A leading one leaves the forced count unused."""
    step = walk.steps[at]
    left = len(walk.steps) - at
    if step.kind == FORCED:
        walk.choices[at, 0] = _forced_count(walk, at)
        return int(_is_unused(walk, walk.choices[at, 0]))
    if step.kind != LEADING:
        return left
    base = _forced_count(walk, at + 1)
    found = np.uint64(0)
    for count in walk.unused[:left]:
        forced = base + step.slope * count
        walk.choices[at, found] = count
        found += np.uint64(_is_unused(walk, forced) & (forced != count))
    return int(np.int64(found))


@inner
def choice(walk: TightWalk, at: int, digit: int) -> int:
    """One of those that `list_choices` has counted."""
    kind = walk.steps[at].kind
    is_listed = (kind == FORCED) | (kind == LEADING)
    return int(walk.choices[at, digit] if is_listed else walk.unused[digit])


@inner
def _add(walk: TightWalk, at: int, count: int) -> None:
    step = walk.steps[at]
    walk.sums[np.uint64(step.row)] += step.sign * count
    walk.sums[np.uint64(step.other_row)] += step.other_sign * count


@inner
def take(walk: TightWalk, at: int, count: int) -> None:
    """The last unused count takes this one's place."""
    place = walk.places[np.uint64(count)]
    last = walk.unused[np.uint64(len(walk.steps) - at - 1)]
    walk.unused[np.uint64(place)] = last
    walk.places[np.uint64(last)] = place
    walk.places[np.uint64(count)] = _USED
    walk.counts[at] = count
    walk.taken_from[at] = place
    _add(walk, at, count)


@inner
def _give_back(walk: TightWalk, at: int) -> None:
    count, place = walk.counts[at], walk.taken_from[at]
    end = len(walk.steps) - at - 1
    walk.places[walk.unused[end]] = end
    walk.unused[place] = count
    walk.places[count] = place
    _add(walk, at, -count)


@inner
def _holds(walk: TightWalk) -> bool:
    """The even sums, and any equation that has no gram to itself, are checked only here."""
    imbalance = 0
    for row in range(len(walk.sums)):
        imbalance |= walk.sums[row]
    odd = 0  # a bit for each even sum
    for at in range(walk.first_loop):
        odd ^= walk.steps[at].even_sums * (walk.counts[at] & 1)
    return imbalance == 0 and odd == 0


@inner
def search(walk: TightWalk, first: int, stop: int, most: int, nodes: int, ways: Array) -> int:
    """Count the ways to do the steps from `first` to `stop`, depth first; -1 if `nodes` run out.

    It stops at the `most`-th way, and stays there. Each way fills a row of `ways`, while they last.
    """
    found = 0
    at = first
    has_arrived = True  # at this step, and not come back to it
    while at >= first:
        if has_arrived:
            walk.digits[at] = 0
            walk.totals[at] = list_choices(walk, at) if at < stop else 0
        if has_arrived and at == stop and _holds(walk):
            if found < len(ways):
                for step in range(stop):
                    ways[found, step] = walk.counts[step]
            found += 1
            if found == most:
                break
        has_arrived = walk.digits[at] < walk.totals[at]
        if has_arrived:
            nodes -= 1
            if nodes < 0:
                return -1
            take(walk, at, choice(walk, at, walk.digits[at]))
            walk.digits[at] += 1
            at += 1
        else:
            at -= 1
            if at >= first:
                _give_back(walk, at)
    return found
