"""From a file to FASTA, and from read files back. An output appears whole or not at all."""

import filecmp
import gzip
import os
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from rmcore.codes import Code
from rmcore.dna.container import MAX_BYTES, Decoded, decode_reads, encode_bytes
from rmcore.dna.reads import read_records
from rmcore.errors import InputError
from rmcore.text import Source, name_of


@dataclass(frozen=True)
class Encoded:
    bytes: int
    molecules: int
    letters: int
    shortest: int
    median: int
    longest: int
    gc_content: float
    longest_run: int
    bits_per_letter: float  # the file's bits, over every letter of every molecule


@contextmanager
def _output(path: Source, force: bool) -> Iterator[BinaryIO]:
    """Without `force`, a file that holds something else is kept."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path} is a folder; give a file's name")
    if target.exists() and not target.is_file():  # a pipe or a device
        with target.open("wb") as file:
            yield file
        return
    target = target.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        file = temporary.open("xb")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        with file:
            yield file
        in_use = not force and target.exists() and target.stat().st_size
        if in_use and not filecmp.cmp(target, temporary, shallow=False):
            raise InputError(f"{path} exists and holds something else; --force replaces it")
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def encode_file(
    source: Source,
    out: Source,
    code: Code | None = None,
    *,
    margin: int = 2,
    tolerance: float = 0.05,
    force: bool = False,
) -> Encoded:
    """Write a file as FASTA, one record for each molecule. A name that ends in .gz is gzipped."""
    try:
        with open(0 if source == "-" else source, "rb", closefd=source != "-") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name_of(source)}: {error.strerror}") from None
    lengths, strong, run = Counter[int](), 0, 0
    with _output(out, force) as raw:
        packed = os.fspath(out).endswith(".gz")
        with gzip.GzipFile("", "wb", 4, raw, mtime=0) if packed else raw as fasta:
            for name, letters in encode_bytes(data, code, margin=margin, tolerance=tolerance):
                fasta.write(f">{name}\n{letters}\n".encode())
                lengths[len(letters)] += 1
                strong += letters.count("G") + letters.count("C")
                while any(letter * (run + 1) in letters for letter in "ACGT"):
                    run += 1
    rising = sorted(lengths.elements())
    total, middle = sum(rising), rising[len(rising) // 2]
    spread = rising[0], middle, rising[-1]
    return Encoded(
        len(data), len(rising), total, *spread, strong / total, run, 8 * len(data) / total
    )


def decode_files(
    sources: Iterable[Source], out: Source, *, substitutions: float = 0.0, force: bool = False
) -> Decoded:
    """Restore a file from FASTA or FASTQ. A read with no molecule in its name takes its file's."""
    reads = (
        (f"{name} {name_of(source)}", letters)
        for source in sources
        for name, letters in read_records(source)
    )
    with _output(out, force) as file:
        decoded = decode_reads(reads, substitutions=substitutions)
        file.write(decoded.data)
    return decoded
