"""The full code: every feasible order is a codeword."""

from typing import Any, ClassVar

from rmcore.codes.code import Code
from rmcore.codes.full.numberings import ByBitmap, ByListing, ByRepository, Numbering
from rmcore.errors import InputError
from rmcore.feasibility.planning import MOST_CODED
from rmcore.orders.balance import balance_of
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.models import Words
from rmcore.repository import SIZE, load_repository


class FullCode(Code):
    """A code in which every feasible order is a codeword, at (3,2) and (4,2).

    It also takes a model of up to 10 ranked grams, whose orders it lists when it is made.

    Args:
        q: 3 or 4, except in a model.
        l: Only 2, except in a model.
        distance: Only 1.
        forbid: Words that no string may hold, as in `Model`.
        fold: Count each gram together with its mirror, as in `Model`.

    Raises:
        InputError: The size or the distance is out of range.
    """

    name: ClassVar[str] = "full"
    mirrored: ClassVar[bool] = True

    @classmethod
    def _bits_at(cls, shape: Size | None, known: dict[str, Any]) -> float | None:
        is_listed = shape and not shape.is_plain and len(shape.ranked) <= MOST_CODED
        return known["log2_count"] if is_listed or known["longest"] else None

    def __init__(
        self, q: int, l: int, distance: int = 1, *, forbid: Words = (), fold: bool = False
    ) -> None:
        super().__init__(q, l, distance, forbid=forbid, fold=fold)
        self._numbering: Numbering
        if not self.shape.is_plain:
            self._numbering = ByListing(self.shape)
        elif (q, l) in ((3, 2), (4, 2)):
            self._numbering = ByRepository() if q == 3 else ByBitmap()
        else:
            raise InputError(
                f"the full code needs a list of every feasible order, which exists at (3,2) and "
                f"(4,2) only; at {self.shape}, use the systematic code or the gluing code"
            )
        self.size = self._numbering.count

    def _largest_distance(self) -> int:
        return 1

    def order_for(self, message: int) -> Order:
        return self._numbering.order_at(message)

    def profile_for(self, message: int) -> Profile:
        if self.shape == SIZE:
            return load_repository()[message].profile
        return super().profile_for(message)

    def message_in(self, order: Order) -> int:
        message = self._numbering.number_of(order)
        if message is None:
            edges = [gram for gram in order if gram not in balance_of(self.shape).loops]
            raise self._refusal(f"no string has {self.shape.spell_order(edges)}")
        return message
