"""From a file to its oligos, each checked against what a vendor accepts."""

import hashlib
from collections.abc import Iterator

from rmcore.dna import outer
from rmcore.dna.layout import FORMAT, Record, checked_tolerance, framed
from rmcore.dna.pools.addresses import LONGEST, SALTS, Address
from rmcore.dna.pools.contents import (
    HEADERS,
    WIDTH,
    header_pieces,
    layout_for,
    message_for,
    pool_code,
)
from rmcore.dna.pools.design import Pool
from rmcore.dna.strings.tours import euler_string
from rmcore.errors import InputError
from rmcore.io.progress import Progress, reporting


def _oligo(pool: Pool, tag: int, number: int, piece: bytes) -> str:
    """The oligo from the lowest salt that gives one within the limits."""
    code = pool_code()
    for salt in range(SALTS):
        word = code.codeword(message_for(Address(tag, number, salt, 0), piece), allow_absent=True)
        if word.length < LONGEST:
            circle = euler_string(code.shape, word.profile)
            address = Address(tag, number, salt, len(circle) + 1)
            if oligo := pool._around(address.letters, circle + circle[0]):
                return oligo
    raise InputError(
        f"none of the {SALTS} words for oligo {number} is within the limits; allow a greater "
        "length, or choose primers with GC content nearer a half"
    )


def pool_records(
    data: bytes, pool: Pool, tolerance: float, progress: Progress | None
) -> Iterator[Record]:
    payload = framed(data)
    layout = layout_for(payload, checked_tolerance(tolerance))
    pieces = header_pieces(layout) + outer.protect(layout, payload, WIDTH, progress)
    numbers = list(range(HEADERS, len(pieces)))
    for header in range(HEADERS):  # scattered, so that losing a stretch of the sheet loses few
        place = int.from_bytes(hashlib.shake_256(f"header/{header}".encode()).digest(8))
        numbers.insert(place % len(numbers), header)
    tag = int(layout.tag[:2], 16)
    return (
        (f"rankmod{FORMAT}.{layout.tag}.m{number}", _oligo(pool, tag, number, pieces[number]))
        for number in reporting(numbers, "encoding: oligos", len(numbers), progress)
    )
