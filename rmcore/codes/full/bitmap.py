"""The feasible orders at (4,2), as the bitmap of an enumeration, with rank and select."""

import hashlib
import json
import lzma
from functools import cache
from pathlib import Path

import numpy as np

from rmcore.errors import InputError, check_format

FORMAT = 1
PATH = Path(__file__).parents[2] / "data" / "feasible-4-2.xz"


class Bitmap:
    """Bit i, highest bit of a byte first, is the verdict on loop-free order number i."""

    def __init__(self, bitmap: bytes) -> None:
        self.bitmap = bitmap
        words = np.frombuffer(bitmap + bytes(-len(bitmap) % 8), np.uint64)
        self._before = np.concatenate([[0], np.bitwise_count(words).cumsum(dtype=np.int64)])
        self.ones = int(self._before[-1])

    def _bits(self, word: int) -> str:
        return f"{int.from_bytes(self.bitmap[8 * word : 8 * word + 8].ljust(8, bytes(1))):064b}"

    def rank(self, place: int) -> int | None:
        """The ones before this one, or None if the bit is zero."""
        word, bit = divmod(place, 64)
        bits = self._bits(word)
        return int(self._before[word]) + bits.count("1", 0, bit) if bits[bit] == "1" else None

    def select(self, rank: int) -> int:
        word = int(self._before.searchsorted(rank, "right")) - 1
        ones = [bit for bit, value in enumerate(self._bits(word)) if value == "1"]
        return 64 * word + ones[rank - int(self._before[word])]


def pack(bitmap: bytes) -> bytes:
    header = {"format": FORMAT, "sha256": hashlib.sha256(bitmap).hexdigest()}
    return lzma.compress(json.dumps(header).encode() + b"\n" + bitmap)


@cache
def load_bitmap(path: Path = PATH) -> Bitmap:
    try:
        line, _, bitmap = lzma.decompress(path.read_bytes()).partition(b"\n")
        header = json.loads(line)
    except (OSError, lzma.LZMAError, ValueError) as error:
        raise InputError(f"the bitmap {path} is damaged ({error}); reinstall rankmod") from None
    check_format(f"the bitmap {path}", header.get("format"), FORMAT)
    if hashlib.sha256(bitmap).hexdigest() != header.get("sha256"):
        raise InputError(f"the bitmap {path} does not match its checksum; reinstall rankmod")
    return Bitmap(bitmap)
