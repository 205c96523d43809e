"""From a file to FASTA or an order sheet, and from read files back."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest

from rmcore.codes import Code
from rmcore.dna.container import decode_reads, encode_bytes
from rmcore.dna.decoded import Decoded
from rmcore.dna.layout import MAX_BYTES, Record, find_molecule
from rmcore.dna.pools.design import Pool
from rmcore.dna.reads.formats import read_records
from rmcore.dna.reads.lines import read_files
from rmcore.errors import InputError
from rmcore.io.output import format_of, output, packed_output
from rmcore.io.progress import Progress
from rmcore.io.text import Source, name_of

_SHEETS = {".csv": ",", ".tsv": "\t"}
_NO_READ = ("", "")


@dataclass(frozen=True)
class Encoded:
    """What `encode_file` wrote.

    Attributes:
        bytes: The length of the file.
        molecules: The molecules or oligos.
        letters: Their letters in all.
        shortest: The least of their lengths.
        median: The median length.
        longest: The greatest length.
        gc_content: The share of G and C.
        longest_run: The longest run of one letter.
        bits_per_letter: The file's bits, over every letter of every molecule.
    """

    bytes: int
    molecules: int
    letters: int
    shortest: int
    median: int
    longest: int
    gc_content: float
    longest_run: int
    bits_per_letter: float

    def __str__(self) -> str:
        return (
            f"{self.bytes:,} bytes in {self.molecules:,} molecules, {self.letters:,} letters in all"
            f"\nLengths {self.shortest:,} to {self.longest:,}, median {self.median:,}; "
            f"GC content {self.gc_content:.1%}; longest run {self.longest_run}\n"
            f"{self.bits_per_letter:.4f} bits a letter, with the checksum and the outer code"
        )


def encode_file(
    source: Source,
    out: Source,
    code: Code | None = None,
    *,
    margin: int | None = None,
    tolerance: float = 0.05,
    force: bool = False,
    pool: Pool | None = None,
    progress: Progress | None = None,
) -> Encoded:
    """Write a file as DNA. The output appears whole or not at all.

    Args:
        source: The file, or "-" for standard input.
        out: FASTA, or an order sheet if it ends in .csv or .tsv. Add .gz, .bz2 or .xz to compress.
        code: The code of each molecule. By default, and always in a pool, systematic at (4,2).
        margin: The least gap between neighbouring counts: 2 by default, and always 1 in a pool.
        tolerance: The share of the molecules that may be lost or wrong, up to 0.25.
        force: Replace an output that holds other data.
        pool: Make oligos of this design, which carry their own addresses.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The number of molecules, their lengths and the density.

    Raises:
        InputError: An argument is out of range, or a file cannot be used.
    """
    between = _SHEETS.get(format_of(out, (".fasta", ".fa", ".fna", *_SHEETS)))
    try:
        with open(0 if source == "-" else source, "rb", closefd=source != "-") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name_of(source)}: {error.strerror}") from None
    lengths = Counter[int]()
    strong = 0
    run = 0
    with packed_output(out, [source], force) as file:
        file.write(f"name{between}sequence\n".encode() if between else b"")
        for name, letters in encode_bytes(
            data, code, margin=margin, tolerance=tolerance, pool=pool, progress=progress
        ):
            text = f"{name}{between}{letters}\n" if between else f">{name}\n{letters}\n"
            file.write(text.encode())
            lengths[len(letters)] += 1
            strong += letters.count("G") + letters.count("C")
            while any(letter * (run + 1) in letters for letter in "ACGT"):
                run += 1
    rising = sorted(lengths.elements())
    total = sum(rising)
    middle = rising[len(rising) // 2]
    spread = rising[0], middle, rising[-1]
    return Encoded(
        len(data), len(rising), total, *spread, strong / total, run, 8 * len(data) / total
    )


def decode_files(
    sources: Iterable[Source],
    out: Source,
    *,
    substitutions: float = 0.0,
    force: bool = False,
    file_id: str | None = None,
    progress: Progress | None = None,
) -> Decoded:
    """Restore a file from read files. It writes the right bytes, or nothing.

    Args:
        sources: FASTA, FASTQ or order sheets, folders of read files, or "-" for standard input.
            Two files alone, or two whose names differ as R1 and R2 do, may hold pairs of reads.
        out: The file to write.
        substitutions: For named molecules, the rate of substitutions to correct the counts for.
        force: Replace an output that holds other data.
        file_id: The file to restore, where the reads hold several.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The bytes, and how many molecules were lost or unreadable.

    Raises:
        InputError: A file cannot be used, or the reads hold no file or several.
        Unrecoverable: Too many molecules are lost or wrong.
    """
    files = read_files(sources)
    reads = chain.from_iterable(_in_pairs(mates, progress) for mates in _mates(files))
    with output(out, files, force) as file:
        found = decode_reads(reads, substitutions=substitutions, file_id=file_id, progress=progress)
        file.write(found.data)
    return found


def _mates(files: list[Source]) -> Iterator[list[Source]]:
    """Each file, with the one that may hold the other ends of its reads."""
    if len(files) == 2:
        yield files
        return
    left = {os.fspath(file): file for file in files}
    for name in sorted(left):
        if name in left:
            other = re.sub(r"(?i)(?<=[._-]R)1(?=[._-][^/]*$)|1(?=\.f[^/]*$)", "2", name, count=1)
            yield [left.pop(one) for one in (name, other) if one in left]


def _in_pairs(mates: list[Source], progress: Progress | None) -> Iterator[Record]:
    """An even number of reads: by turns from two files, or else as one file has them."""
    streams = [_named(mates[0], progress)]
    streams.append(_named(mates[1], None) if len(mates) > 1 else streams[0])
    return chain.from_iterable(zip_longest(*streams, fillvalue=_NO_READ))


def _named(source: Source, progress: Progress | None) -> Iterator[Record]:
    """A read with no molecule in its name takes its file's."""
    records = read_records(source, progress)
    file = name_of(source)
    if find_molecule(file):
        return ((f"{name} {file}", letters) for name, letters in records)
    return records
