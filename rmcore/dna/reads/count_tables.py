"""Tables of k-mer counts, from Jellyfish, KMC or a spreadsheet. None records how it was made."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.reads.lines import Line, bad_line
from rmcore.dna.reads.tally import mirror
from rmcore.errors import InputError
from rmcore.orders.grams import DIGITS, Size

PREAMBLE = 20  # the most lines of titles and headers
_CAPS = (255, 65535)
_CELL = re.compile(r"""[^\s,;"'|]+""")
_LIKE_A_ROW = re.compile(r'(?!,?0,1$)(\S+ +|.+[,;\t])"?[0-9]+"?[,;]*')
_GROUPED = re.compile(r"(?<![\w.])[0-9]{1,3}([.,' ][0-9]{3})+(?![0-9eE])")
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{0,20})?([eE]\+?[0-9]{1,2})?")


def _kmer_place(size: Size, cells: list[str]) -> int | None:
    """The cell that holds a k-mer, after any row number or count."""
    if size.q in (3, 4):
        for place, cell in enumerate(cells[:2]):
            if re.fullmatch("(?i)[ACGTUN]+", cell) and (not place or cells[0].isdecimal()):
                return place
    spelt = cells and len(cells[0]) == size.l and set(cells[0].lower()) <= set(DIGITS[: size.q])
    return 0 if spelt else None


def is_row(size: Size, text: str) -> bool:
    """Whether a line is meant as a k-mer and its count, however badly."""
    cells = _CELL.findall(text[:1000])
    if text[0] == "#" or len(cells) < 2 or cells == [str(n) for n in range(len(cells))]:
        return False
    counted = len(cells) == 2 and cells[1].isdecimal() and len(cells[0]) == size.l
    place = _kmer_place(size, cells)
    return counted or (place is not None and (place > 0 or cells[1][0] in "+-.0123456789"))


def _whole(text: str) -> int | None:
    """A count that is written to its last digit: 12, 12.0 and 1.2e1, but not 1.2e6."""
    if not _NUMBER.fullmatch(text):
        return None
    value = Decimal(text)
    rounded = int(value.as_tuple().exponent) > 0
    return None if rounded or value >= 10**15 or value != int(value) else int(value)


def _row(size: Size, text: str) -> tuple[int, int]:
    cells = _CELL.findall(text)
    place = _kmer_place(size, cells)
    numbers = [] if place is None else cells[place + 1 :] or cells[:place]
    after = text.partition(cells[place])[2] if place is not None else ""
    if grouped := _GROUPED.search(after):
        raise InputError(
            f"the count {grouped[0]!r} is ambiguous; write whole numbers with no separators"
        )
    alone = numbers and not any(map(str.isdigit, "".join(numbers[1:])))  # the rest is a note
    count = _whole(numbers[0]) if alone else None
    if place is None or count is None:
        raise InputError(f"{text[:40]!r} is not a k-mer and its count, as one whole number")
    kmer = cells[place].upper().replace("U", "T") if size.q == 4 else cells[place].lower()
    if len(kmer) != size.l:
        raise InputError(f"the table counts {len(kmer)}-mers, and l is {size.l}")
    return size.index(kmer), count


def _rows(size: Size, lines: Iterable[Line], titles: list[Line]) -> Iterator[Line]:
    """The lines that should each be a row, after the `titles`. Jellyfish's two lines become one."""
    rest, started = (line for line in lines if line[1][0] != "#" and _CELL.search(line[1])), False
    for seen, (number, text) in enumerate(rest):
        if text[0] == ">":
            text = f"{next(rest, (0, ''))[1]} {text[1:]}"
            started = True
        first = _CELL.findall(text)[:1]
        gram_first = _kmer_place(size, first) == 0 and len(first[0]) == size.l
        if (
            started := started
            or (gram_first and first[0].isalpha())
            or seen >= PREAMBLE
            or is_row(size, text)
        ):
            yield number, text
        else:
            titles.append((number, text))


def parse_table(size: Size, lines: Iterable[Line], name: str) -> tuple[Array, list[str]]:
    """The counts, and any doubts about them."""
    counts = np.zeros(size.grams, np.int64)
    listed = set()
    titles = list[Line]()
    for number, text in _rows(size, lines, titles):
        try:
            gram, count = _row(size, text)
        except InputError as error:
            raise bad_line(name, number, str(error)) from None
        if gram in listed:
            raise bad_line(name, number, f"the table lists {size.spell(gram)} twice")
        counts[gram] = count
        listed.add(gram)
    if not listed:
        raise InputError(f"{name} has no row with a k-mer and its count")
    if titles and len(listed) < size.grams and _LIKE_A_ROW.fullmatch(titles[-1][1][:1000]):
        cause = f"{titles[-1][1][:40]!r} may be a damaged row. If it is a title, start it with #"
        raise bad_line(name, titles[-1][0], cause)
    notes = _doubts(size, counts, name)
    if len(listed) < size.grams and 1 not in counts:
        notes.append(f"{name} lacks some k-mers. KMC drops those seen once, unless given -ci1.")
    return counts, notes


def _doubts(size: Size, counts: Array, name: str) -> list[str]:
    """A table that has lost the order is refused."""
    faults = []
    top = int(counts.max())
    if size.q == 4:
        sides = np.sign(np.arange(size.grams) - mirror(size.l))[counts > 0]
        if (sides < 0).sum() >= 2 and not (sides > 0).any():
            faults.append(
                "is folded: each k-mer has been added to its reverse complement (count with "
                "Jellyfish without -C, or with KMC's -b)"
            )
    if top in _CAPS and (counts == top).sum() > 1:
        faults.append(f"is capped: several counts stop at {top} (give KMC -cs1000000000)")
    if faults:
        raise InputError(f"the table {name} {', and '.join(faults)}, so the order is lost")
    capped = f"The top count in {name} is {top}, which may be a cap: KMC's -cs raises it."
    return [capped] if top in _CAPS else []
