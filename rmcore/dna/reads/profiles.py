"""The profile of what some files hold: reads, or tables of counts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice

import numpy as np

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.dna.batches import Weighted
from rmcore.dna.layout import find_molecule
from rmcore.dna.reads import count_tables, records
from rmcore.dna.reads.folders import read_files
from rmcore.dna.reads.formats import Reading, open_input
from rmcore.dna.reads.records import Piece
from rmcore.dna.reads.tally import oriented_tally, tally
from rmcore.errors import InputError
from rmcore.io.columns import Choice
from rmcore.io.progress import Progress
from rmcore.io.text import Source, name_of
from rmcore.orders.grams import Profile, Size
from rmcore.orders.letters import UNKNOWN, letter_codes
from rmcore.orders.models import model_notes
from rmcore.shown import Shown


@dataclass(frozen=True)
class Counted(Shown):
    """What `profile_files` found.

    Attributes:
        profile: The count of each gram, by index.
        reads: The records that were counted.
        notes: Anything about the input that the reader should know.
        skipped_letters: Letters such as N, which no counted gram covers.
        size: The alphabet and the window, or the model.
        forbidden: In a model, the count of each gram that was seen and is not allowed, by its text.
            Such a gram has 0 in `profile`.
    """

    profile: Profile
    reads: int
    notes: tuple[str, ...]
    skipped_letters: int = 0
    size: Size = field(default=Size(4, 2), compare=False)
    forbidden: dict[str, int] = field(default_factory=dict, repr=False, hash=False)

    def _groups(self) -> list[list[str]]:
        rising = sorted(self.size.ranked, key=self.profile.__getitem__)
        groups = groupby(rising, self.profile.__getitem__)
        return [list(map(self.size.spell, group)) for _, group in groups]

    @property
    def order(self) -> list[str]:
        """The grams from least to most frequent. Tied ones come in the order of their indices."""
        return [gram for group in self._groups() for gram in group]

    @property
    def ties(self) -> list[list[str]]:
        """Each set of grams that share a count."""
        return [group for group in self._groups() if len(group) > 1]

    def __str__(self) -> str:
        lines = [f"{self.size.spell(gram)} {count}" for gram, count in enumerate(self.profile)]
        return "\n".join([*lines, "Order: " + "<".join(map("=".join, self._groups()))])


class _Texts:
    """Turns records into texts that together hold each of their grams once, and keeps totals."""

    def __init__(self, size: Size, circular: bool, molecule: int | None) -> None:
        self._overlap = size.l - 1
        self._circular = circular
        self._molecule = molecule
        self._known = bytes(at for at, value in enumerate(letter_codes(size)) if value != UNKNOWN)
        self.reads = self.skipped = 0
        self.are_dereplicated = False
        self.molecules: set[tuple[str, int] | None] = set()

    def of(self, pieces: Iterable[Piece], name: str) -> Iterator[Weighted]:
        start = ""
        carried = ""
        in_name = find_molecule(name)
        for title, letters, is_last, copies in pieces:
            found = find_molecule(title) or in_name
            if self._molecule is not None and (not found or found[1] != self._molecule):
                continue
            self.skipped += copies * len(letters.encode().translate(None, self._known))
            text = carried + letters
            start = start + letters[: self._overlap - len(start)]
            if is_last:
                closing = (start * self._overlap)[: self._overlap] if self._circular else ""
                yield text + closing, copies
                self.molecules.add(found)
                self.reads += copies
                self.are_dereplicated |= ";size=" in title
                start = ""
                carried = ""
            else:
                yield text, copies
                carried = text[len(text) - self._overlap :]


@typed
def profile_files(
    size: Size,
    sources: Iterable[Source] | Source,
    *,
    orient: bool = False,
    circular: bool = False,
    molecule: int | None = None,
    format: str | None = None,
    column: Choice = None,
    progress: Progress | None = None,
) -> Counted:
    """Add up the gram counts of some files, in bounded memory.

    Args:
        size: The alphabet and the window, or a `Model`. A folded one takes reads from both strands,
            and tables whether they are folded or not.
        sources: Files of reads or of counts, folders of read files, or "-" for standard input.
        orient: Turn the reads of one molecule to the strand that most are on.
        circular: Close each record into a circle.
        molecule: Count only the reads whose names hold this molecule's number.
        format: "fasta", "fastq", "csv", "lines" or "table". By default it is recognised.
        column: In a table with several that could be meant, the name or the number, from 1, of the
            one to use. A list can give one for the k-mers and one for the counts.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The counts, with the number of reads and of skipped letters.

    Raises:
        InputError: A file cannot be read without guessing. The message names its line.
    """
    total = np.zeros(size.grams, np.int64)
    if orient and size.fold:
        raise InputError("folded counts are the same on both strands; give --fold or --orient")
    notes = model_notes(size)
    reading = Reading(notes, size, format, column, progress)
    texts = _Texts(size, circular, molecule)

    def chosen() -> Iterator[Weighted]:
        for source in read_files(sources, notes):
            name = name_of(source)
            with open_input(source, reading) as opened:
                if opened.counts is None:
                    pieces = opened.pieces
                    if orient:
                        reads = records.whole_reads(pieces, name)
                        pieces = (Piece(one.name, one.letters, True, one.copies) for one in reads)
                    yield from texts.of(pieces, name)
                elif orient or circular or molecule is not None:
                    raise InputError(f"{name} is a table of counts, with no reads to pick or turn")
                else:
                    counts, doubts = count_tables.parse_table(size, opened.counts, reading.column)
                    total[:] += counts
                    notes[:0] = doubts

    counted = (oriented_tally if orient else tally)(size, chosen())
    total += size.folded(counted)
    if not total.any():
        where = "" if molecule is None else f" for molecule {molecule}"
        raise InputError(f"the input has no gram of {size.l} letters from {size.letters}{where}")
    if (mixed := len(texts.molecules)) > 1:
        notes.append(f"The reads of {mixed:,} molecules are added up; --molecule N picks one.")
    if texts.are_dereplicated:
        notes.append("Some names give a size, as dereplicated reads do. Each was counted once.")
    if texts.skipped:
        notes.append(
            f"Letters skipped, as N or another code outside {size.letters}: {texts.skipped:,}. "
            "No gram that has one is counted."
        )
    forbidden = _take_forbidden(size, total)
    if forbidden:
        named = ", ".join(f"{gram} {count:,}" for gram, count in islice(forbidden.items(), 12))
        more = f" and {len(forbidden) - 12:,} more" if len(forbidden) > 12 else ""
        notes.append(f"Forbidden grams were seen, and are left out of the order: {named}{more}")
    return Counted(tuple(total.tolist()), texts.reads, tuple(notes), texts.skipped, size, forbidden)


def _take_forbidden(size: Size, counts: Array) -> dict[str, int]:
    """Set the counts of the grams that are not allowed to 0, and return those that were not."""
    ranked = set(size.ranked)
    used = np.flatnonzero(counts).tolist()
    barred = [gram for gram in used if ranked.isdisjoint(size.strands_of(gram))]
    listed = (gram for gram in barred if gram == size.strands_of(gram)[0])
    seen = {size.spell(gram): int(counts[gram]) for gram in listed}
    counts[barred] = 0
    return seen
