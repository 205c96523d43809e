"""`fit`: from files of reads and their reference to a channel, which is then checked."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from rmcore.arguments import typed
from rmcore.channel import count_error, stored
from rmcore.channel.fitted import CONTEXT, FittedChannel
from rmcore.channel.fitting import (
    Aligned,
    Tallies,
    add_alignments,
    chances_from,
    errors_by_context,
    rates_in,
)
from rmcore.dna.batches import Packed
from rmcore.dna.controls.findings import Fitted
from rmcore.dna.reads import seeds
from rmcore.dna.reads.folders import read_files
from rmcore.dna.reads.formats import Reading, read_nameless, read_records
from rmcore.dna.reads.placing import (
    MOST_KNOWN,
    Chain,
    Known,
    Placement,
    by_read,
    is_taken,
)
from rmcore.errors import InputError
from rmcore.io.columns import Choice
from rmcore.io.output import format_of, packed_output
from rmcore.io.progress import Progress
from rmcore.io.text import Source, name_of
from rmcore.orders.grams import DNA, Size
from rmcore.orders.letters import spelt

_LEAST_SCORE = 30  # of an alignment: more than chance gives, or a shared primer site
_LONG = 200  # letters. A shorter alignment must cover half of what it could
_LEAST_READS, _LEAST_LETTERS = 20, 10_000
_LEAST_SEEN = 40  # times, for a context to be named among the worst
_NAMED = 5  # contexts
_FEW = 0.5  # of the reads: if no more are used, a note says so


class _Control:
    """What the reads so far have shown."""

    def __init__(self, known: Known) -> None:
        self._known = known
        self.tallies = Tallies.empty()
        self.sample = count_error.PlacedSample()
        self.reads = self.reads_used = 0

    def add(self, reads: Packed) -> None:
        text, bounds, copies = spelt(DNA, reads.values), reads.ends.tolist(), reads.copies.tolist()
        rows = self._known.chains(reads)
        alignments: list[Aligned] = []
        for number, chains in by_read(rows[rows[:, seeds.MATCHED] >= self._known.by_chance + 8]):
            read = text[bounds[number] : bounds[number + 1]]
            placed = self._placements(read, chains)
            self.reads_used += bool(placed) * copies[number]
            alignments += (self._sampled(read, one, copies[number]) for one in placed)
        self.reads += sum(copies)
        if alignments:
            add_alignments(self.tallies, alignments)

    def _placements(self, read: str, chains: list[Chain]) -> list[Placement]:
        """A read that crosses a plasmid's origin has two."""
        placed: list[Placement] = []
        for chain in chains:
            if not is_taken(chain, placed):
                found = self._known.aligned(read, chain)
                covered = found.known_stop - found.known_start
                is_long = covered >= _LONG or 2 * covered >= self._room(read, found)
                if found.score >= _LEAST_SCORE and is_long:
                    placed.append(found)
        return placed

    def _room(self, read: str, found: Placement) -> int:
        """The letters that the alignment would cover, if it ran to an end on each side."""
        first, last = self._known.ends[found.strand : found.strand + 2]
        before = min(found.read_start, found.known_start - first)
        after = min(len(read) - found.read_stop, last - found.known_stop)
        return before + found.known_stop - found.known_start + after

    def _sampled(self, read: str, found: Placement, copies: int) -> Aligned:
        known = self._known
        molecule = min(found.strand, 2 * known.molecules - 1 - found.strand)
        is_reversed = molecule != found.strand
        aligned = Aligned(
            strand=found.strand,
            start=found.known_start,
            middle=(known.ends[found.strand] + known.ends[found.strand + 1] + is_reversed) // 2,
            is_reversed=is_reversed,
            known=known.text[found.known_start : found.known_stop],
            read=read[found.read_start : found.read_stop],
            edits=found.edits,
            origin=found.known_start - found.origin,
            copies=copies,
        )
        self.sample.add(molecule, aligned)
        return aligned


def _reference(source: Source, reading: Reading) -> Known:
    """A molecule that is listed twice is taken once."""
    molecules: dict[str, None] = {}
    letters = 0
    for _, molecule, _ in read_records(source, reading):
        if molecule and molecule not in molecules:
            molecules[molecule] = None
            letters += len(molecule)
        if letters > MOST_KNOWN:
            raise InputError(f"{name_of(source)} is past the limit of {MOST_KNOWN:,} letters")
    if max(map(len, molecules), default=0) < _LEAST_SCORE:
        raise InputError(
            f"the reference {name_of(source)} has no molecule of {_LEAST_SCORE} letters or more"
        )
    return Known(list(molecules))


def _refuse_too_little(control: _Control, letters: int, reference: str) -> None:
    if not control.reads:
        raise InputError("there are no reads")
    if not control.reads_used:
        raise InputError(
            f"none of the {control.reads:,} reads matches {reference}: they are of other DNA, or "
            f"are too short or too noisy to place. A read needs {_LEAST_SCORE} letters of it"
        )
    if control.reads_used < _LEAST_READS or letters < _LEAST_LETTERS:
        others = " The others seem to be of other DNA." * (
            control.reads_used < _FEW * control.reads
        )
        raise InputError(
            f"there are too few reads to fit: {control.reads_used:,} of {control.reads:,} match "
            f"{reference}, with {letters:,} letters. A fit needs {_LEAST_READS} reads and "
            f"{_LEAST_LETTERS:,} letters, and many more are better.{others}"
        )


def _worst_contexts(tallies: Tallies) -> dict[str, float]:
    seen, errors = errors_by_context(tallies)
    rates = np.where(seen >= _LEAST_SEEN, errors / np.maximum(seen, 1), 0)
    worst = (-rates).argsort(kind="stable")[:_NAMED].tolist()
    return {Size(4, CONTEXT).spell(one): float(rates[one]) for one in worst if rates[one]}


def _findings(control: _Control, name: str, notes: list[str]) -> Fitted:
    def channel_of(*halves: int) -> FittedChannel:
        return FittedChannel(name=name, chances=chances_from(control.tallies.of_halves(*halves)))

    tallies = control.tallies.of_halves(0, 1)
    channel = channel_of(0, 1)
    whole = control.sample.whole()
    halves = [half for half in (0, 1) if control.tallies.read_as[1 - half].any()]
    parts = {half: control.sample.half(half) for half in halves}
    seen = [count_error.errors_of(part) for part in parts.values()]
    held_out = [count_error.predicted_errors(channel_of(1 - half), parts[half]) for half in halves]
    real = count_error.count_error(count_error.errors_of(whole))
    predicted = count_error.count_error(count_error.predicted_errors(channel, whole))
    real_in_halves = count_error.count_error(*seen)
    has_halves = real_in_halves is not None
    return Fitted(
        channel,
        control.reads,
        control.reads_used,
        int(tallies.read_as.sum()),
        *rates_in(tallies),
        worst_contexts=_worst_contexts(tallies),
        count_error=real,
        predicted_count_error=None if real is None else predicted,
        held_out_count_error=real_in_halves,
        held_out_predicted_count_error=count_error.count_error(*held_out) if has_halves else None,
        held_out_correlation=count_error.correlation(seen, held_out) if has_halves else None,
        notes=tuple(notes),
    )


def _name_for(out: Source | None) -> str:
    stem = "" if out in (None, "-") else re.sub(r"(?i)\.json(\.\w+)?$", "", Path(str(out)).name)
    return "_".join(stored.NAME.findall(stem))[:60] or "channel"


@typed
def fit_channel(
    sources: Iterable[Source] | Source,
    reference: Source,
    out: Source | None = None,
    *,
    force: bool = False,
    column: Choice = None,
    progress: Progress | None = None,
) -> Fitted:
    """Learn a sequencer's errors from its reads of known DNA, in bounded memory.

    Args:
        sources: Files of reads from either strand, folders of them, or "-" for standard input.
            Adapters and reads of other DNA are passed over.
        reference: The known DNA, as FASTA or a sheet, of up to 100,000,000 letters.
        out: The channel's file, if one is wanted. It gives the channel its name.
        force: Replace an output that holds other data.
        column: The column of sequences in a sheet, if several could be meant.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The channel, its rates, and how well it predicts the reads' counts.

    Raises:
        InputError: A file cannot be used, or the reads are of other DNA, or are too few.
    """
    notes: list[str] = []
    if out is not None:
        format_of(out, [".json"])
    files = read_files(sources, notes)
    control = _Control(_reference(reference, Reading(notes, column=column)))
    reading = Reading(notes, column=column, progress=progress)
    for batch in read_nameless(files, reading):
        control.add(batch)
    _refuse_too_little(control, int(control.tallies.read_as.sum()), name_of(reference))
    if control.reads_used < _FEW * control.reads:
        notes.append(
            f"Only {control.reads_used:,} of {control.reads:,} reads match the reference. If the "
            "others are its worst reads, and not other DNA, then the rates are too low."
        )
    found = _findings(control, _name_for(out), notes)
    if out is not None:
        with packed_output(out, [reference, *files], force) as written:
            written.write(json.dumps(stored.as_json(found.channel), indent=1).encode() + b"\n")
    return found
