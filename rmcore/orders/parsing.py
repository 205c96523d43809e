"""Reading orders and chains from text, and orders from counts."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from rmcore.errors import InputError, flag, whole
from rmcore.orders.forbidding import listed_words
from rmcore.orders.grams import DIGITS, MAX_GRAMS, Order, Size
from rmcore.orders.models import Words, model_of
from rmcore.orders.values import in_sequence, labelled_values, plain_numbers, plain_values

_WORD = re.compile(r"""[^\s<,;"'\ufeff]+""")
_INDEX = re.compile("0|[1-9][0-9]{0,3}")


def parse_order(
    text: str, q: int | None = None, l: int | None = None, *, forbid: Words = (), fold: bool = False
) -> tuple[Size, Order]:
    """Read an order of all the grams.

    Args:
        text: Grams from least to most frequent, with `<`, commas or spaces between them.
            Given `q` and `l`, they may be indices.
        q: The number of letters. By default it is inferred.
        l: The window. By default, the length of the grams.
        forbid: As in `Model`.
        fold: As in `Model`.

    Returns:
        The size or the model, and the order as gram indices.

    Raises:
        InputError: A gram is misspelt, repeated or missing.

    Example:
        >>> parse_order("AA<AC<CA<GA<AG<CC<CG<GC<GG")
        (Size(q=3, l=2), (0, 1, 3, 6, 2, 4, 5, 7, 8))
    """
    text = text if isinstance(text, str) else in_sequence("text", text)
    words = words_of(text)
    if not isinstance(text, str) and (indices := _integers(text)):
        size = _size_for_indices(len(indices), q, l, forbid, fold)
        return size, size.checked_order(indices)
    if model := _model_for(words, q, l, forbid, fold):
        return model, model.checked_order(_grams_in(model, words))
    if size := index_size(words, q, l):
        return size, size.checked_order(map(int, words))
    l = _window(words, l)
    if q is None:
        # The number of grams can expose a letter as a typo.
        q = _shown_alphabet(words)
        fitting = round(len(words) ** (1 / l))
        if (3 if q <= 4 and _is_dna(words) else 2) <= fitting < q and fitting**l == len(words):
            q = fitting
    size = Size(q, l)
    return size, size.checked_order([size.index(word) for word in words])


def parse_chain(
    text: Any, q: int | None = None, l: int | None = None, forbid: Words = (), fold: bool = False
) -> tuple[Size, Order]:
    """Read two or more distinct grams. Without `q`, they must be all, or include T."""
    words = words_of(text)
    if not isinstance(text, str) and (indices := _integers(text)):
        given = _size_for_indices(len(indices), q, l, forbid, fold)
        return given, given.checked_chain(indices)
    size = _model_for(words, q, l, forbid, fold)
    if size is None and (size := index_size(words, q, l)):
        return size, size.checked_chain(map(int, words))
    if size is None:
        size = Size(_shown_alphabet(words) if q is None else q, _window(words, l))
        grams = size.checked_chain(map(size.index, words))
    else:
        grams = size.checked_chain(_grams_in(size, words))
    if q is None and len(grams) < len(size.ranked) and not (size.q == 4 and _is_dna(words)):
        absent = size.name_some([gram for gram in size.ranked if gram not in grams])
        raise InputError(
            f"the order is missing {absent} (q = {size.q}, l = {size.l}). To decide it as a chain "
            "with the other counts free, give the number of letters with -q"
        )
    return size, grams


def _integers(items: Any) -> list[int] | None:
    """Python's numbers are always gram indices, however their digits might spell a gram."""
    listed = in_sequence("text", items)
    if any(isinstance(item, str) for item in listed):
        return None
    return [whole("a gram index", item, 0) for item in listed]


def _size_for_indices(count: int, q: int | None, l: int | None, forbid: Words, fold: bool) -> Size:
    """One of `q` and `l` is enough, if the indices are of all the grams."""
    if q is not None and l is not None:
        return model_of(q, l, forbid, fold)
    windowless = [Size(count, 1)] if 2 <= count <= len(DIGITS) else []
    fitting = [size for size in (*_sizes_with(count), *windowless) if size.q == q or size.l == l]
    if not fitting or listed_words(forbid) or fold:
        raise InputError(f"these are gram indices; {_index_advice(count)}")
    return fitting[0]


def are_numbers(words: list[str]) -> bool:
    """Whether they could be gram indices, ranks or counts."""
    return all(map(_INDEX.fullmatch, words))


def order_in(size: Size, text: str) -> Order:
    """Read an order of a size or a model that is known."""
    return size.checked_order(_grams_in(size, words_of(text)))


def _grams_in(size: Size, words: list[str]) -> list[int]:
    are_indices = index_size(words, size.q, size.l)
    return list(map(int if are_indices else size.index, words))


def _model_for(
    words: list[str], q: int | None, l: int | None, forbid: Words, fold: bool
) -> Size | None:
    """The model, if one is asked for. Its forbidden words and its mirrors help to show `q`."""
    forbidden = listed_words(forbid)
    if not (forbidden or flag("fold", fold)):
        return None
    if (q is None or l is None) and all(map(_INDEX.fullmatch, words)):
        raise InputError("in a model, give -q and -l with an order that is written in digits")
    if q is None:
        has_t = fold or re.search("(?i)[TU]", "".join(forbidden))
        q = 4 if has_t and _is_dna(words) else _shown_alphabet(words)
    return model_of(q, _window(words, l), forbidden, fold)


def words_of(text: Any) -> list[str]:
    """The grams in some text, or in a list of them."""
    if not isinstance(text, str):
        text = " ".join(map(str, in_sequence("text", text)))
    words = _WORD.findall(text.strip().strip("()[]"))
    if not words:
        raise InputError("the order is empty; write it like 'AA<AC<CA<GA<AG<CC<CG<GC<GG'")
    if ">" in text:
        raise InputError("the order has '>'; list grams from least to most frequent, with '<'")
    if len(words) > 2 * MAX_GRAMS:
        raise InputError(f"the order has {len(words):,} words, and the limit is {MAX_GRAMS} grams")
    return words


def _sizes_with(grams: int) -> list[Size]:
    """Those with a window of two or more. The shortest window comes first."""
    pairs = ((round(grams ** (1 / l)), l) for l in range(2, 13))
    return [Size(q, l) for q, l in pairs if 2 <= q <= len(DIGITS) and q**l == grams <= MAX_GRAMS]


def index_size(words: list[str], q: int | None, l: int | None) -> Size | None:
    """The size at which the words are gram indices, if they are that and not grams in digits."""
    if not all(map(_INDEX.fullmatch, words)):
        return None
    if q is not None and l is not None:
        size = Size(q, l)
        return size if any(len(word) != size.l for word in words) else None
    if "0" not in words:
        return None
    fitting = [size for size in _sizes_with(len(words)) if size.q == q or size.l == l]
    if fitting:
        return fitting[0]
    if max(map(len, words)) > 1:
        raise InputError(f"these look like gram indices; {_index_advice(len(words))}")
    return None


def _index_advice(grams: int) -> str:
    example = "".join(f", such as -q {size.q} -l {size.l}" for size in _sizes_with(grams)[:1])
    return f"to read them so, give -q and -l{example}"


def reading_note(words: list[str], size: Size, l: int | None) -> str | None:
    """A warning, if numbers were read as grams in digits and could have been meant as indices."""
    if not are_numbers(words) or index_size(words, size.q, size.l):
        return None
    if size.l > 1:
        indices = list(map(int, words))
        grams = list(map(size.index, words))
        if max(indices) >= size.grams or indices == grams:
            return None
        return (
            f"Read as grams in digits: {size.name_some(grams, between='<')}. If they were meant as "
            f"gram indices, give {size.name_some(indices, between='<')}."
        )
    if l is not None:
        return None
    return (
        f"Read as single letters, at q = {size.q} and l = 1, where every order is feasible. "
        f"They may be gram indices; {_index_advice(len(words))}."
    )


def _window(words: list[str], l: int | None) -> int:
    if l is None:
        return Counter(map(len, words)).most_common(1)[0][0]
    return Size(2, l).l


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
        profile: The count of each gram: a list by index, the paper's matrix, or a mapping or
            pandas Series whose labels are grams.

    Returns:
        The gram indices, from least to most frequent.

    Raises:
        InputError: Two counts are equal, or one is not a number.

    Example:
        >>> order_of([5, 1, 3])
        (1, 2, 0)
    """
    counts = _counts(profile)
    order = tuple(sorted(range(len(counts)), key=counts.__getitem__))
    if len(set(counts)) < len(order):
        a, b = next((a, b) for a, b in pairwise(order) if counts[a] == counts[b])
        raise InputError(f"grams number {a} and {b} have the same count, so there is no order")
    return order


def _counts(profile: Any) -> list[Any]:
    labelled = labelled_values(profile)
    if labelled is None:
        counts = plain_values("profile", profile)
    elif labelled and all(isinstance(label, str) for label, _ in labelled):
        words = [label for label, _ in labelled]
        return Size(_shown_alphabet(words), len(words[0])).checked_counts(profile)
    else:
        placed = {
            whole("a label of profile", label, 0, len(labelled) - 1): n for label, n in labelled
        }
        if len(placed) < len(labelled):
            raise InputError("two counts of profile have the same label")
        counts = [placed[gram] for gram in range(len(placed))]
    return plain_numbers(counts, lambda gram: f"gram number {gram}")
