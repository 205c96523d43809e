"""The gluing code: within about 12 bits of all the feasible orders, with no list of them."""

import math
from typing import Any, ClassVar

import numpy as np

from rmcore.codes.code import Code
from rmcore.errors import InputError, RankmodError
from rmcore.gluings import MOST_GRAMS, RELEASED
from rmcore.gluings.numbering import gluing_at, gluing_messages, number_of, shuffled, tries_for
from rmcore.orders.grams import Order, Size
from rmcore.orders.loops import with_loops, without_loops
from rmcore.orders.models import Words


class GluingCode(Code):
    """A code whose messages are spread over all the feasible orders.

    A message's lowest digits place the constant grams. The rest is a number m, which takes the
    first sound gluing among those at places m R .. m R + R - 1 of a fixed shuffle.

    Args:
        q: The number of letters, at least 3.
        l: The window, at least 2. There may be up to 256 grams.
        distance: Only 1.
        forbid: Refused, since this code takes no model.
        fold: Refused likewise.

    Raises:
        InputError: The size or the distance is out of range.
    """

    name: ClassVar[str] = "gluing"
    takes_models: ClassVar[bool] = False

    @classmethod
    def _bits_at(cls, shape: Size | None, known: dict[str, Any]) -> float | None:
        exists = shape and shape.is_plain and shape.grams <= MOST_GRAMS
        return math.log2(gluing_messages(shape)) if shape and exists else None

    def __init__(
        self, q: int, l: int, distance: int = 1, *, forbid: Words = (), fold: bool = False
    ) -> None:
        super().__init__(q, l, distance, forbid=forbid, fold=fold)
        if self.shape.grams > MOST_GRAMS:
            raise InputError(
                f"the gluing code goes up to {MOST_GRAMS} grams, and {self.shape} has "
                f"{self.shape.grams}; use the systematic code"
            )
        self._tries = tries_for(self.shape)
        self._placings = math.perm(self.shape.grams, q)
        self.size = gluing_messages(self.shape)

    @classmethod
    def _rough_cost(cls, shape: Size) -> tuple[float, float]:
        seconds, letters = super()._rough_cost(shape)
        placing = shape.grams * (2e-3 + 1e-5 * shape.vertices**2)
        return seconds + placing, letters * (1 + shape.vertices**2 / 55)

    def _largest_distance(self) -> int:
        return 1

    def _gluing(self, number: int) -> list[int]:
        from rmcore.feasibility.graph import loop_free
        from rmcore.gluings.soundness import is_sound, make_factors

        work = make_factors(loop_free(self.shape))
        for place in range(number * self._tries, (number + 1) * self._tries):
            parents = gluing_at(self.shape, shuffled(self.shape, place))
            if is_sound(work, np.array([RELEASED, RELEASED, *parents[2:]]), np.uint64(0)):
                return parents
        raise RankmodError(f"none of the {self._tries} gluings for this message is sound")

    def order_for(self, message: int) -> Order:
        from rmcore.feasibility.graph import loop_free
        from rmcore.gluings.orders import order_for

        number, placing = divmod(message, self._placings)
        edges = order_for(loop_free(self.shape), self._gluing(number))
        return with_loops(self.shape, edges, placing)

    def message_in(self, order: Order) -> int:
        from rmcore.feasibility import decide
        from rmcore.feasibility.graph import loop_free
        from rmcore.gluings.orders import gluing_for

        if not decide(self.shape, order).feasible:
            raise self._refusal("no string has it")
        edges, placing = without_loops(self.shape, order)
        parents = gluing_for(loop_free(self.shape), edges)
        number = shuffled(self.shape, number_of(self.shape, parents), backwards=True) // self._tries
        message = number * self._placings + placing
        if message >= self.size or self._gluing(number) != parents:
            raise self._refusal("it is feasible, but no message takes its gluing")
        return message
