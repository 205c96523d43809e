"""Grams, orders and profiles, and their spelling."""

import math
import operator
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

from rmcore.errors import InputError, whole

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
MAX_GRAMS = 4096
MAX_MARGIN = 10_000

Order = tuple[int, ...]
Profile = tuple[int, ...]


@dataclass(frozen=True)
class Size:
    """An alphabet of `q` letters, read through a window of `l`.

    Args:
        q: The number of letters, from 2 to 36.
        l: The letters in a gram. There may be up to 4,096 grams.

    Raises:
        InputError: The size is out of range.

    Example:
        >>> Size(4, 2).index("CA"), Size(4, 2).spell(4)
        (4, 'CA')
    """

    q: int
    l: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", whole("the alphabet size q", self.q, 2, len(DIGITS)))
        object.__setattr__(self, "l", whole("the window l", self.l, 1))
        if self.l > MAX_GRAMS.bit_length() or self.grams > MAX_GRAMS:
            raise InputError(
                f"q = {self.q} and l = {self.l} give {self.q}^{self.l} grams, "
                f"and the limit is {MAX_GRAMS}"
            )

    def __str__(self) -> str:
        return f"({self.q},{self.l})"

    @property
    def grams(self) -> int:
        """The number of grams, q^l."""
        return int(self.q**self.l)

    @property
    def vertices(self) -> int:
        """The number of words of `l - 1` letters."""
        return self.grams // self.q

    @property
    def has_closed_form(self) -> bool:
        """At l = 1 every order is feasible, and otherwise at q = 2 none is."""
        return self.l == 1 or self.q == 2

    @property
    def letters(self) -> str:
        """The alphabet: ACG, ACGT, or else digits and then small letters."""
        return "ACGT"[: self.q] if self.q in (3, 4) else DIGITS[: self.q]

    def spell(self, index: int, length: int | None = None) -> str:
        """The text of a gram or, with `length`, of a shorter word."""
        places = range(self.l if length is None else length)
        return "".join(self.letters[index // self.q**place % self.q] for place in reversed(places))

    def spell_order(self, order: Iterable[int]) -> str:
        """The text of an order, with `<` between its grams."""
        return "<".join(self.spell(gram) for gram in order)

    def index(self, word: str) -> int:
        """The index of a gram written in letters of either case, or in digits."""
        if len(word) != self.l:
            raise InputError(f"gram {word!r} has {len(word)} letters, but l = {self.l}")
        index = 0
        for letter in word:
            value = self.letters.lower().find(letter.lower())
            if value < 0:
                value = DIGITS[: self.q].find(letter)
            if value < 0:
                raise InputError(f"gram {word!r} has {letter!r}, which is not in {self.letters}")
            index = index * self.q + value
        return index

    def checked_order(self, order: Iterable[int]) -> Order:
        """Return `order` as a tuple, or name the grams that it lacks or repeats."""
        try:
            grams = tuple(map(operator.index, order))
        except TypeError:
            raise InputError("an order is a list of gram indices; parse_order reads text") from None
        if sorted(grams) == list(range(self.grams)):
            return grams
        seen = Counter(whole("a gram index", gram, 0, self.grams - 1) for gram in grams)
        faults = {
            "repeats": [gram for gram, times in seen.items() if times > 1],
            "is missing": [gram for gram in range(self.grams) if gram not in seen],
        }
        named = [f"{fault} {self.name_some(found)}" for fault, found in faults.items() if found]
        raise InputError(f"the order {' and '.join(named)} (q = {self.q}, l = {self.l})")

    def checked_chain(self, grams: Iterable[int]) -> Order:
        """Return two or more distinct gram indices as a tuple."""
        chain = tuple(whole("a gram index", gram, 0, self.grams - 1) for gram in grams)
        if len(chain) < 2:
            raise InputError("an order needs two grams or more; put it in quotes in a shell")
        if repeated := [gram for gram, times in Counter(chain).items() if times > 1]:
            missing = [gram for gram in range(self.grams) if gram not in chain]
            lacks = f" and is missing {self.name_some(missing)}" if missing else ""
            raise InputError(f"the order repeats {self.name_some(repeated)}{lacks}")
        return chain

    def checked_counts(self, counts: Iterable[Any]) -> list[Any]:
        """Return one finite number for each gram, as a list."""
        values = list(counts)
        if len(values) != self.grams:
            raise InputError(f"size {self} has {self.grams} grams, but {len(values)} counts came")
        for gram, value in enumerate(values):
            if type(value) is int:  # the usual case, and much quicker
                continue
            if not isinstance(value, Real) or value != value or abs(value) == math.inf:
                raise InputError(f"the count of {self.spell(gram)} is {value!r}, not a number")
        return values

    def name_some(self, grams: Sequence[int], most: int = 12, between: str = ", ") -> str:
        """The text of the first `most` of some grams, for a message."""
        more = f" and {len(grams) - most} more" if len(grams) > most else ""
        return between.join(self.spell(gram) for gram in grams[:most]) + more


def parse_order(text: str, q: int | None = None, l: int | None = None) -> tuple[Size, Order]:
    """Read an order of all the grams.

    Args:
        text: Grams from least to most frequent, with `<`, commas or spaces between them.
        q: The number of letters. By default it is inferred.
        l: The window. By default, the length of the grams.

    Returns:
        The size, and the order as gram indices.

    Raises:
        InputError: A gram is misspelt, repeated or missing.

    Example:
        >>> parse_order("AA<AC<CA<GA<AG<CC<CG<GC<GG")
        (Size(q=3, l=2), (0, 1, 3, 6, 2, 4, 5, 7, 8))
    """
    words, l = _words(text, l)
    if q is None:
        # The number of grams can expose a letter as a typo.
        q = _shown_alphabet(words)
        fitting = round(len(words) ** (1 / l))
        if (3 if q <= 4 and _is_dna(words) else 2) <= fitting < q and fitting**l == len(words):
            q = fitting
    size = Size(q, l)
    return size, size.checked_order([size.index(word) for word in words])


def parse_chain(text: str, q: int | None = None, l: int | None = None) -> tuple[Size, Order]:
    """Read two or more distinct grams. Without `q`, they must be all the grams, or include T."""
    words, l = _words(text, l)
    size = Size(_shown_alphabet(words) if q is None else q, l)
    grams = size.checked_chain([size.index(word) for word in words])
    if q is None and len(grams) < size.grams and not (size.q == 4 and _is_dna(words)):
        absent = size.name_some([gram for gram in range(size.grams) if gram not in grams])
        raise InputError(
            f"the order is missing {absent} (q = {size.q}, l = {l}). To decide it as a chain with "
            "the other counts free, give the number of letters with -q"
        )
    return size, grams


def _words(text: str, l: int | None) -> tuple[list[str], int]:
    words = re.findall(r"""[^\s<,;"'\ufeff]+""", text.strip().strip("()[]"))
    if not words:
        raise InputError("the order is empty; write it like 'AA<AC<CA<GA<AG<CC<CG<GC<GG'")
    if ">" in text:
        raise InputError("the order has '>'; list grams from least to most frequent, with '<'")
    if l is None:
        return words, Counter(map(len, words)).most_common(1)[0][0]
    return words, Size(2, l).l


def _is_dna(words: list[str]) -> bool:
    return not set("".join(words)) & set("0123456789")


def _shown_alphabet(words: list[str]) -> int:
    """The fewest letters that could spell these grams."""
    used = set("".join(words).lower())
    if _is_dna(words):
        return 3 if used <= set("acg") else 4
    return max(2, *(DIGITS.find(letter) + 1 for letter in used))


def order_of(profile: Sequence[float]) -> Order:
    """Find the order of a profile.

    Args:
        profile: The count of each gram, by index.

    Returns:
        The gram indices, from least to most frequent.

    Raises:
        InputError: Two counts are equal.

    Example:
        >>> order_of([5, 1, 3])
        (1, 2, 0)
    """
    order = tuple(sorted(range(len(profile)), key=profile.__getitem__))
    if len(set(profile)) < len(order):
        a, b = next((a, b) for a, b in pairwise(order) if profile[a] == profile[b])
        raise InputError(f"grams number {a} and {b} have the same count, so there is no order")
    return order
