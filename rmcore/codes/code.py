"""What every code has: messages `0 .. size-1`, each with an order of its own."""

import inspect
import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import wraps
from itertools import chain, groupby, pairwise, permutations, product
from numbers import Integral
from typing import Any, ClassVar

from rmcore import feasibility
from rmcore.arguments import typed
from rmcore.codes.distances import sphere_packing_bound
from rmcore.codes.users.blame import mistake_in
from rmcore.counting.bounds import bounds
from rmcore.counting.factorials import log2_factorial
from rmcore.errors import InputError, whole
from rmcore.orders.grams import MAX_MARGIN, Order, Profile, Size
from rmcore.orders.models import Words, model_of, refuse_model, tie_in
from rmcore.orders.permutations import swaps_between

MAX_TIE_BREAKS = 4096  # decodings, which take well under a second


class DecodeError(InputError):
    """An order or counts that carry no message, or more than one."""


@dataclass(frozen=True)
class Codeword:
    """A message's order, and a profile that has it.

    Attributes:
        order: The gram indices, from least to most frequent.
        profile: The count of each gram, by index.
        proved_shortest: Whether a search proved that the profile is the shortest of its sort.
        shortest_length: After a search, the letters in the string without the rarest gram.
        shortest_length_bound: After a search, a proved lower bound on that.
    """

    order: Order
    profile: Profile
    proved_shortest: bool = False
    shortest_length: int | None = field(default=None, compare=False)
    shortest_length_bound: int | None = field(default=None, compare=False)

    @property
    def length(self) -> int:
        """The letters in a string with this profile."""
        return sum(self.profile)


class _FoldedCodeword(Codeword):
    @property
    def length(self) -> int:
        return sum(self.profile) // 2


# The three methods once had private names, and subclasses that use those still work.
_OLD_NAMES = {"message_in": "_read", "order_for": "_order", "profile_for": "_profile"}


def _giving_an_int(getter: Any) -> Any:
    """NumPy's integers wrap round."""

    @wraps(getter)
    def get(code: "Code") -> Any:
        size = getter(code)
        return int(size) if isinstance(size, Integral) else size

    return get


class Code(ABC):
    """What every code has. `make_code` makes one by its name.

    A code of your own is a subclass. It sets `size`, and defines `message_in` and one of
    `order_for` and `profile_for`.

    Attributes:
        name: The code's name.
        shape: The alphabet and the window, as a `Size`; or a `Model`.
        size: The number of messages, which run from 0 to `size - 1`.
        distance: The fewest swaps of neighbours between two codewords.
        max_length: The most letters in a string, for a code that was made with that limit.
    """

    name: ClassVar[str]
    takes_repository: ClassVar[bool] = False  # as the constructor's fourth argument
    takes_models: ClassVar[bool] = True
    mirrored: ClassVar[bool] = False  # whether a codeword's other strand is always a codeword
    _has_every_size: ClassVar[bool] = False
    size: int
    distance: int = 1
    max_length: int | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.name = vars(cls).get("name", cls.__name__)
        if isinstance(size := vars(cls).get("size"), property):
            cls.size = size.getter(_giving_an_int(size.fget))  # type: ignore[assignment]
        for names in _OLD_NAMES.items():
            for written, other in permutations(names):
                if written in vars(cls) and other not in vars(cls):
                    setattr(cls, other, vars(cls)[written])

    def __init__(
        self, q: int, l: int, distance: int = 1, *, forbid: Words = (), fold: bool = False
    ) -> None:
        self.shape = model_of(q, l, forbid, fold)
        self._check_model(self.shape)
        if self.shape.q < 3 or self.shape.l < 2:
            raise InputError(f"a code needs q >= 3 and l >= 2, and this is {self.shape}")
        self.distance = max(whole("the distance", distance, 1), self.distance)
        if distance > (most := self._largest_distance()):
            raise InputError(
                f"the {self.name} code at {self.shape} cannot have distance {distance}; "
                f"the largest that it can have is {most}"
            )

    @classmethod
    def _check_model(cls, shape: Size) -> None:
        if not cls.takes_models:
            refuse_model(shape, f"the {cls.name} code", "the systematic, full and tight codes do")
        if not shape.is_plain and (tie := tie_in(shape)):
            raise InputError(f"no order is feasible at {shape}, so there is no code: {tie}")

    @classmethod
    def _rough_cost(cls, shape: Size) -> tuple[float, float]:
        """The seconds for a round trip, and the letters in a string, for planning a job."""
        searching = 2.0 if shape.vertices > 20 else 0.0  # past (4,3), a search uses all its effort
        letters = 0.17 * shape.grams**2.5  # fitted to the systematic code's medians
        return searching + 5e-4, letters

    @classmethod
    def _bits_at(cls, shape: Size | None, known: dict[str, Any]) -> float | None:
        """For `bounds`, which gives what else is `known`. A size past the limits has no shape."""
        return None

    def _largest_distance(self) -> int:
        return math.comb(len(self.shape.ranked), 2)

    @abstractmethod
    def message_in(self, order: Order) -> int | None:
        """The only message that this order can stand for. `decode` encodes it again, and compares.

        If there is none, it may return None or any number, or raise `DecodeError`.
        """

    def order_for(self, message: int) -> Order:
        """A message's feasible order, as gram indices. By default, that of `profile_for`."""
        return self._order_in(self._profile_of(message))

    def profile_for(self, message: int) -> Profile:
        """A message's balanced counts, by gram. By default, the shortest for `order_for`."""
        return feasibility.shortest_profile(self.shape, self.order_for(message)).profile

    _order, _profile = order_for, profile_for

    def _order_of(self, message: int) -> Order:
        """As a tuple, whatever a subclass returns."""
        return self.shape.checked_order(self.order_for(message))

    def _profile_of(self, message: int) -> Profile:
        return tuple(map(operator.index, self.profile_for(message)))

    def _message_of(self, order: Order) -> int:
        message = self.message_in(order)
        if message is None or not 0 <= message < self.size:
            raise self._refusal("it stands for no message")
        return operator.index(message)

    def _order_in(self, profile: Profile) -> Order:
        return tuple(sorted(self.shape.ranked, key=profile.__getitem__))

    @property
    def bits(self) -> float:
        """The base-2 logarithm of the number of messages."""
        return math.log2(self.size)

    @property
    def rate(self) -> float:
        """The bits, over those of all orders."""
        return self.bits / log2_factorial(len(self.shape.ranked))

    @property
    def corrects(self) -> int:
        """The swaps of neighbours that decoding corrects."""
        return (self.distance - 1) // 2

    @property
    def sphere_packing_bound(self) -> int:
        """A bound on any code that corrects as many swaps. It counts infeasible orders too."""
        return sphere_packing_bound(len(self.shape.ranked), self.corrects)

    def _upper_bound(self) -> tuple[float, str]:
        """In bits, the best bound on any code with this distance; and its source."""
        shape = self.shape
        known = bounds(shape.q, shape.l, forbid=shape.forbid, fold=shape.fold)._with_best()
        feasible = known["log2_best_upper"], f"{known['best_upper_source']} on the feasible orders"
        if known["count"]:
            feasible = math.log2(int(known["count"])), "the number of feasible orders"
        packing = math.log2(self.sphere_packing_bound), "the sphere-packing bound on all orders"
        return min(feasible, packing, key=lambda bound: bound[0])

    @property
    def _most_letters(self) -> int | None:
        """In any of its strings, if the code has such a limit."""
        return self.max_length

    def __repr__(self) -> str:
        return f"<{self.name} code at {self.shape}, distance {self.distance}: {self.bits:.2f} bits>"

    def __str__(self) -> str:
        lines = [
            f"The {self.name} code at {self.shape} has {Decimal(self.size)} messages, "
            "numbered from 0.",
            f"{self.bits:.2f} bits a string, rate {self.rate:.4f}",
            f"Distance {self.distance}; swaps of neighbours corrected: {self.corrects}",
        ]
        if self.distance > 1:
            bits, source = self._upper_bound()
            lines.append(f"No code at this distance has more than {bits:.2f} bits: {source}")
        if letters := self._most_letters:
            lines.append(
                f"Strings have at most {letters} letters, which is "
                f"{self.bits / letters:.4f} bits a letter at that length"
            )
        return "\n".join(lines)

    def encode(self, message: int) -> Profile:
        """Encode a message.

        Args:
            message: A number from 0 to `size - 1`.

        Returns:
            A balanced profile of distinct positive counts, whose order carries the message.

        Raises:
            InputError: The message is out of range.
        """
        return self._profile_of(whole("the message", message, 0, self.size - 1))

    @typed
    def codeword(
        self, message: int, *, shortest: bool = False, margin: int = 1, allow_absent: bool = False
    ) -> Codeword:
        """Encode a message, with a choice of profile.

        Args:
            message: A number from 0 to `size - 1`.
            shortest: Search for the shortest profile that has the order and uses every gram.
            margin: The least gap between neighbouring counts.
            allow_absent: Search likewise, and let the rarest gram be absent. That gives the
                shortest string of all.

        Returns:
            The message's order, and a profile that has it.

        Raises:
            InputError: The message or the margin is out of range.
        """
        margin = whole("the margin", margin, 1, MAX_MARGIN)
        message = whole("the message", message, 0, self.size - 1)
        make = _FoldedCodeword if self.shape.fold else Codeword
        if shortest or allow_absent:
            order = self._order_of(message)
            found = feasibility.shortest_profile(self.shape, order, margin)
            profile = found.lowest if allow_absent else found.profile
            lengths = found.shortest_length, found.shortest_length_bound
            return make(order, profile, found.proved, *lengths)
        profile = self._profile_of(message)
        order = self._order_in(profile)
        factor = -(-margin // min(profile[b] - profile[a] for a, b in pairwise(order)))
        return make(order, tuple(factor * count for count in profile))

    def decode(self, order: Iterable[int]) -> int:
        """Decode an order.

        Args:
            order: Every ranked gram's index, from least to most frequent.

        Returns:
            The message whose order is within `corrects` swaps of neighbours of this one.

        Raises:
            DecodeError: There is no such message.
        """
        grams = self.shape.checked_order(order)
        message = self._message_of(grams)
        sent = self._order_of(message)
        if sent != grams and swaps_between(sent, grams) > self.corrects:
            differing = ((a, b) for a, b in zip(grams, sent, strict=True) if a != b)
            a, b = map(self.shape.spell, next(differing))
            raise self._refusal(f"it has {a}<{b}, where its other grams call for {b}<{a}")
        return message

    def _refusal(self, reason: str) -> DecodeError:
        reach = self.corrects
        swaps = "swaps" if reach > 1 else "swap"
        near = f", nor within {reach} {swaps} of one" if reach else ""
        return DecodeError(f"the order is no codeword of the {self.name} code{near}: {reason}")

    def decode_counts(self, counts: Sequence[float], tie_breaks: int = MAX_TIE_BREAKS) -> int:
        """Decode noisy counts. Ties are harmless if only one message fits them.

        Args:
            counts: A number for each gram: a list by index, or a mapping or pandas Series whose
                labels are grams. A gram that a mapping lacks counts as 0. A folded code adds each
                count to its mirror's, which changes no order if they are folded already.
            tie_breaks: The most ways of breaking the ties to try one by one.

        Returns:
            The message.

        Raises:
            DecodeError: No message fits the counts, or more than one does.
        """
        counts = self.shape.folded(counts)
        tie_breaks = whole("tie_breaks", tie_breaks, 0)
        rising = sorted(self.shape.ranked, key=counts.__getitem__)
        groups = [list(group) for _, group in groupby(rising, counts.__getitem__)]
        if len(groups) == len(rising):
            return self.decode(rising)
        if math.prod(math.factorial(len(group)) for group in groups) > tie_breaks:
            return self._decode_many_ties(groups)
        found: dict[int, tuple[tuple[int, ...], ...]] = {}
        for choice in product(*map(permutations, groups)):
            with suppress(DecodeError):
                found.setdefault(self.decode(chain(*choice)), choice)
            if len(found) == 2:
                differing = [a for a, b in zip(*found.values(), strict=True) if a != b]
                raise DecodeError(f"the tie {self._spell_ties(differing)} changes the message")
        if not found:
            raise self._refusal(f"no way of breaking the tie {self._spell_ties(groups)} gives one")
        return next(iter(found))

    def _message_from_counts(
        self, counts: Sequence[float], tie_breaks: int = MAX_TIE_BREAKS
    ) -> int:
        """`decode_counts`, whatever a subclass has made of it."""
        decode = self.decode_counts
        if decode.__module__.startswith("rmcore."):
            return decode(counts, tie_breaks)
        takes_both = len(inspect.signature(decode).parameters) > 1
        message: Any = decode(counts, tie_breaks) if takes_both else decode(counts)
        if message is None:
            raise DecodeError(f"the {self.name} code finds no message in the counts")
        if isinstance(message, bool) or not isinstance(message, Integral):
            fault = "no whole number"
        elif not 0 <= int(message) < self.size:
            fault = f"not from 0 to {Decimal(self.size - 1)}"
        else:
            return int(message)
        raise mistake_in(
            decode,
            f"decode_counts gave {message!r:.60}, which is {fault}. Where no message fits, raise "
            "rankmod.DecodeError",
        )

    def _decode_patiently(self, counts: Sequence[float]) -> int:
        """The same, with more effort where the code has a search to spend it on."""
        return self._message_from_counts(counts)

    def _decode_many_ties(self, groups: list[list[int]]) -> int:
        """Opposite tie-breaks turn every tied pair round, so they differ if any pair is read."""
        with suppress(DecodeError):
            message = self._message_of(tuple(chain(*groups)))
            if message == self._message_of(tuple(chain(*map(reversed, groups)))):
                sent = self._profile_of(message)
                return self.decode(chain(*(sorted(one, key=sent.__getitem__) for one in groups)))
        raise DecodeError(
            f"there are too many ties to tell the message: {self._spell_ties(groups)}"
        )

    def _spell_ties(self, groups: Iterable[Sequence[int]]) -> str:
        ties = [self.shape.name_some(group, between="=") for group in groups if len(group) > 1]
        return ", ".join(ties[:6]) + (f" and {len(ties) - 6} more" if len(ties) > 6 else "")
