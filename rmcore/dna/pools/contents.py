"""What a pool's oligos hold: four bytes each, of the header or of the outer code."""

import hashlib
import struct
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from rmcore.codes.systematic import SystematicCode
from rmcore.compiled.arrays import Array
from rmcore.dna.layout import BLOCK, FORMAT, Layout, outer_code
from rmcore.dna.pools.addresses import INDICES
from rmcore.errors import InputError, check_format

WIDTH = 4  # bytes
HEADERS = 24  # the first oligos: copies of the header's two words, by turns
_LEAST_PARITY = 16  # a small pool loses more than its share by chance


@cache
def pool_code() -> SystematicCode:
    return SystematicCode(4, 2)


def layout_for(payload: bytes, tolerance: float) -> Layout:
    blocks, data, parity = outer_code(-(-len(payload) // WIDTH), tolerance)
    parity = max(parity, min(_LEAST_PARITY, BLOCK - data)) if tolerance else parity
    if HEADERS + blocks * (data + parity) > INDICES:
        raise InputError(
            f"that needs {blocks * (data + parity):,} oligos, and the limit is {INDICES:,}; "
            "lower the tolerance, or split the file"
        )
    blocking = blocks.to_bytes(2) + bytes([data, parity])
    return _layout(hashlib.sha256(blocking + payload).digest()[:4], blocking)


def _layout(name: bytes, blocking: bytes) -> Layout:
    blocks, data, parity = struct.unpack(">HBB", blocking)
    return Layout(pool_code().name, 4, 2, 1, blocks, data, parity, name.hex())


def header_pieces(layout: Layout) -> list[bytes]:
    """The version and the file's id, whose first byte is the addresses' tag; then the blocking."""
    blocking = layout.blocks.to_bytes(2) + bytes([layout.data, layout.parity])
    return [bytes([FORMAT]) + bytes.fromhex(layout.tag)[1:], blocking] * (HEADERS // 2)


def layouts_in(tag: int, pieces: Mapping[int, list[bytes]]) -> list[Layout]:
    """The files that the header oligos with this tag agree on: two only if their tags collide."""
    names, blocking = (
        Counter(piece for at in range(word, HEADERS, 2) for piece in pieces.get(at, ()))
        for word in (0, 1)
    )
    if not names or not blocking:
        return []
    (name, votes), *others = names.most_common(2)
    if votes > 2:
        check_format("the pool", name[0], FORMAT)
    rivals = [other for other, backing in others if backing >= max(3, votes / 2)]
    found = [
        _layout(bytes([tag]) + one[1:], blocking.most_common(1)[0][0]) for one in (name, *rivals)
    ]
    return found if name[0] == FORMAT and found[0].is_sound else []


def masks(tags: Iterable[int], numbers: Iterable[int], salts: Iterable[int]) -> Array:
    """An oligo's message is its piece, as a number, XOR the mask of its address."""
    texts = (b"pool/%d/%d/%d" % fields for fields in zip(tags, numbers, salts, strict=False))
    return as_numbers(hashlib.shake_256(text).digest(WIDTH) for text in texts)


def as_numbers(pieces: Iterable[bytes]) -> Array:
    return np.frombuffer(b"".join(pieces), f">u{WIDTH}").astype(np.int64)
