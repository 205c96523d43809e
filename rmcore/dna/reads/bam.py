"""Reading unaligned BAM, as the SAM specification lays it out. dnaio refuses its paired reads."""

import struct
from collections.abc import Iterator
from io import BufferedReader

from rmcore.dna.reads.records import Piece
from rmcore.dna.strings.tours import MAX_LENGTH, other_strand
from rmcore.errors import InputError
from rmcore.io.lines import report_place
from rmcore.io.progress import Progress
from rmcore.io.text import CutShort

MAGIC = b"BAM\x01"
ADVICE = "Convert it with: samtools fastq FILE > reads.fastq"
_FIXED = struct.Struct("<8xB3xHHI12x")  # the name's length, the CIGAR's, the flags, the letters
_LETTERS = str.maketrans("0123456789abcdef", "NACMGRSVTWYHKDBN")
_UNMAPPED, _REVERSED, _COPY = 0x4, 0x10, 0x900
_LARGEST = 8 * MAX_LENGTH  # bytes of a record, with its qualities and tags


def bam(file: BufferedReader, name: str, progress: Progress | None) -> Iterator[Piece]:
    def take(count: int) -> bytes:
        if count > _LARGEST:
            raise InputError(f"{name} is damaged BAM, or has too long a record. {ADVICE}")
        data = file.read(count)
        if len(data) < count:
            raise CutShort(f"{name} is cut short")
        return data

    def length() -> int:
        return int.from_bytes(take(4), "little")

    take(len(MAGIC))
    take(length())  # the header's text
    for _ in range(length()):
        take(length() + 4)  # a reference's name and length
    records = 0
    while file.peek(1):
        record = take(length())
        records += 1
        named, operations, flags, letters = _FIXED.unpack_from(record.ljust(_FIXED.size, b"\0"))
        start = _FIXED.size + named + 4 * operations
        stop = start + (letters + 1) // 2
        if stop + letters > len(record):
            raise InputError(f"{name}, record {records}, is damaged BAM. {ADVICE}")
        if not flags & _UNMAPPED or flags & _COPY:
            raise InputError(f"{name}, record {records}, is aligned. {ADVICE}")
        title = record[_FIXED.size :][: max(named - 1, 0)].decode(errors="replace")
        read = record[start:stop].hex()[:letters].translate(_LETTERS)
        yield title, other_strand(read) if flags & _REVERSED else read, True
        if records % 10_000 == 0:
            report_place(file, name, progress)
