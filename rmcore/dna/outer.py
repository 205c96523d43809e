"""The outer code: Reed-Solomon across molecules, one codeword for each byte that they hold."""

import hashlib
from collections.abc import Iterator, Mapping

import numpy as np

from rmcore.codes.components.reed_solomon import ReedSolomon
from rmcore.compiled.arrays import Array
from rmcore.dna.layout import Layout, unframed
from rmcore.io.progress import Progress

_AT_ONCE = 256  # blocks


def _blocks(layout: Layout) -> Array:
    """Each block's molecules, data first. They are shuffled, so a burst of losses is spread."""
    keys = np.frombuffer(hashlib.shake_256(b"interleave").digest(8 * layout.molecules), "<u8")
    return keys.argsort(kind="stable").reshape(layout.blocks, -1)


def _groups(layout: Layout, progress: Progress | None) -> Iterator[slice]:
    for first in range(0, layout.blocks, _AT_ONCE):
        yield slice(first, first + _AT_ONCE)
        if progress:
            progress("outer code: blocks", min(first + _AT_ONCE, layout.blocks), layout.blocks)


def _words(symbols: Array) -> Array:
    """From bytes by block, molecule and offset, to a row for each block and offset."""
    return symbols.swapaxes(1, 2).reshape(-1, symbols.shape[1])


def _symbols(words: Array, width: int) -> Array:
    return words.reshape(-1, width, words.shape[1]).swapaxes(1, 2)


def protect(layout: Layout, payload: bytes, width: int, progress: Progress | None) -> list[bytes]:
    """The `width` bytes of each molecule."""
    blocks = _blocks(layout)
    codec = ReedSolomon(layout.parity)
    padded = payload.ljust(layout.blocks * layout.data * width, bytes(1))
    data = np.frombuffer(padded, np.uint8).reshape(layout.blocks, layout.data, width)
    pieces = np.empty((layout.molecules, width), np.uint8)
    for group in _groups(layout, progress):
        pieces[blocks[group]] = _symbols(codec.encode_many(_words(data[group])), width)
    return list(pieces.view(f"V{width}").ravel().tolist())


def recover(
    layout: Layout, pieces: Mapping[int, bytes], width: int, progress: Progress | None
) -> bytes | None:
    """The file, from the data as they came or else corrected, if its checksum holds."""
    if len(pieces) < layout.blocks * layout.data:
        return None
    blank = bytes(width)
    blocks = _blocks(layout)
    as_read = bytearray().join(pieces.get(molecule, blank) for molecule in blocks.ravel().tolist())
    symbols = np.frombuffer(as_read, np.uint8).reshape(layout.blocks, -1, width)
    if (file := unframed(symbols[:, : layout.data].tobytes())) is not None:
        return file
    codec = ReedSolomon(layout.parity)
    for group in _groups(layout, progress):
        lost = [
            [place for place, molecule in enumerate(block) if molecule not in pieces]
            for block in blocks[group].tolist()
        ]
        by_word = [places for places in lost for _ in range(width)]
        corrected = codec.correct_many(_words(symbols[group]), by_word)
        if corrected is None:
            return None
        symbols[group] = _symbols(corrected, width)
    return unframed(symbols[:, : layout.data].tobytes())
