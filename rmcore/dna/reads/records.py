"""Reading FASTA, FASTQ and plain lines, with one strict rule for a sequence."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from rmcore.dna.batches import Read, Reads, batched
from rmcore.dna.strings.tours import MAX_LENGTH
from rmcore.errors import InputError
from rmcore.io.lines import CHUNK, Line, bad_line, numbered_lines
from rmcore.io.text import CutShort
from rmcore.orders.grams import DIGITS

DNA = "ACGTUNRYSWKMBDHV"  # with IUPAC's codes for a letter that is not certain


class Piece(NamedTuple):
    """Some of a record's letters."""

    name: str
    letters: str
    is_last: bool = True
    copies: int = 1  # the reads that its record stands for


_CAUSES = {
    ">": "a name has been joined to a sequence, as when a file lacks its last line break",
    "@": "FASTQ has been joined to FASTA",
    "-.": "remove the gaps of an alignment",
    "0123456789": "remove any position numbers",
    "EFILPQZJO*": "this looks like a protein, or like text",
}


class SequenceRule:
    """What a line of a sequence may hold. A file is in letters or in digits, and never in both."""

    def __init__(self, name: str, q: int) -> None:
        self.name = name
        self._digits = DIGITS[:q]
        self._allowed = None if q in (3, 4) else self._either_case(self._digits)

    @staticmethod
    def _either_case(letters: str) -> bytes:
        return (letters.upper() + letters.lower()).encode()

    def letters(self, number: int, text: str) -> str:
        if self._allowed is None:
            in_digits = len(text) > 4 and not text.strip(self._digits + " ")
            self._allowed = self._either_case(self._digits if in_digits else DNA)
        if text.encode().translate(None, self._allowed):
            text = "".join(text.split())
            if odd := text.encode().translate(None, self._allowed).decode()[:1]:
                hint = next((f"; {why}" for key, why in _CAUSES.items() if odd.upper() in key), "")
                raise bad_line(self.name, number, f"{odd!r} is no letter of a sequence{hint}")
        return text


def _long_line(rule: SequenceRule, number: int) -> InputError:
    return bad_line(rule.name, number, f"only a sequence may pass {CHUNK:,} characters in a line")


def fasta(lines: Iterable[Line], rule: SequenceRule) -> Iterator[Piece]:
    title = None
    parts = list[str]()
    held = 0
    last = 0
    in_sequence = False
    for number, text in lines:
        if number == last and not in_sequence:
            raise _long_line(rule, number)
        in_sequence, last = number == last or text[0] not in ">;#", number
        if in_sequence:
            if title is None:
                raise bad_line(rule.name, number, "FASTA starts with '>' and a name")
            parts.append(rule.letters(number, text))
            if (held := held + len(text)) > CHUNK:
                yield Piece(title, "".join(parts), is_last=False)
                parts, held = [], 0
        elif text[0] == ">":
            if title is not None:
                yield Piece(title, "".join(parts))
            title = text[1:]
            parts = []
            held = 0
    if title is not None:
        yield Piece(title, "".join(parts))


def _parsed(data: bytes) -> Reads:
    """No record is kept, since thousands of them would keep the garbage collector busy.

    It raises `ValueError` if the records are not tidy, or if dnaio is not installed.
    """
    try:
        import dnaio
    except ImportError:
        raise ValueError from None
    names, letters = [], []
    try:
        for record in dnaio.FastqReader(io.BytesIO(data)):
            names.append(record.name)
            letters.append(record.sequence)
    except dnaio.FileFormatError:
        raise ValueError from None
    return Reads(names, letters, [1] * len(names))


def fastq(
    chunks: Iterable[str], rule: SequenceRule, first: int = 1, before: int = 0
) -> Iterator[Reads | Piece]:
    """dnaio takes records of four lines. From the first chunk that it refuses, we read the rest.

    The chunks start at line `first`, after so many records.
    """
    waiting = iter(chunks)
    rest = b""
    records = 0
    for chunk in waiting:
        rest += chunk.encode()
        if chunk.isspace():
            break
        end = len(rest)
        for _ in range(np.count_nonzero(np.frombuffer(rest, np.uint8) == ord("\n")) % 4 + 1):
            end = rest.rfind(b"\n", 0, max(end, 0))
        try:
            batch = _parsed(rest[: end + 1])
            letters = "".join(batch.letters)
            if not letters or rule.letters(0, letters) != letters:
                break
        except ValueError:
            break
        yield batch
        rest = rest[end + 1 :]
        records += len(batch.names)
    lines = numbered_lines(chain([rest.decode()], waiting), 4 * records + first)
    yield from any_fastq(lines, rule, before + records)


def any_fastq(lines: Iterable[Line], rule: SequenceRule, record: int = 0) -> Iterator[Piece]:
    """Lines may be wrapped. The qualities end where there are as many as there are letters."""
    rest = iter(lines)

    def broken(cause: str) -> InputError:
        kind = InputError if next(rest, None) else CutShort
        return kind(f"{rule.name}, record {record}, is {cause} (line {number})")

    for first, title in rest:
        if title[0] in "#;":
            continue
        if title[0] != "@":
            raise bad_line(rule.name, first, f"a FASTQ record starts with '@', not {title[:30]!r}")
        record += 1
        number = first
        letters = ""
        owed = 0
        for number, text in rest:
            if number == first:
                raise _long_line(rule, number)
            if text[0] == "+":
                break
            if text[0] == "@":
                raise broken("cut short: it has no '+' line")
            if len(letters) > CHUNK:
                yield Piece(title[1:], letters, is_last=False)
                owed += len(letters)
                letters = ""
            letters += rule.letters(number, text)
        else:
            raise broken("cut short: it has no qualities")
        owed += len(letters)
        while owed > 0 and (line := next(rest, None)):
            number = line.number
            owed -= len(line.text)
        if owed:
            raise broken("cut short or malformed: its letters and qualities differ in number")
        yield Piece(title[1:], letters)


def plain(lines: Iterable[Line], rule: SequenceRule) -> Iterator[Piece]:
    """One read a line, with no name."""
    last = 0
    for number, text in lines:
        if number == last:
            raise bad_line(rule.name, number, f"write a read of over {CHUNK:,} letters as FASTA")
        if text[0] not in "#;":
            yield Piece("", rule.letters(number, text))
        last = number


def whole_reads(pieces: Iterable[Piece], name: str) -> Iterator[Read]:
    held = ""
    for title, letters, is_last, copies in pieces:
        held += letters
        if len(held) > MAX_LENGTH + CHUNK:
            raise InputError(
                f"{name} has a record, {title[:40]!r}, past the limit of {MAX_LENGTH:,} letters "
                "for one read"
            )
        if is_last:
            yield Read(title, held, copies)
            held = ""


def in_pieces(parts: Iterable[Reads | Piece]) -> Iterator[Piece]:
    for part in parts:
        if isinstance(part, Reads):
            yield from map(Piece, part.names, part.letters, repeat(True), part.copies)
        else:
            yield part


def in_batches(parts: Iterable[Reads | Piece], name: str) -> Iterator[Reads]:
    """A reader gives all its batches before any piece."""
    rest = iter(parts)
    for part in rest:
        if isinstance(part, Reads):
            yield part
        else:
            yield from batched(whole_reads(in_pieces(chain([part], rest)), name))
