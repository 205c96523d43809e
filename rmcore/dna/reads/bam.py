"""Reading unaligned BAM, as the SAM specification lays it out. dnaio refuses its paired reads."""

import struct
from collections.abc import Iterator
from io import BufferedReader

from rmcore.dna.reads.records import Piece
from rmcore.dna.reads.remarks import Remarks
from rmcore.dna.strings.tours import MAX_LENGTH
from rmcore.errors import InputError
from rmcore.io.lines import report_place
from rmcore.io.progress import Progress
from rmcore.io.text import CutShort
from rmcore.orders.letters import other_strand

MAGIC = b"BAM\x01"
ADVICE = "Convert it with: samtools fastq FILE > reads.fastq"
_FIXED = struct.Struct("<8xB3xHHI12x")  # the name's length, the CIGAR's, the flags, the letters
_LETTERS = str.maketrans("0123456789abcdef", "NACMGRSVTWYHKDBN")
_UNMAPPED, _REVERSED, _FAILED, _COPY = 0x4, 0x10, 0x200, 0x900
_LARGEST = 4 * MAX_LENGTH  # bytes of the header, or of a record's tags

_TAG_BYTES = {**dict.fromkeys(b"AcC", 1), **dict.fromkeys(b"sS", 2), **dict.fromkeys(b"iIf", 4)}


def _is_duplex_parent(tags: bytes) -> bool:
    """Whether the tag dx is -1."""
    at = 0
    while b"dx" in tags and at + 3 < len(tags):
        tag, kind, at = tags[at : at + 2], tags[at + 2], at + 3
        if tag == b"dx":
            return kind in b"csi" and set(tags[at : at + _TAG_BYTES[kind]]) == {255}
        if kind in _TAG_BYTES:
            at += _TAG_BYTES[kind]
        elif kind == ord("B"):  # an array: its items' kind, and their number
            at += 5 + _TAG_BYTES.get(tags[at], 1) * int.from_bytes(tags[at + 1 : at + 5], "little")
        else:  # text, up to a zero
            at = tags.find(0, at) + 1 or len(tags)
    return False


def bam(
    file: BufferedReader, name: str, progress: Progress | None, remarks: Remarks
) -> Iterator[Piece]:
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
        size = length()
        records += 1
        where = f"{name}, record {records},"
        fixed = take(min(size, _FIXED.size)).ljust(_FIXED.size, b"\0")
        named, operations, flags, letters = _FIXED.unpack(fixed)
        tagged = size - _FIXED.size - named - 4 * operations - (letters + 1) // 2 - letters
        if tagged > _LARGEST:
            raise InputError(f"{where} is damaged BAM, or is too long a record. {ADVICE}")
        if tagged < 0:
            raise InputError(f"{where} is damaged BAM. {ADVICE}")
        if not flags & _UNMAPPED or flags & _COPY:
            raise InputError(f"{where} is aligned. {ADVICE}")
        if letters > MAX_LENGTH:
            raise InputError(
                f"{where} is past the limit of {MAX_LENGTH:,} letters in BAM. {ADVICE}"
            )
        title = take(named + 4 * operations)[: max(named - 1, 0)].decode(errors="replace")
        read = take((letters + 1) // 2).hex()[:letters].translate(_LETTERS)
        take(letters)  # the qualities
        remarks.parents += _is_duplex_parent(take(tagged))
        remarks.failed += bool(flags & _FAILED)
        yield Piece(title, other_strand(read) if flags & _REVERSED else read)
        if records % 10_000 == 0:
            report_place(file, name, progress)
