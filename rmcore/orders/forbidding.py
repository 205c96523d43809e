"""Which grams are left when some words are forbidden."""

import re
from collections.abc import Iterable
from itertools import product
from typing import Any

from rmcore.errors import InputError
from rmcore.orders.grams import DIGITS, Size, mirrors
from rmcore.orders.trees import reached_from

_IUPAC = {
    **{"A": "A", "C": "C", "G": "G", "T": "T", "U": "T"},
    **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
    **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"},
}


def listed_words(forbid: Any) -> list[str]:
    """Words from text with commas, or from a list of such texts."""
    texts = [] if forbid is None else [forbid] if isinstance(forbid, str) else forbid
    if isinstance(texts, Iterable):
        texts = list(texts)
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"forbid must be words, such as 'SSS,WWW', not {forbid!r:.60}")
    words = re.findall(r"[^\s,;]+", ",".join(texts))
    if not words and any(texts):
        raise InputError(f"forbid has no word in {','.join(texts)!r:.60}")
    return words


def checked_words(size: Size, forbid: Any) -> tuple[str, ...]:
    """The words, sorted and in one spelling."""
    words = listed_words(forbid)
    spelt = {"".join(_checked_letter(size, word, letter) for letter in word) for word in words}
    if (needed := max(map(len, spelt), default=0)) > size.l:
        longest = max(sorted(spelt), key=len)
        raise InputError(
            f"the forbidden word {longest[:40]} is longer than a gram of l = {size.l}, so grams "
            f"cannot show it; it needs a window of {needed} (-l {needed})"
        )
    return tuple(sorted(spelt))


def _checked_letter(size: Size, word: str, letter: str) -> str:
    if letter in DIGITS[: size.q] or letter.lower() in size.letters:
        return size.letters[DIGITS.index(letter.lower())]
    if size.q in (3, 4) and _meant_by(size, letter.upper()):
        return letter.upper().replace("U", "T")
    codes = ", nor an IUPAC code for some of them" if size.q in (3, 4) else ""
    raise InputError(
        f"the forbidden word {word[:40]!r} has {letter!r}, which is not in {size.letters}{codes}"
    )


def _meant_by(size: Size, code: str) -> str:
    meant = _IUPAC.get(code, "") if size.q in (3, 4) else code
    return "".join(letter for letter in meant if letter in size.letters)


def grams_without(size: Size, words: Iterable[str], fold: bool) -> set[int]:
    """The grams that hold none of the words and, if folded, none of their mirrors."""
    patterns = ("".join(f"[{_meant_by(size, code)}]" for code in word) for word in words)
    forbidden = re.compile("|".join(patterns) or "(?!)")
    texts = map("".join, product(size.letters, repeat=size.l))
    clean = {gram for gram, text in enumerate(texts) if not forbidden.search(text)}
    return {gram for gram in clean if mirrors(size.l)[gram] in clean} if fold else clean


def pieces_of(size: Size, grams: set[int]) -> list[set[int]]:
    """The largest sets of these grams that one circular string can use. Others lie on no cycle."""
    q, words = size.q, size.vertices
    left = set(grams)

    def onward(word: int) -> list[tuple[int, int]]:
        return [(gram % words, gram) for gram in range(word * q, word * q + q) if gram in left]

    def backward(word: int) -> list[tuple[int, int]]:
        return [(gram // q, gram) for gram in range(word, size.grams, words) if gram in left]

    pieces = []
    while left:
        if dead := {gram for gram in left if not (backward(gram // q) and onward(gram % words))}:
            left -= dead
            continue
        start = min(left) // q
        linked = reached_from(start, onward) & reached_from(start, backward)
        if piece := {gram for gram in left if gram // q in linked and gram % words in linked}:
            pieces.append(piece)
        left -= {gram for gram in left if gram // q in linked or gram % words in linked}
    return pieces
