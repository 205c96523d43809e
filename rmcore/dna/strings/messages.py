"""One message as a circular string, and back from whatever text shows its order."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import Any

from rmcore.arguments import typed
from rmcore.codes import Code, Codeword
from rmcore.dna.strings.tours import MAX_LENGTH, euler_string, markov_string, profile_of
from rmcore.errors import InputError
from rmcore.orders.grams import Size
from rmcore.orders.parsing import order_in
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


@typed
def decode_message(code: Code, text: str, *, counts: bool = False) -> int:
    """Turn an order, a circular string or noisy counts back into the message.

    Args:
        code: The code that wrote it.
        text: Grams from least to most frequent, or a string, which may be one FASTA record.
        counts: The text is instead a number for each gram, by index.

    Returns:
        The message.

    Raises:
        DecodeError: The order is no codeword, or its ties leave the message open.
        InputError: The text cannot be read.
    """
    size = code.shape
    if (records := len(re.findall(r"(?m)^\s*+>", text))) > 1:
        raise InputError(f"the text has {records} FASTA records, and one string is one message")
    text, is_fasta = re.subn(r"\A\s*+>.*+\n", "", text)
    if counts:
        return code.decode_counts(_numbers(text))
    words = text.split()
    if re.search("[<,>]", text) or (
        len(words) != 1 and max(map(len, words), default=0) <= 2 * size.l
    ):
        return code.decode(order_in(size, text))
    if not is_fasta and _are_several(code, words):
        raise InputError(
            f"the text seems to hold {len(words)} strings, and one string is one message. If it is "
            f"one string in pieces, join them, or put a FASTA name above them"
        )
    return code.decode_counts(profile_of(size, text))


def _are_several(code: Code, pieces: list[str]) -> bool:
    """A wrapped string has pieces of one width, and none of them is a codeword by itself."""
    if len(pieces) == 1:
        return False
    *widths, last = map(len, pieces)
    if len(set(widths)) > 1 or last > widths[0]:
        return True
    for piece in pieces[:100]:
        with suppress(InputError):
            code.decode_counts(profile_of(code.shape, piece), tie_breaks=1)
            return True
    return False


def _numbers(text: str) -> list[float]:
    numbers: list[float] = []
    for word in re.findall(r'[^\s,;"()\[\]]+', text):
        try:
            numbers.append(int(word) if word.isdecimal() else float(word))
        except ValueError:
            raise InputError(f"the count {word[:40]!r} is not a number") from None
    return numbers
