"""Tables of k-mer counts, from Jellyfish, KMC or a spreadsheet. None records how it was made."""

import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from itertools import chain

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.reads.sheets import cells_of, delimiter_of
from rmcore.dna.reads.tally import mirror
from rmcore.errors import InputError
from rmcore.io.titles import Line, bad_line, is_comment, skipped, split_titles
from rmcore.orders.grams import DIGITS, Size

_LONGEST_LINE = 1000
_COUNT = re.compile(r"(?i)(k-?mer[ _]?|raw[ _])?counts?|n|occurrences|abundance|multiplicity")
_KMER = re.compile(r"(?i)(k|l|[0-9]+)-?(mers?|grams?)|grams?|word|seq(uence)?")
_TOTAL = re.compile(r"""(?i)[\s,;"]*+(grand )?(total|sum)\b""")
_CAPS = (255, 65535)
_CELL = re.compile(r"""[^\s,;"'|]+""")
_LIKE_A_ROW = re.compile(r'(?!,?0,1$)(\S+ +|.+[,;\t])"?[0-9]+"?[,;]*')
_GROUPED = re.compile(r"(?<![\w.])[0-9]{1,3}([.,' ][0-9]{3})+(?![0-9eE])")
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{0,20})?([eE]\+?[0-9]{1,2})?")


def _kmer_place(size: Size, cells: list[str]) -> int | None:
    """The cell that holds a k-mer, after any row number or count."""
    if size.q in (3, 4):
        for place, cell in enumerate(cells[:2]):
            if re.fullmatch("(?i)[ACGTUN]+", cell) and (
                not place or cells[0].lstrip("#").isdecimal()
            ):
                return place
    spelt = cells and len(cells[0]) == size.l and set(cells[0].lower()) <= set(DIGITS[: size.q])
    return 0 if spelt else None


def is_row(size: Size, text: str) -> bool:
    """Whether a line is meant as a k-mer and its count, however badly."""
    cells = _CELL.findall(text[:_LONGEST_LINE])
    if is_comment(text) or len(cells) < 2 or cells == [str(n) for n in range(len(cells))]:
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


def _joined(lines: Iterable[Line]) -> Iterator[Line]:
    """The lines that have a cell. Jellyfish's two lines become one."""
    rest = (line for line in lines if _CELL.search(line.text) and not is_comment(line.text))
    for line in rest:
        if line.text.startswith(">"):
            yield Line(line.number, f"{next(rest, Line(0, '')).text} {line.text[1:]}")
        else:
            yield line


def _split(text: str, header: str) -> list[str]:
    delimiter = delimiter_of(header)
    return cells_of(text, delimiter) if delimiter in header else text.split()


def named_columns(header: str) -> tuple[int, int] | None:
    """The places of the k-mer and of the count, if a header names one of each."""
    names = _split(header[:_LONGEST_LINE], header)
    kmers, counts = (
        [at for at, one in enumerate(names) if kind.fullmatch(one)] for kind in (_KMER, _COUNT)
    )
    return (kmers[0], counts[0]) if len(kmers) == len(counts) == 1 else None


def _picker(header: str) -> Callable[[str], str]:
    """What cuts a row down to its k-mer and its count, if the header names them among others."""
    names = _split(header, header)
    columns = named_columns(header)
    if columns is None or sum(map(bool, names)) < 3:
        return lambda text: text
    kmer, count = columns

    def pick(text: str) -> str:
        cells = _split(text, header)
        if any(cells[len(names) :]) or len(cells) <= max(kmer, count):
            raise InputError(f"the row has {len(cells)} cells, and the header has {len(names)}")
        return f"{cells[kmer]} {cells[count]}"

    return pick


def _starts_the_table(size: Size, text: str) -> bool:
    first = _CELL.findall(text[:_LONGEST_LINE])[:1]
    is_gram = _kmer_place(size, first) == 0 and len(first[0]) == size.l and first[0].isalpha()
    return is_gram or is_row(size, text) or bool(named_columns(text))


def _is_summary(text: str, counts: dict[int, int]) -> bool:
    """Whether this is the last line that `profile` prints, or a total, which must be right."""
    if _TOTAL.match(text) and (total := sum(counts.values())) not in map(
        _whole, _CELL.findall(text)
    ):
        raise InputError(f"the rows above add up to {total}, and not to this total")
    return bool(_TOTAL.match(text)) or text.startswith("Order: ")


def parse_table(size: Size, lines: Iterable[Line], name: str) -> tuple[Array, list[str]]:
    """The counts, and notes on the lines that went unused and on any doubts."""
    titles, rows = split_titles(_joined(lines), partial(_starts_the_table, size))
    first = next(rows, None)
    if first and named_columns(first.text):
        titles.append(first)
        first = next(rows, None)
        while (
            first and not _starts_the_table(size, first.text) and not re.search("[0-9]", first.text)
        ):
            titles.append(first)  # units, or the rule under a header
            first = next(rows, None)
    rows = chain([first] if first else [], rows)
    pick = _picker(next((line.text for line in titles if named_columns(line.text)), ""))
    notes = skipped(name, titles)
    listed: dict[int, int] = {}
    for line in rows:
        try:
            if len(line.text) > _LONGEST_LINE and not line.text.startswith("Order: "):
                raise InputError(f"a row of a table may have up to {_LONGEST_LINE:,} characters")
            if _is_summary(line.text, listed):
                notes += skipped(name, [line], "a summary")
                continue
            gram, count = _row(size, pick(line.text))
            if gram in listed:
                raise InputError(f"the table lists {size.spell(gram)} twice")
        except InputError as error:
            raise bad_line(name, line.number, str(error)) from None
        listed[gram] = count
    if not listed:
        raise InputError(f"{name} has no row with a k-mer and its count")
    if titles and len(listed) < len(size.ranked):
        number, text = titles[-1]
        if _LIKE_A_ROW.fullmatch(text.strip()[:_LONGEST_LINE]):
            cause = f"{text[:40]!r} may be a damaged row. If it is a title, start it with #"
            raise bad_line(name, number, cause)
    counts = np.zeros(size.grams, np.int64)
    counts[list(listed)] = list(listed.values())
    if len(listed) < len(size.ranked) and 1 not in counts:
        notes.insert(0, f"{name} lacks some k-mers. KMC drops those seen once, unless given -ci1.")
    return counts, _doubts(size, counts, name) + notes


def _is_folded(size: Size, counts: Array) -> bool:
    """Whether no k-mer comes with its reverse complement, in a way that chance would not give.

    A counter keeps the first of each pair in the order ACGT or ACTG, or it picks by a hash.
    """
    grams, flip = np.arange(size.grams), mirror(size.l)
    present = (counts > 0) & (grams != flip)
    if present.sum() < 2 or (present & present[flip]).any():
        return False
    low_bits = int("01" * size.l, 2)
    in_actg = grams ^ ((grams >> 1) & low_bits)  # each gram's index, with G and T swapped
    is_ordered = any((place < place[flip])[present].all() for place in (grams, in_actg))
    has_most_pairs = present.sum() >= 0.45 * (grams != flip).sum()  # nine in ten
    return is_ordered or bool(size.l > 1 and has_most_pairs)


def _doubts(size: Size, counts: Array, name: str) -> list[str]:
    """A table that has lost the order is refused."""
    faults = []
    top = int(counts.max())
    tops = np.flatnonzero(counts == top)
    at_top = len(np.unique(np.minimum(tops, mirror(size.l)[tops])) if size.fold else tops)
    if size.q == 4 and not size.fold and _is_folded(size, counts):
        faults.append(
            "is folded: each k-mer has been added to its reverse complement (give --fold for the "
            "folded order; or count with Jellyfish without -C, with KMC's -b, or with meryl's "
            "count-forward)"
        )
    if top in _CAPS and at_top > 1:
        faults.append(f"is capped: several counts stop at {top} (give KMC -cs1000000000)")
    if faults:
        raise InputError(f"the table {name} {', and '.join(faults)}, so the order is lost")
    if top in _CAPS or (top > 1 and at_top > 1):
        shared = f", and {at_top} k-mers have it" if at_top > 1 else ""
        return [f"The top count in {name} is {top}{shared}. It may be a cap: KMC's -cs raises it."]
    return []
