"""One message as a circular string."""

from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import Any

from rmcore.arguments import typed
from rmcore.codes import Code, Codeword
from rmcore.dna.strings.tours import MAX_LENGTH, euler_string, markov_string, profile_of
from rmcore.errors import InputError
from rmcore.orders.grams import Size
from rmcore.shown import Shown


def _decimal(number: int) -> str:
    """Python refuses `str` on an integer of over 4,300 digits."""
    return str(Decimal(number))


@dataclass(frozen=True)
class Message(Shown):
    """A message, written out. Printing it shows the order, the profile and the string.

    Attributes:
        message: The number.
        size: The size of the code's grams.
        codeword: Its order and profile.
        sequence: A circular string, or None if it would pass 20,000,000 letters.
        keeps_order: For a Markov walk, whether it has the order. Otherwise None.
    """

    message: int
    size: Size
    codeword: Codeword
    sequence: str | None = field(repr=False)
    keeps_order: bool | None = None

    def as_dict(self) -> dict[str, Any]:
        """What `rankmod code encode --json` prints about the message."""
        word = self.codeword
        number = _decimal if word.length > 2**53 else int
        found = {
            "message": _decimal(self.message),
            "order": [self.size.spell(gram) for gram in word.order],
            "profile": list(map(number, word.profile)),
            "length": number(word.length),
            "shortest_length": word.shortest_length,
            "shortest_length_bound": word.shortest_length_bound,
            "proved_shortest": word.proved_shortest,
            "sequence": self.sequence,
        }
        return found if self.keeps_order is None else found | {"keeps_order": self.keeps_order}

    def __str__(self) -> str:
        word = self.codeword
        claim = "proved shortest" if word.proved_shortest else "not proved shortest"
        if word.profile[word.order[0]]:
            claim += f" with every gram; {word.shortest_length} with --allow-absent"
        if not word.proved_shortest:
            claim += f"; no string has fewer than {word.shortest_length_bound}"
        return (
            f"Order:    {self.size.spell_order(word.order)}\n"
            f"Profile:  {' '.join(map(_decimal, word.profile))}\n"
            f"Length:   {_decimal(word.length)}{f' ({claim})' if word.shortest_length else ''}\n"
            f"Sequence: {self.sequence or 'too long to write'}"
        )


@typed
def encode_message(
    code: Code,
    message: int,
    *,
    shortest: bool = False,
    allow_absent: bool = False,
    margin: int = 1,
    markov: int | None = None,
    seed: int = 0,
) -> Message:
    """Turn a message into an order, a profile and a circular string.

    Args:
        code: A code from `make_code`.
        message: A number from 0 to `code.size - 1`.
        shortest: Use the shortest profile that has the order and every gram.
        allow_absent: Use the shortest of all, in which the rarest gram is absent.
        margin: The least gap between neighbouring counts.
        markov: Draw this many letters from the paper's Markov chain, in place of an Euler tour.
        seed: For the Markov chain.

    Returns:
        The codeword and its string.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> code = make_code("paper", 3, 2)
        >>> written = encode_message(code, 60, allow_absent=True)
        >>> len(written.sequence), decode_message(code, written.sequence)
        (36, 60)
    """
    size = code.shape
    word = code.codeword(message, shortest=shortest, margin=margin, allow_absent=allow_absent)
    if markov is None:
        tour = euler_string(size, word.profile) if word.length <= MAX_LENGTH else None
        return Message(message, size, word, tour)
    if code.max_length is not None and markov > code.max_length:
        raise InputError(f"a walk of {markov} letters would pass the limit of {code.max_length}")
    walk = markov_string(size, word.profile, markov, seed)
    drawn = profile_of(size, walk)
    rising = all(drawn[lower] < drawn[upper] for lower, upper in pairwise(word.order))
    return Message(message, size, word, walk, rising)
