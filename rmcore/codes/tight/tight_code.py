"""The tight code: every codeword's counts are exactly 1 to N."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, ClassVar

from rmcore.codes.code import MAX_TIE_BREAKS, Code, DecodeError
from rmcore.errors import InputError, whole
from rmcore.feasibility.planning import MOST_CODED
from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.models import Words

_LARGEST_DISTANCE = 7  # past this, the search around each try takes seconds
_MOST_WITH_A_CODE = 125  # ranked grams. With more, no pilot has found enough tight orders


class TightCode(Code):
    """A code whose counts are exactly 1 to N, so that its strings are short.

    The balance equations act as parity checks on such an order, so `decode_counts` corrects noise.

    Args:
        q: The number of letters, at least 3.
        l: The window, at least 2.
        distance: The least number of swaps of neighbours between two codewords, up to 7.
        forbid: Words that no string may hold, as in `Model`.
        fold: Count each gram together with its mirror, as in `Model`.

    Raises:
        InputError: No order is tight, or too few are for the code to find them.
    """

    name: ClassVar[str] = "tight"

    @classmethod
    def _bits_at(cls, shape: Size | None, known: dict[str, Any]) -> float | None:
        """Only its pilot can tell, which takes about a second."""
        if shape and len(shape.ranked) <= _MOST_WITH_A_CODE:
            with suppress(InputError):
                return cls(shape.q, shape.l, forbid=shape.forbid, fold=shape.fold).bits
        return None

    def __init__(
        self, q: int, l: int, distance: int = 1, *, forbid: Words = (), fold: bool = False
    ) -> None:
        from rmcore.codes.tight.codebooks import NoCodebook, codebook_of  # these load numba

        super().__init__(q, l, distance, forbid=forbid, fold=fold)
        try:
            self._codebook = codebook_of(self.shape, self.distance)
        except NoCodebook as reason:
            apart = f" with distance {self.distance}" if self.distance > 1 else ""
            raise InputError(
                f"there is no tight code at {self.shape}{apart}, since {reason}. {self._instead()}"
            ) from None
        self.size = self._codebook.count

    def _instead(self) -> str:
        if dimensions(self.shape).is_balanced:
            return "The systematic code works there"
        if self.distance > 1:
            return "Try a lower distance"
        if len(self.shape.ranked) <= MOST_CODED:
            return "The full code works there, if any order is feasible"
        return "No other code takes this model; the systematic code takes any balanced one"

    def _largest_distance(self) -> int:
        return _LARGEST_DISTANCE

    @classmethod
    def _rough_cost(cls, shape: Size) -> tuple[float, float]:
        return 2e-2, len(shape.ranked) ** 2 / 2

    @property
    def _most_letters(self) -> int:
        """A gram that is its own mirror has an even count, and half as many letters."""
        shape = self.shape
        own_mirrors = sum(len(shape.strands_of(gram)) < shape.strands for gram in shape.ranked)
        return sum(range(len(shape.ranked) + 1)) - sum(range(own_mirrors + 1))

    def __str__(self) -> str:
        return (
            f"{super().__str__()}\nThat distance is for a bare order. Given counts or reads, the "
            "decoder corrects far more, by the balance."
        )

    def order_for(self, message: int) -> Order:
        return self._codebook.order_at(message)

    def profile_for(self, message: int) -> Profile:
        profile = [0] * self.shape.grams
        for count, ranked in enumerate(self.order_for(message), 1):
            for gram in self.shape.strands_of(ranked):
                profile[gram] = count
        return tuple(profile)

    def message_in(self, order: Order) -> int | None:
        """A tried codeword has no other tight order so near, and a listed one may have many."""
        from rmcore.codes.tight.codebooks import MOST_LISTED
        from rmcore.tight.nearest import tight_near

        most = MOST_LISTED if self.corrects else 1
        near = tight_near(self.shape, order, self.corrects, most=most)
        if not near.orders:
            raise self._refusal("its ranks do not balance")
        messages = map(self._codebook.message_of, near.orders)
        return next((message for message in messages if message is not None), None)

    def decode_counts(self, counts: Sequence[float], tie_breaks: int = MAX_TIE_BREAKS) -> int:
        """Find the codeword nearest to noisy counts, with a bounded search.

        Args:
            counts: A number for each gram, as for any `Code`.
            tie_breaks: Not used, since the search breaks ties.

        Returns:
            The message.

        Raises:
            DecodeError: The search finds no codeword, or cannot choose between two.
        """
        from rmcore.codes.tight.noisy import nearest_message

        whole("tie_breaks", tie_breaks, 0)
        order, rising = self._sorted(counts)
        if all(lower < upper for lower, upper in pairwise(rising)):
            with suppress(DecodeError):
                return self.decode(order)
        return nearest_message(self.shape, self._codebook, order, rising)

    def _decode_patiently(self, counts: Sequence[float]) -> int:
        from rmcore.codes.tight.noisy import further_message

        with suppress(DecodeError):
            return self._message_from_counts(counts)
        return further_message(self.shape, self._codebook, *self._sorted(counts))

    def _sorted(self, counts: Sequence[float]) -> tuple[Order, list[float]]:
        """The order of these counts, and the counts along it."""
        folded = self.shape.folded(counts)
        order = tuple(sorted(self.shape.ranked, key=folded.__getitem__))
        return order, [folded[gram] for gram in order]
