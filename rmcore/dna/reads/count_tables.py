"""Tables of k-mer counts, from Jellyfish, KMC or a spreadsheet. None records how it was made."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.reads.folding import folded_table, has_one_of_each_pair
from rmcore.dna.reads.sheets import SEQUENCES
from rmcore.errors import InputError
from rmcore.io import columns
from rmcore.io.cells import TOTAL, whole_count
from rmcore.io.columns import Choice, Role
from rmcore.io.lines import Line, bad_line
from rmcore.io.tables import NUMBER as LIKE_A_NUMBER
from rmcore.io.tables import Row, Subject, Table
from rmcore.orders.grams import DIGITS, Size

_COUNT = re.compile(r"(?i)((k-?mer|raw|read)[ _]?)?counts?|occurrences|abundance|multiplicity")
_KMER = re.compile(r"(?i)(k|l|[0-9]+)-?(mers?|grams?)|grams?|word|(di|tri|tetra)nucleotides?")
_KMER_OR_SEQUENCE = re.compile(f"{_KMER.pattern}|seq(uence)?")
_CAPS = (255, 65535)
_LONGEST_GRAM = 7  # letters, at q = 3
_LETTERS = re.compile("(?i)[ACGTUN]+")
_LIKE_A_ROW = re.compile(r'(?!,?0,1$)(\S+ +|.+[,;\t])"?[0-9]+"?[,;]*')
_GROUPED = re.compile(r"[0-9]{1,3}([.,' ][0-9]{3})+")
COUNTS = Role("counts", _COUNT, LIKE_A_NUMBER.fullmatch)


def _in_digits(size: Size, cell: str) -> bool:
    return len(cell) == size.l and set(cell.lower()) <= set(DIGITS[: size.q])


def _is_record(size: Size, cells: list[str]) -> bool:
    """A k-mer and a number; or a gram whose count is missing, or is no number."""
    filled = [cell for cell in cells if cell]
    if not filled or filled == [str(n) for n in range(len(filled))]:  # pandas' header
        return False
    is_kmer = [
        bool(size.q in (3, 4) and _LETTERS.fullmatch(one)) or _in_digits(size, one)
        for one in filled
    ]
    is_number = [bool(COUNTS.fits(cell)) for cell in filled]
    if is_kmer[0] and len(filled) <= 2 and len(filled[0]) == size.l and filled[0].isalpha():
        return len(cells) > 1
    has_both = any(is_kmer[at] and sum(is_number) > is_number[at] for at in range(len(filled)))
    # Among words, as in a title, only a k-mer of the right length counts.
    is_bare = all(map(bool.__or__, is_kmer, is_number))
    return has_both and (
        is_bare
        or any(
            len(one) >= size.l
            for one, flag in zip(filled, is_kmer, strict=True)
            if flag and one.isalpha()
        )
    )


def subject(size: Size) -> Subject:
    heading = re.compile(f"{_KMER_OR_SEQUENCE.pattern}|{_COUNT.pattern.removeprefix('(?i)')}")
    return Subject(heading, partial(_is_record, size))


def _kmers(size: Size, table: Table) -> Role:
    """Digits spell k-mers only where no column has letters."""
    lettered = Role("k-mers", _KMER_OR_SEQUENCE, _LETTERS.fullmatch)
    if size.q in (3, 4) and columns.fitting(table, lettered):
        return lettered
    return lettered._replace(fits=partial(_in_digits, size))


def holds_counts(size: Size, table: Table) -> bool:
    """Whether a table gives counts, and is not a sheet of reads. In doubt it does."""
    kmers = _kmers(size, table)
    if columns.headed(table, COUNTS) or columns.headed(table, kmers._replace(heading=_KMER)):
        return True
    numbers = columns.fitting(table, COUNTS)
    places = columns.headed(table, kmers) or columns.fitting(table, kmers)
    lengths = [len(row.cell(place)) for place in places for row in table.sample]
    if 2 * lengths.count(size.l) >= len(table.sample):
        return bool(numbers) or not columns.headed(table, SEQUENCES)
    are_reads = columns.headed(table, SEQUENCES) and max(lengths, default=0) > _LONGEST_GRAM
    return not are_reads and not all(columns.is_numbering(table, place) for place in numbers)


def joined_dump(lines: Iterable[Line]) -> Iterator[Line]:
    """Jellyfish writes a count and its k-mer on two lines, and here they become one."""
    rest = (line for line in lines if line.text.strip()[:1] not in "#;")
    for line in rest:
        if line.text.startswith(">"):
            yield Line(line.number, f"{next(rest, Line(0, '')).text} {line.text[1:]}")
        else:
            yield line


def _whole(text: str) -> int | None:
    """Rounding can change the order, so a count that may be rounded is none."""
    count = whole_count(text)
    return None if count is None or count.may_be_rounded else count.value


def _entry(size: Size, word: str, number: str) -> tuple[int, int]:
    if _GROUPED.fullmatch(number):
        raise InputError(
            f"the count {number!r} is ambiguous; write whole numbers with no separators"
        )
    count = _whole(number)
    if count is None or not word.isalnum():
        row = f"{word} {number}".strip()
        raise InputError(f"{row[:40]!r} is not a k-mer and its count, as one whole number")
    if len(word) != size.l:
        raise InputError(
            f"the table counts {len(word)}-mers, and l is {size.l}. If each row is one read, give "
            "--format csv; and to weigh the reads by their counts, --column too"
        )
    return size.index(word.upper().replace("U", "T") if size.q == 4 else word.lower()), count


def _is_summary(row: Row, count: str, counts: dict[int, int]) -> bool:
    """Whether this is the last line that `profile` prints, or a total, which must be right."""
    is_total = any(map(TOTAL.match, row.cells))
    if is_total and _whole(count) != (total := sum(counts.values())):
        raise InputError(f"the rows above add up to {total}, and not to this total")
    return is_total or row.cells[0].startswith("Order:")


def _unlike_kmers(table: Table, kmers: Role) -> list[int]:
    """Counts can look like k-mers in digits. They seldom do so in every row, as k-mers must."""
    places = columns.fitting(table, kmers)
    rows = [row for row in table.sample if table.subject.is_record(row.cells)]
    flawed = [place for place in places if not all(kmers.fits(row.cell(place)) for row in rows)]
    are_numbers = set(flawed) <= set(columns.fitting(table, COUNTS))
    return flawed if are_numbers and flawed != places else []


def _places(size: Size, table: Table, column: Choice) -> dict[int, Role]:
    """A column that the user names holds the k-mers if it fits them, and otherwise the counts."""
    kmers = _kmers(size, table)
    chosen = columns.chosen_places(table, column)
    of_kmers = [place for place in chosen if place in columns.fitting(table, kmers)][:1]
    of_counts = [place for place in chosen if place not in of_kmers]
    kmer = columns.pick(table, kmers, of_kmers, taken=[*of_counts, *_unlike_kmers(table, kmers)])
    return {kmer: kmers, columns.pick(table, COUNTS, of_counts, taken=[kmer]): COUNTS}


def parse_table(size: Size, table: Table, column: Choice = None) -> tuple[Array, list[str]]:
    """The counts, folded if the model is; and any doubts about them."""
    name = table.name
    if not table.sample:
        raise InputError(f"{name} has no row with a k-mer and its count")
    used = _places(size, table, column)
    columns.say_used(table, used)
    kmer_at, count_at = used
    listed: dict[int, int] = {}
    is_our_folded = False  # whether `profile --fold` printed it
    for row in columns.checked_rows(table, used.values()):
        text = table.separator.join(row.cells)
        has_a_kmer = len(row.cell(kmer_at)) == size.l and _LETTERS.fullmatch(row.cell(kmer_at))
        if not (
            listed or has_a_kmer or re.search("[0-9]", text) or table.subject.is_record(row.cells)
        ):
            table.pass_over(Line(row.number, text), "units, or a rule under the header")
            continue
        try:
            is_said_elsewhere = TOTAL.match(row.cell(count_at)) or not row.cell(count_at)
            total = row.cells[-1] if is_said_elsewhere else row.cell(count_at)
            if not _LETTERS.fullmatch(row.cell(kmer_at)) and _is_summary(row, total, listed):
                table.pass_over(Line(row.number, text), "a summary")
                is_our_folded |= len(re.findall("[<=]", text)) + 1 == len(size.ranked)
                continue
            gram, count = _entry(size, row.cell(kmer_at), row.cell(count_at))
            if gram in listed:
                raise InputError(f"the table lists {size.spell(gram)} twice")
        except InputError as error:
            raise bad_line(name, row.number, str(error)) from None
        listed[gram] = count
    if not listed:
        raise InputError(f"{name} has no row with a k-mer and its count")
    if table.titles and len(listed) < len(size.ranked):
        number, text = table.titles[-1]
        if _LIKE_A_ROW.fullmatch(text.strip()[:1000]):
            cause = f"{text[:40]!r} may be a damaged row. If it is a title, start it with #"
            raise bad_line(name, number, cause)
    notes = []
    counts = np.zeros(size.grams, np.int64)
    counts[list(listed)] = list(listed.values())
    if len(listed) < len(size.ranked) and 1 not in counts:
        notes.append(f"{name} lacks some k-mers. KMC drops those seen once, unless given -ci1.")
    notes = _doubts(size, counts, name) + notes
    if not size.fold:
        return counts, notes
    folded, reading = folded_table(size, counts, is_our_folded)
    return folded, [*notes, f"{name} {reading}."]


def _doubts(size: Size, counts: Array, name: str) -> list[str]:
    """A table that has lost the order is refused."""
    faults = []
    top = int(counts.max())
    tops = np.flatnonzero(counts == top)
    at_top = len(set(map(size.strands_of, tops.tolist())))
    if size.q == 4 and not size.fold and has_one_of_each_pair(size, counts):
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
