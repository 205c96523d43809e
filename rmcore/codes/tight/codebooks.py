"""Which tight orders are codewords. Messages depend on every number here.

See docs/reference/formats.md.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Protocol

from rmcore.errors import RankmodError
from rmcore.orders.grams import Order, Size
from rmcore.tight.nearest import tight_near
from rmcore.tight.sampling import every_way, median_choices
from rmcore.tight.scrambled import Tries
from rmcore.tight.steps import MOST_GRAMS, steps_of
from rmcore.tight.walk import order_of
from rmcore.tries import tries_each

MOST_LISTED = 1 << 14  # tight orders
_LISTING_NODES = 1 << 22
_SEARCHED = range(4, 17, 2)  # steps
_PROBE_TRIES = 1 << 14
_PROBE_PASSES = 8
_PILOT_TRIES = 1 << 20
_PILOT_NODES = 1 << 26  # in the searches for a neighbour that is too near
_SEARCH_NODES = 1 << 12  # what starting such a search counts as
# By the pilot's passes, what we divide their share by. By Chernoff's bound, the true share is lower
# still with a chance below 2^-64.
_MARGINS = {256: 2, 128: 3, 64: 5, 32: 11, 16: 46}


class NoCodebook(Exception):
    """Its message says why."""


class Codebook(Protocol):
    count: int

    def order_at(self, message: int) -> Order: ...

    def message_of(self, order: Order, hasty: bool = False) -> int | None:
        """The only message that a tight order can have. `hasty` leaves out very unlikely ones."""


def _crowding(size: Size, order: Order, distance: int) -> tuple[bool, int]:
    """Whether another tight order is nearer than the distance; and the nodes that showed it."""
    if distance == 1:
        return False, 0
    near = tight_near(size, order, distance - 1, most=2)
    return len(near.orders) > 1, near.nodes


class _Listed:
    """In a small model: in lexicographic sequence, each order that is far from those kept."""

    def __init__(self, size: Size, orders: list[Order], distance: int) -> None:
        if not orders:
            raise NoCodebook(f"no order is tight: the counts 1 to {len(size.ranked)} never balance")
        self._orders: list[Order] = []
        too_near: set[Order] = set()
        for order in sorted(orders):
            if order not in too_near:
                self._orders.append(order)
                if distance > 1:
                    too_near.update(tight_near(size, order, distance - 1, most=len(orders)).orders)
        self._messages = {order: message for message, order in enumerate(self._orders)}
        self.count = len(self._orders)

    def order_at(self, message: int) -> Order:
        return self._orders[message]

    def message_of(self, order: Order, hasty: bool = False) -> int | None:
        return self._messages.get(order)


def _probed(size: Size) -> Tries:
    """Searching more steps costs bits, and lets more tries pass. Take the fewest that will do."""
    medians = median_choices(size)
    passes: dict[Tries, int] = {}
    for searched in _SEARCHED:
        tries = Tries(size, medians, searched)
        passing = tries.passing(0, min(_PROBE_TRIES, tries.count))
        passes[tries] = len(list(islice(passing, _PROBE_PASSES)))
        if passes[tries] == _PROBE_PASSES:
            break
    return max(reversed(passes), key=passes.__getitem__)


class _Tried:
    def __init__(self, size: Size, distance: int) -> None:
        self._size = size
        self._distance = distance
        self._tries = _probed(size)
        self.passes, self.tried = self._pilot()
        margin = next((by for least, by in _MARGINS.items() if self.passes >= least), None)
        if margin is None:
            raise NoCodebook(
                f"its tries pass too seldom: {self.passes} of {self.tried:,} did, and it needs "
                f"{min(_MARGINS)}"
            )
        self.each = tries_each(self._tries.count, Fraction(self.passes, self.tried * margin))
        self.count = self._tries.count // self.each
        if not self.count:
            raise NoCodebook("its tight orders are too many to list, and too few to try at random")

    def _pilot(self) -> tuple[int, int]:
        """The tries that pass, and all the tries, until there are enough or the work is spent."""
        tried = min(_PILOT_TRIES, self._tries.count)
        passes = nodes = 0
        for number, order in self._tries.passing(0, tried):
            is_crowded, spent = _crowding(self._size, order, self._distance)
            passes += not is_crowded
            nodes += spent + _SEARCH_NODES
            if passes == max(_MARGINS) or nodes > _PILOT_NODES:
                return passes, number + 1
        return passes, tried

    def order_at(self, message: int) -> Order:
        for _, order in self._tries.passing(message * self.each, (message + 1) * self.each):
            if not _crowding(self._size, order, self._distance)[0]:
                return order
        raise RankmodError(f"none of the {self.each:,} tries for this message passes")

    def message_of(self, order: Order, hasty: bool = False) -> int | None:
        number = self._tries.number_of(order)
        if number is None:
            return None
        message, failed = divmod(number, self.each)
        is_unlikely = failed * self.passes > 24 * self.tried  # for a codeword, e^-24
        return None if message >= self.count or (hasty and is_unlikely) else message


@lru_cache(maxsize=16)
def codebook_of(size: Size, distance: int) -> Codebook:
    if len(size.ranked) > MOST_GRAMS:
        raise NoCodebook(f"its tries pass too seldom past {MOST_GRAMS} ranked grams")
    ways = every_way(size, MOST_LISTED, _LISTING_NODES)
    if ways is None:
        return _Tried(size, distance)
    return _Listed(size, [order_of(steps_of(size), counts) for counts in ways], distance)
