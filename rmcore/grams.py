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
    """An alphabet of `q` letters, read through a window of `l`."""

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
        return int(self.q**self.l)

    @property
    def vertices(self) -> int:
        return self.grams // self.q

    @property
    def has_closed_form(self) -> bool:
        """At l = 1 every order is feasible, and otherwise at q = 2 none is."""
        return self.l == 1 or self.q == 2

    @property
    def letters(self) -> str:
        return "ACGT"[: self.q] if self.q in (3, 4) else DIGITS[: self.q]

    def spell(self, index: int, length: int | None = None) -> str:
        """The text of a gram or, with `length`, of a shorter word."""
        places = range(self.l if length is None else length)
        return "".join(self.letters[index // self.q**place % self.q] for place in reversed(places))

    def spell_order(self, order: Iterable[int]) -> str:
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
        more = f" and {len(grams) - most} more" if len(grams) > most else ""
        return between.join(self.spell(gram) for gram in grams[:most]) + more


def parse_order(text: str, q: int | None = None, l: int | None = None) -> tuple[Size, Order]:
    """Read grams separated by `<`, commas or spaces, inferring `q` and `l` unless given."""
    words = re.findall(r"""[^\s<,"'\ufeff]+""", text.strip().strip("()[]"))
    if not words:
        raise InputError("the order is empty; write it like 'AA<AC<CA<GA<AG<CC<CG<GC<GG'")
    if ">" in text:
        raise InputError("the order has '>'; list grams from least to most frequent, with '<'")
    if l is None:
        l = Counter(map(len, words)).most_common(1)[0][0]
    size = Size(_infer_alphabet(words, l) if q is None else q, l)
    return size, size.checked_order([size.index(word) for word in words])


def _infer_alphabet(words: list[str], l: int) -> int:
    """The alphabet that the letters show, unless the number of grams exposes one as a typo."""
    used = set("".join(words).lower())
    if used <= set("acgt"):
        shown = 4 if "t" in used else 3
    elif used & set("0123456789"):
        shown = max(2, *(DIGITS.find(letter) + 1 for letter in used))
    else:
        shown = 4
    fitting = round(len(words) ** (1 / l))
    return int(fitting) if 2 <= fitting < shown and fitting**l == len(words) else shown


def order_of(profile: Sequence[float]) -> Order:
    """The grams from least to most frequent. Equal counts have no order, and are refused."""
    order = tuple(sorted(range(len(profile)), key=profile.__getitem__))
    if len(set(profile)) < len(order):
        a, b = next((a, b) for a, b in pairwise(order) if profile[a] == profile[b])
        raise InputError(f"grams number {a} and {b} have the same count, so there is no order")
    return order
