"""Whole files as DNA, and back from reads, in either format."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from rmcore.arguments import typed
from rmcore.codes import Code, make_code
from rmcore.codes.catalogue import name_for_files
from rmcore.dna.batches import Packed, Read, Reads, batched, by_turns, evened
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
    name_for_files(code or usual)
    if pool is None:
        return named_records(
            data, code or usual, 2 if margin is None else margin, tolerance, progress
        )
    given, needed = (
        (name_for_files(one), one.shape, one.distance) for one in (code or usual, usual)
    )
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
        substitutions: A rate of substitutions to correct the counts for, as a first guess. If the
            file does not come back, the bias is learned from the molecules that decode.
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
    return decode_batches([[batched(map(_record, reads))]], substitutions, file_id, progress)


class _Arrivals:
    """Gives each read to its molecule by its name, or else to the sorter of a pool."""

    def __init__(self) -> None:
        self.named = NamedReads()
        self.sorter: Sorter | None = None
        self.reads = 0

    def add(self, mates: Sequence[Iterable[Reads | Packed]]) -> None:
        first, *others = (map(self._nameless, batches) for batches in mates)
        for paired in by_turns(first, *others) if others else evened(first):
            if any(map(len, paired.buffers)):
                self.sorter = self.sorter or _sorter()
                self.sorter.add(paired)

    def _nameless(self, batch: Reads | Packed) -> Packed:
        """A read that names its molecule is left empty."""
        if isinstance(batch, Packed):
            self.reads += batch.reads
            return batch
        self.reads += sum(batch.copies)
        left = list(batch.letters)
        if MARK in "".join(batch.names).lower():
            for at, found in enumerate(map(find_molecule, batch.names)):
                if found and not found[0].startswith(f"{FORMAT}/"):
                    self.named.add(*found, left[at], batch.copies[at])
                    left[at] = ""
        return Packed.of(left, batch.copies)


def decode_batches(
    groups: Iterable[Sequence[Iterable[Reads | Packed]]],
    substitutions: float,
    file_id: str | None,
    progress: Progress | None,
) -> Decoded:
    """A group is the batches of one file, in which mates come by turns, or of two with mates."""
    substitutions = real("the substitution rate", substitutions, 0, 0.5)
    arrivals = _Arrivals()
    for mates in groups:
        arrivals.add(mates)
    named, sorter = arrivals.named, arrivals.sorter
    most_named = max(map(len, named.files.values()), default=0)
    if sorter and sorter.shows_a_pool(most_named):
        from rmcore.dna.pools.reading.restore import restore

        return restore(sorter, substitutions, file_id, progress)
    if most_named:
        return named.restore(arrivals.reads, substitutions, file_id, progress)
    if not sorter:
        raise InputError("there are no reads")

    from rmcore.dna.pools.reading.faults import unknown_letters

    advice = unknown_letters(sorter.examples.reads) or (
        "For DNA that was made without --pool, keep the record's name (rankmod1...) in each read's "
        "name, or give one file for each molecule, with that name in the file's name."
    )
    raise InputError(f"no read carries a pool's address or a molecule's name. {advice}")


def _record(read: Any) -> Read:
    """A name and letters, or letters alone."""
    if isinstance(read, str):
        return Read("", read)
    try:
        name, letters = read
    except (TypeError, ValueError):
        name = letters = None
    if not (isinstance(name, str) and isinstance(letters, str)):
        raise InputError(f"reads must be pairs of a name and letters, and one is {read!r:.60}")
    return Read(name, letters)


def _sorter() -> "Sorter":
    from rmcore.dna.pools.reading.sorter import (
        Sorter,  # it loads numba, which named reads do not need
    )

    return Sorter()
