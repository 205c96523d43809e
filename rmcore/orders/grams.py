"""Grams, orders and profiles, and their spelling."""

import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from rmcore.errors import InputError, whole
from rmcore.orders.values import in_sequence, labelled_values, plain_numbers, plain_values

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
MAX_GRAMS = 4096
MAX_MARGIN = 10_000

Order = tuple[int, ...]
Profile = tuple[int, ...]


@cache
def _indices(grams: int) -> Order:
    return tuple(range(grams))


@cache
def mirrors(length: int) -> tuple[int, ...]:
    """By index, the reverse complement of each word of DNA that has so many letters."""
    if not length:
        return (0,)
    return tuple(
        (3 - last) * 4 ** (length - 1) + rest for rest in mirrors(length - 1) for last in range(4)
    )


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
    def ranked(self) -> Order:
        """The indices of the grams that an order lists. Only a `Model` leaves any out."""
        return _indices(self.grams)

    @property
    def forbid(self) -> tuple[str, ...]:
        """The words that a string may not hold. Only a `Model` has any."""
        return ()

    @property
    def fold(self) -> bool:
        """Whether a gram is counted together with its mirror, as only in a `Model`."""
        return False

    @property
    def is_plain(self) -> bool:
        """Whether nothing is forbidden, and nothing is folded."""
        return not (self.forbid or self.fold)

    @property
    def strands(self) -> int:
        """The strands whose grams a profile counts: 2 if folded, and else 1."""
        return 2 if self.fold else 1

    def strands_of(self, gram: int) -> Order:
        """The grams that are counted with this one, itself included, by rising index."""
        gram = self._gram(gram)
        return tuple(sorted({gram, self._partners[gram]}))

    def folded(self, counts: Iterable[Any]) -> list[Any]:
        """Counts of one strand's grams as a profile has them: if folded, plus the mirror's."""
        own = self.checked_counts(counts)
        if not self.fold:
            return own
        return [count + own[partner] for count, partner in zip(own, self._partners, strict=True)]

    @property
    def _partners(self) -> Order:
        """By gram, the one that is counted with it: its mirror, or else itself."""
        return mirrors(self.l) if self.fold else _indices(self.grams)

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
        places = range(self.l if length is None else whole("length", length, 0, self.l))
        index = whole("index", index, 0, self.q ** len(places) - 1)
        return "".join(self.letters[index // self.q**place % self.q] for place in reversed(places))

    def spell_order(self, order: Iterable[int]) -> str:
        """The text of an order, with `<` between its grams."""
        return "<".join(self.spell(self._gram(gram)) for gram in in_sequence("order", order))

    def index(self, word: str) -> int:
        """The index of a gram written in letters of either case, or in digits."""
        if not isinstance(word, str):
            raise InputError(f"word must be text, not {word!r:.60}")
        if len(word) != self.l:
            raise InputError(f"gram {word[:40]!r} has {len(word)} letters, but l = {self.l}")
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
        items = in_sequence("order", order)
        try:
            grams = tuple(map(operator.index, items))
        except TypeError:
            grams = tuple(map(self._gram, items))
        if tuple(sorted(grams)) == self.ranked:
            return grams
        grams = tuple(map(self._ranked_gram, grams))
        seen = Counter(grams)
        faults = {
            "repeats": [gram for gram, times in seen.items() if times > 1],
            "is missing": [gram for gram in self.ranked if gram not in seen],
        }
        named = [f"{fault} {self.name_some(found)}" for fault, found in faults.items() if found]
        if named:
            raise InputError(f"the order {' and '.join(named)} ({self._setting()})")
        return grams

    def checked_chain(self, grams: Iterable[int]) -> Order:
        """Return two or more distinct gram indices as a tuple."""
        chain = tuple(map(self._ranked_gram, in_sequence("grams", grams)))
        if len(chain) < 2:
            raise InputError("an order needs two grams or more; put it in quotes in a shell")
        if repeated := [gram for gram, times in Counter(chain).items() if times > 1]:
            missing = [gram for gram in self.ranked if gram not in chain]
            lacks = f" and is missing {self.name_some(missing)}" if missing else ""
            raise InputError(
                f"the order repeats {self.name_some(repeated)}{lacks} ({self._setting()})"
            )
        return chain

    def checked_counts(self, counts: Iterable[Any]) -> list[Any]:
        """Return one finite number for each gram, as a list. Labels, if there are any, decide."""
        labelled = labelled_values(counts)
        if labelled is None:
            values = plain_values("counts", counts)
        else:
            placed = {self._gram(label): value for label, value in labelled}
            if len(placed) < len(labelled):
                raise InputError("two of the counts have labels that name the same gram")
            values = [placed.get(gram, 0) for gram in range(self.grams)]
        if len(values) != self.grams:
            raise InputError(f"size {self} has {self.grams} grams, but {len(values)} counts came")
        return plain_numbers(values, self.spell)

    def _gram(self, gram: Any) -> int:
        """A gram's index, from its index or its text."""
        if isinstance(gram, str):
            return self.index(gram)
        return whole("a gram index", gram, 0, self.grams - 1)

    def _ranked_gram(self, gram: Any) -> int:
        """The gram that stands for this one in an order."""
        return self._gram(gram)

    def _setting(self) -> str:
        return f"q = {self.q}, l = {self.l}"

    def name_some(self, grams: Sequence[int], most: int = 12, between: str = ", ") -> str:
        """The text of the first `most` of some grams, for a message."""
        more = f" and {len(grams) - most} more" if len(grams) > most else ""
        return between.join(self.spell(gram) for gram in grams[:most]) + more


DNA = Size(4, 1)  # where only the alphabet matters


def as_size(size: Any) -> Size:
    """A `Size`, or a pair (q, l) as one."""
    if isinstance(size, Size):
        return size
    try:
        q, l = in_sequence("size", size)
    except ValueError:
        raise InputError(f"size must be a Size or a pair (q, l), not {size!r:.60}") from None
    return Size(q, l)
