"""Whole files as DNA, and back from reads, in either format."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from rmcore.arguments import typed
from rmcore.codes import Code, make_code
from rmcore.codes.catalogue import is_ours, refuse_for_files
from rmcore.dna.batches import Reads, batched, evened
from rmcore.dna.decoded import Decoded
from rmcore.dna.layout import FORMAT, MARK, Record, find_molecule
from rmcore.dna.named.coding import NamedReads, named_records
from rmcore.dna.pools.design import Pool
from rmcore.errors import InputError, real
from rmcore.io.progress import Progress
from rmcore.orders.models import refuse_model

if TYPE_CHECKING:
    from rmcore.dna.pools.reading.sorter import Sorter


@typed
def encode_bytes(
    data: bytes,
    code: Code | None = None,
    *,
    margin: int | None = None,
    tolerance: float = 0.05,
    pool: Pool | None = None,
    progress: Progress | None = None,
) -> Iterator[Record]:
    """Turn bytes into DNA.

    Args:
        data: Up to 16 MiB.
        code: The code of each molecule. By default, and always in a pool, systematic at (4,2).
        margin: The least gap between neighbouring counts: 2 by default, and always 1 in a pool.
        tolerance: The share of the molecules that may be lost or wrong, up to 0.25.
        pool: Make oligos of this design, which carry their own addresses.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The name and the letters of each molecule. Without `pool`, decoding needs the names.

    Raises:
        InputError: An argument is out of range, or does not suit a pool.

    Example:
        >>> oligos = [letters for _, letters in encode_bytes(b"ranks", pool=Pool())]
        >>> decode_reads(("", letters) for letters in sorted(oligos)).data
        b'ranks'
    """
    usual = make_code("systematic", 4, 2)
    if code is not None:
        refuse_model(code.shape, "a whole file", "encode_message and `rankmod code encode` do")
    if code is not None and code.max_length is not None:
        raise InputError("a file cannot use a code with a limit on length; drop max_length")
    if code is not None and not is_ours(code):
        refuse_for_files(type(code).__name__)
    if pool is None:
        return named_records(
            data, code or usual, 2 if margin is None else margin, tolerance, progress
        )
    given, needed = ((one.name, one.shape, one.distance) for one in (code or usual, usual))
    if given != needed or margin not in (None, 1):
        raise InputError(
            "a pool always uses the systematic code at (4,2), with distance and margin 1"
        )

    from rmcore.dna.pools.oligos import pool_records

    return pool_records(data, pool, tolerance, progress)


@typed
def decode_reads(
    reads: Iterable[Record],
    *,
    substitutions: float = 0.0,
    file_id: str | None = None,
    progress: Progress | None = None,
) -> Decoded:
    """Restore bytes from reads of either strand. The format is recognised.

    Args:
        reads: Each read's name and letters. A pool needs no names, and the two reads of a pair
            must come one after the other.
        substitutions: For named molecules, the rate of substitutions to correct the counts for.
        file_id: The file to restore, where the reads hold several.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The bytes, whose checksum holds, and how many molecules were lost or unreadable.

    Raises:
        InputError: The reads hold no file, or several.
        Unrecoverable: Too many molecules are lost or wrong.
    """
    if isinstance(reads, str):
        raise InputError("reads must be a list of reads, not text; decode_files takes a path")
    if hasattr(reads, "itertuples"):
        reads = reads.itertuples(index=False)
    elif hasattr(reads, "items"):
        reads = ((str(name), letters) for name, letters in reads.items())
    return decode_batches(evened(batched(map(_record, reads))), substitutions, file_id, progress)


def _nameless(batch: Reads, named: NamedReads) -> list[str]:
    """Give `named` its reads, and leave them empty."""
    if MARK not in "".join(batch.names).lower():
        return batch.letters
    left = list(batch.letters)
    for at, name in enumerate(batch.names):
        found = find_molecule(name)
        if found and not found[0].startswith(f"{FORMAT}/"):
            named.add(*found, left[at])
            left[at] = ""
    return left


def decode_batches(
    batches: Iterable[Reads], substitutions: float, file_id: str | None, progress: Progress | None
) -> Decoded:
    """In each batch, reads 2i and 2i + 1 may be mates."""
    substitutions = real("the substitution rate", substitutions, 0, 0.5)
    named = NamedReads()
    sorter = None
    total = 0
    for batch in batches:
        total += len(batch.names)
        if not all(batch.letters):
            total -= sum(not (name or letters) for name, letters in zip(*batch, strict=True))
        nameless = _nameless(batch, named)
        if any(nameless):
            sorter = sorter or _sorter()
            sorter.add(nameless)
    most_named = max(map(len, named.files.values()), default=0)
    if sorter and sorter.shows_a_pool(most_named):
        from rmcore.dna.pools.reading.restore import restore

        return restore(sorter, file_id, progress)
    if not most_named:
        raise InputError(
            "no read carries a pool's address or a molecule's name. For DNA that was made without "
            "--pool, keep the record's name (rankmod1...) in each read's name, or give one file "
            "for each molecule, with that name in the file's name."
            if total
            else "there are no reads"
        )
    return named.restore(total, substitutions, file_id, progress)


def _record(read: Any) -> Record:
    """A name and letters, or letters alone."""
    if isinstance(read, str):
        return "", read
    try:
        name, letters = read
    except (TypeError, ValueError):
        name = letters = None
    if not (isinstance(name, str) and isinstance(letters, str)):
        raise InputError(f"reads must be pairs of a name and letters, and one is {read!r:.60}")
    return name, letters


def _sorter() -> "Sorter":
    from rmcore.dna.pools.reading.sorter import (
        Sorter,  # it loads numba, which named reads do not need
    )

    return Sorter()
