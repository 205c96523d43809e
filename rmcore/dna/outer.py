"""The outer code: Reed-Solomon across molecules, one codeword for each byte that they hold."""

import hashlib
from collections.abc import Mapping

import numpy as np

from rmcore.codes.reed_solomon import ReedSolomon
from rmcore.dna.layout import Layout, unframed
from rmcore.io.progress import Progress, reporting


def _blocks(layout: Layout) -> list[list[int]]:
    """Each block's molecules, data first. They are shuffled, so a burst of losses is spread."""
    keys = np.frombuffer(hashlib.shake_256(b"interleave").digest(8 * layout.molecules), "<u8")
    return list(keys.argsort(kind="stable").reshape(layout.blocks, -1).tolist())


def protect(layout: Layout, payload: bytes, width: int, progress: Progress | None) -> list[bytes]:
    """The `width` bytes of each molecule."""
    pieces = [b""] * layout.molecules
    codec = ReedSolomon(layout.parity)
    span = layout.data * width
    for number, block in reporting(
        enumerate(_blocks(layout)), "outer code: blocks", layout.blocks, progress
    ):
        data = payload[number * span : (number + 1) * span].ljust(span, bytes(1))
        columns = [codec.encode(data[offset::width]) for offset in range(width)]
        for molecule, piece in zip(block, zip(*columns, strict=True), strict=True):
            pieces[molecule] = bytes(piece)
    return pieces


def recover(
    layout: Layout, pieces: Mapping[int, bytes], width: int, progress: Progress | None
) -> bytes | None:
    """The file, from the data as they came or else corrected, if its checksum holds."""
    if len(pieces) < layout.blocks * layout.data:
        return None
    blocks = _blocks(layout)
    codec = ReedSolomon(layout.parity)
    blank = bytes(width)
    as_read = b"".join(pieces.get(one, blank) for block in blocks for one in block[: layout.data])
    if (file := unframed(as_read)) is not None:
        return file
    payload = bytearray()
    for block in reporting(blocks, "outer code: blocks", len(blocks), progress):
        received = b"".join(pieces.get(molecule, blank) for molecule in block)
        lost = [place for place, molecule in enumerate(block) if molecule not in pieces]
        data = bytearray(layout.data * width)
        for offset in range(width):
            corrected = codec.correct(received[offset::width], lost)
            if corrected is None:
                return None
            data[offset::width] = corrected[: layout.data]
        payload += data
    return unframed(bytes(payload))
