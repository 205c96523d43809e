"""Reading FASTA, FASTQ, order sheets and plain lines, with one strict rule for a sequence."""

import csv
from collections.abc import Callable, Iterable, Iterator

from rmcore.dna.reads.lines import CHUNK, Line, bad_line
from rmcore.dna.strings.tours import MAX_LENGTH
from rmcore.errors import InputError
from rmcore.orders.grams import DIGITS

DNA = "ACGTUNRYSWKMBDHV"  # with IUPAC's codes for a letter that is not certain

Piece = tuple[str, str, bool]  # a record's name, some of its letters, and whether those end it
_CAUSES = {
    ">": "a name has been joined to a sequence, as when a file lacks its last line break",
    "@": "FASTQ has been joined to FASTA",
    "-.": "remove the gaps of an alignment",
    "0123456789": "remove any position numbers",
    "EFILPQZJO*": "this looks like a protein, or like text",
}


class Rule:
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


def _long_line(rule: Rule, number: int) -> InputError:
    return bad_line(rule.name, number, f"only a sequence may pass {CHUNK:,} characters in a line")


def fasta(lines: Iterable[Line], rule: Rule) -> Iterator[Piece]:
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
                yield title, "".join(parts), False
                parts, held = [], 0
        elif text[0] == ">":
            if title is not None:
                yield title, "".join(parts), True
            title = text[1:]
            parts = []
            held = 0
    if title is not None:
        yield title, "".join(parts), True


def fastq(lines: Iterable[Line], rule: Rule) -> Iterator[Piece]:
    """Lines may be wrapped. The qualities end where there are as many as there are letters."""
    rest = iter(lines)
    record = 0

    def broken(cause: str) -> InputError:
        return InputError(f"{rule.name}, record {record}, is {cause} (line {number})")

    for first, title in rest:
        if title[0] in "#;":
            continue
        if title[0] != "@":
            raise bad_line(rule.name, first, f"a FASTQ record starts with '@', not {title[:30]!r}")
        record = record + 1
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
                yield title[1:], letters, False
                letters, owed = "", owed + len(letters)
            letters += rule.letters(number, text)
        else:
            raise broken("cut short: it has no qualities")
        owed += len(letters)
        while owed > 0 and (line := next(rest, None)):
            number = line[0]
            owed = owed - len(line[1])
        if owed:
            raise broken("cut short or malformed: its letters and qualities differ in number")
        yield title[1:], letters, True


def plain(lines: Iterable[Line], rule: Rule) -> Iterator[Piece]:
    """One read a line, with no name."""
    last = 0
    for number, text in lines:
        if number == last:
            raise bad_line(rule.name, number, f"write a read of over {CHUNK:,} letters as FASTA")
        if text[0] not in "#;":
            yield "", rule.letters(number, text), True
        last = number


def _cells(text: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter))]
    except csv.Error:  # a cell past the module's limit
        return [cell.strip('" ') for cell in text.split(delimiter)]


def sequence_column(text: str) -> tuple[int, str] | None:
    """Where an order sheet with this header has its sequences, and its delimiter."""
    delimiter = next((mark for mark in "\t;," if mark in text), ",")
    cells = [cell.lower() for cell in _cells(text[:1000], delimiter)]
    return (cells.index("sequence"), delimiter) if "sequence" in cells else None


def sheet(lines: Iterable[Line], rule: Rule) -> Iterator[Piece]:
    """CSV with a column that is headed "sequence". The other cells are the name."""
    header, last = None, 0
    for number, text in lines:
        if number == last:
            raise bad_line(rule.name, number, f"write a read of over {CHUNK:,} letters as FASTA")
        last = number
        if header is None:
            header = sequence_column(text)
        elif text[0] != "#" and any(cells := _cells(text, header[1])):
            if header[0] >= len(cells):
                raise bad_line(rule.name, number, "the row has no sequence")
            letters = rule.letters(number, cells.pop(header[0]))
            yield " ".join(cells), letters, True
    if header is None:
        raise InputError(f"{rule.name} has no column that is headed 'sequence'")


PARSERS: dict[str, Callable[[Iterable[Line], Rule], Iterator[Piece]]] = {
    "fasta": fasta,
    "fastq": fastq,
    "csv": sheet,
    "lines": plain,
}


def whole_reads(pieces: Iterable[Piece], name: str) -> Iterator[tuple[str, str]]:
    """Each record's name and all its letters."""
    held = ""
    for title, letters, ends in pieces:
        held += letters
        if len(held) > MAX_LENGTH + CHUNK:
            raise InputError(
                f"{name} has a record, {title[:40]!r}, past the limit of {MAX_LENGTH:,} letters "
                "for one read"
            )
        if ends:
            yield title, held
            held = ""
