"""What every code has: messages `0 .. size-1`, each with an order of its own."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, groupby, pairwise, permutations, product
from typing import ClassVar

from rmcore.errors import InputError, whole
from rmcore.grams import MAX_MARGIN, Order, Profile, Size, order_of
from rmcore.permutations import kendall_distance

MAX_TIE_BREAKS = 4096


class DecodeError(InputError):
    """An order or counts that carry no message, or more than one."""


@dataclass(frozen=True)
class Codeword:
    order: Order
    profile: Profile
    proved_shortest: bool = False
    shortest_length: int | None = None

    @property
    def length(self) -> int:
        return sum(self.profile)


class Code(ABC):
    """`size` messages, on the grams of `shape`. Any two are `distance` or more swaps apart."""

    name: ClassVar[str]
    takes_repository: ClassVar[bool] = False  # as the constructor's fourth argument
    mirrored: ClassVar[bool] = False  # whether a codeword's other strand is always a codeword
    size: int
    distance: int = 1

    def __init__(self, q: int, l: int, distance: int = 1) -> None:
        self.shape = Size(q, l)
        if q < 3 or l < 2:
            raise InputError(f"a code needs q >= 3 and l >= 2, and this is {self.shape}")
        self.distance = whole("the distance", distance, 1)
        if distance > (most := self._largest_distance()):
            raise InputError(
                f"the {self.name} code at {self.shape} cannot have distance {distance}; "
                f"the largest that it can have is {most}"
            )

    def _largest_distance(self) -> int:
        return 1

    def _profile(self, message: int) -> Profile:
        """A code defines this or `_order`, and each follows from the other."""
        from rmcore.feasibility import shortest_profile

        return shortest_profile(self.shape, self._order(message)).profile

    @abstractmethod
    def _read(self, order: Order) -> int:
        """The only message that can be within reach of the order. It may raise DecodeError."""

    def _order(self, message: int) -> Order:
        return order_of(self._profile(message))

    @property
    def bits(self) -> float:
        return math.log2(self.size)

    def encode(self, message: int) -> Profile:
        """A balanced profile of distinct positive counts, whose order carries the message."""
        return self._profile(whole("the message", message, 0, self.size - 1))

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
        if shortest or allow_absent:
            from rmcore.feasibility import shortest_profile

            order = self._order(message)
            found = shortest_profile(self.shape, order, margin)
            profile = found.lowest if allow_absent else found.profile
            return Codeword(order, profile, found.proved, found.shortest_length)
        profile = self._profile(message)
        factor = -(-margin // min(b - a for a, b in pairwise(sorted(profile))))
        return Codeword(order_of(profile), tuple(factor * count for count in profile))

    def decode(self, order: Iterable[int]) -> int:
        """The message whose order is within (distance - 1) // 2 swaps of neighbours of this one."""
        grams = self.shape.checked_order(order)
        message = self._read(grams)
        sent = self._order(message)
        if sent != grams and kendall_distance(sent, grams) > (self.distance - 1) // 2:
            pair = next(pair for pair in zip(grams, sent, strict=True) if pair[0] != pair[1])
            a, b = map(self.shape.spell, pair)
            raise self._refusal(f"it has {a}<{b}, where its other grams call for {b}<{a}")
        return message

    def _refusal(self, reason: str) -> DecodeError:
        reach = (self.distance - 1) // 2
        near = f", nor within {reach} swap{'s' * (reach > 1)} of one" if reach else ""
        return DecodeError(f"the order is no codeword of the {self.name} code{near}: {reason}")

    def decode_counts(self, counts: Sequence[float], tie_breaks: int = MAX_TIE_BREAKS) -> int:
        """Decode noisy counts, by gram index. Ties are harmless if only one message fits them."""
        counts = self.shape.checked_counts(counts)
        rising = sorted(range(len(counts)), key=counts.__getitem__)
        groups = [list(group) for _, group in groupby(rising, counts.__getitem__)]
        if len(groups) == len(counts):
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

    def _decode_many_ties(self, groups: list[list[int]]) -> int:
        """Opposite tie-breaks turn every tied pair round, so they differ if any pair is read."""
        with suppress(DecodeError):
            message = self._read(tuple(chain(*groups)))
            if message == self._read(tuple(chain(*map(reversed, groups)))):
                sent = self._profile(message)
                return self.decode(chain(*(sorted(one, key=sent.__getitem__) for one in groups)))
        raise DecodeError(
            f"there are too many ties to tell the message: {self._spell_ties(groups)}"
        )

    def _spell_ties(self, groups: Iterable[Sequence[int]]) -> str:
        ties = [self.shape.name_some(group, between="=") for group in groups if len(group) > 1]
        return ", ".join(ties[:6]) + (f" and {len(ties) - 6} more" if len(ties) > 6 else "")
