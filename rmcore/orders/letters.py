"""Letters as text and as values, and the grams that they hold."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.orders.grams import DIGITS, Size

UNKNOWN = 255  # the value of a character that is no letter


@lru_cache(maxsize=16)
def letter_codes(size: Size) -> bytes:
    codes = bytearray([UNKNOWN] * 256)
    for alphabet in (DIGITS[: size.q], size.letters.lower(), size.letters.upper()):
        for value, letter in enumerate(alphabet):
            codes[ord(letter)] = value
    if size.q == 4:
        codes[ord("U")] = codes[ord("u")] = 3
    return bytes(codes)


def letter_values(size: Size, text: bytes) -> Array:
    """Each character's value, for letters of either case and for digits."""
    return np.frombuffer(text.translate(letter_codes(size)), np.uint8)


def spelt(size: Size, values: Array) -> str:
    return values.tobytes().translate(size.letters.encode().ljust(256)).decode()


def other_strand(letters: str) -> str:
    return letters.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def gram_counts(size: Size, texts: Sequence[str]) -> Array:
    """One row of counts for each linear text. A gram with an unknown letter is skipped."""
    lines = "\n".join(texts) + "\n"
    values = letter_values(size, lines.encode("ascii", "replace"))
    starts = max(0, len(values) - size.l + 1)
    cells = np.repeat(np.arange(len(texts)), [len(text) + 1 for text in texts])[:starts]
    known = np.ones(starts, np.bool_)
    for shift in range(size.l):
        part = values[shift : shift + starts]
        cells = cells * size.q + part
        known &= part != UNKNOWN
    return np.bincount(cells[known], minlength=len(texts) * size.grams).reshape(-1, size.grams)
