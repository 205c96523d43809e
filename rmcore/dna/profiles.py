"""The profile of what some files hold: reads, or tables of counts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from rmcore.dna import count_tables
from rmcore.dna.layout import find_molecule
from rmcore.dna.reads import clean_lines, parse_reads
from rmcore.dna.tally import oriented_tally, tally
from rmcore.errors import InputError
from rmcore.grams import Profile, Size
from rmcore.text import Source, name_of


@dataclass(frozen=True)
class Counted:
    profile: Profile
    reads: int
    notes: tuple[str, ...]


def profile_files(
    size: Size,
    sources: Iterable[Source],
    *,
    orient: bool = False,
    circular: bool = False,
    molecule: int | None = None,
) -> Counted:
    """Add up the files' counts. With `molecule`, only that molecule's reads count."""
    total, notes, seen, reads = np.zeros(size.grams, np.int64), [], set(), 0

    def chosen() -> Iterator[str]:
        nonlocal total, reads
        for source in sources:
            lines, name = clean_lines(source), name_of(source)
            head = list(islice(lines, 200))
            if count_tables.is_table(head, size.l):
                if orient or circular or molecule is not None:
                    raise InputError(f"{name} is a table of counts, with no reads to pick or turn")
                counts, doubts = count_tables.parse_table(size, chain(head, lines), name)
                total += counts
                notes.extend(doubts)
                continue
            for title, letters in parse_reads(chain(head, lines), name):
                found = find_molecule(title) or find_molecule(name)
                if molecule is None or (found and found[1] == molecule):
                    seen.add(found)
                    reads += 1
                    yield letters + (letters * size.l)[: size.l - 1] if circular else letters

    counted = oriented_tally(size, list(chosen())) if orient else tally(size, chosen())
    total += counted
    if not total.any():
        where = "" if molecule is None else f" for molecule {molecule}"
        raise InputError(f"the input has no gram of {size.l} letters from {size.letters}{where}")
    if len(seen) > 1:
        notes.append(f"The reads of {len(seen):,} molecules are added up; --molecule N picks one.")
    return Counted(tuple(total.tolist()), reads, tuple(notes))
