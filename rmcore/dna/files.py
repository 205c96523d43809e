"""From a file to FASTA or an order sheet, and from read files back."""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

from rmcore.arguments import typed
from rmcore.codes import Code
from rmcore.dna.batches import Packed, Reads, batched
from rmcore.dna.container import decode_batches, encode_bytes
from rmcore.dna.decoded import Decoded, Unjoined, Unrecoverable
from rmcore.dna.layout import MAX_BYTES, find_molecule, id_in
from rmcore.dna.pools.design import Pool
from rmcore.dna.reads.folders import READS, SHEETS, read_files
from rmcore.dna.reads.formats import Reading, read_packed, read_records
from rmcore.dna.reads.mates import in_mates
from rmcore.dna.strings.limits import ScreenLimits
from rmcore.errors import InputError
from rmcore.io.columns import Choice
from rmcore.io.output import format_of, output, packed_output
from rmcore.io.progress import Progress
from rmcore.io.text import CutShort, Source, name_of
from rmcore.io.threads import ahead
from rmcore.shown import Shown

_SHEETS = {".csv": ",", ".tsv": "\t"}


@dataclass(frozen=True)
class Encoded(Shown):
    """What `encode_file` wrote.

    Attributes:
        bytes: The length of the file.
        molecules: The molecules or oligos.
        letters: Their letters in all.
        shortest: The least of their lengths.
        median: The median length.
        longest: The greatest length.
        gc_content: The share of G and C.
        longest_run: The longest run of one letter.
        bits_per_letter: The file's bits, over every letter of every molecule.
        file_id: The eight digits that `decode_files` knows the file by.
        notes: Anything in `mix_with` that went unused, and a warning if named molecules break the
            default limits of a pool.
    """

    bytes: int
    molecules: int
    letters: int
    shortest: int
    median: int
    longest: int
    gc_content: float
    longest_run: int
    bits_per_letter: float
    file_id: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return (
            f"{self.bytes:,} bytes in {self.molecules:,} molecules, {self.letters:,} letters in all"
            f"\nLengths {self.shortest:,} to {self.longest:,}, median {self.median:,}; "
            f"GC content {self.gc_content:.1%}; longest run {self.longest_run}\n"
            f"{self.bits_per_letter:.4f} bits a letter, with the checksum and the outer code\n"
            f"File id {self.file_id}"
        )


@typed
def encode_file(
    source: Source,
    out: Source,
    code: Code | None = None,
    *,
    margin: int | None = None,
    tolerance: float = 0.05,
    force: bool = False,
    pool: Pool | None = None,
    mix_with: Iterable[Source] | Source = (),
    column: Choice = None,
    progress: Progress | None = None,
) -> Encoded:
    """Write a file as DNA. The output appears whole or not at all.

    Args:
        source: The file, or "-" for standard input.
        out: FASTA, or an order sheet if it ends in .csv or .tsv. Add .gz, .bz2 or .xz to compress.
        code: The code of each molecule. By default, and always in a pool, systematic at (4,2).
        margin: The least gap between neighbouring counts: 2 by default, and always 1 in a pool.
        tolerance: The share of the molecules that may be lost or wrong, up to 0.25.
        force: Replace an output that holds other data.
        pool: Make oligos of this design, which carry their own addresses.
        mix_with: The sheets or FASTA files of other pools that will share a tube with this one.
            If their addresses would collide with its own, nothing is written.
        column: The column of sequences in those sheets, if several could be meant.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The number of molecules, their lengths and the density.

    Raises:
        InputError: An argument is out of range, or a file cannot be used.
    """
    between = _SHEETS.get(format_of(out, (".fasta", ".fa", ".fna", *_SHEETS)))
    try:
        with open(0 if source == "-" else source, "rb", closefd=source != "-") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name_of(source)}: {error.strerror}") from None
    lengths = Counter[int]()
    strong = 0
    run = 0
    notes: list[str] = []
    others = read_files(mix_with, notes, READS | SHEETS)
    if others and pool is None:
        raise InputError("only a pool can be mixed with others; give --pool")
    records = encode_bytes(
        data, code, margin=margin, tolerance=tolerance, pool=pool, progress=progress
    )
    faults = Counter[str]()
    faults_of = _named_screen() if pool is None else lambda _: ()
    first = next(records)
    file_id = id_in(first[0])
    if others:
        from rmcore.dna.pools.mixing import check_mix  # it loads numba

        for other in others:
            check_mix(file_id, read_records(other, Reading(notes, column=column)), name_of(other))
    with packed_output(out, [source, *others], force) as file:
        file.write(f"name{between}sequence\n".encode() if between else b"")
        for name, letters in chain([first], records):
            text = f"{name}{between}{letters}\n" if between else f">{name}\n{letters}\n"
            file.write(text.encode())
            lengths[len(letters)] += 1
            faults.update(faults_of(letters))
            strong += letters.count("G") + letters.count("C")
            while any(letter * (run + 1) in letters for letter in "ACGT"):
                run += 1
    rising = sorted(lengths.elements())
    total = sum(rising)
    if faults:
        named = "; ".join(f"{count:,} have {fault}" for fault, count in faults.most_common())
        notes.append(
            f"Warning: a vendor may refuse some of the {len(rising):,} molecules: {named}. "
            "With --pool, every oligo is made to pass."
        )
    return Encoded(
        bytes=len(data),
        molecules=len(rising),
        letters=total,
        shortest=rising[0],
        median=rising[len(rising) // 2],
        longest=rising[-1],
        gc_content=strong / total,
        longest_run=run,
        bits_per_letter=8 * len(data) / total,
        file_id=file_id,
        notes=tuple(notes),
    )


def _named_screen() -> Callable[[str], Iterable[str]]:
    """What gives the faults of a named molecule, at the default limits."""
    from rmcore.dna.strings.screen import Screen  # it loads numba

    screen = Screen(ScreenLimits.of())
    return lambda letters: (fault.partition(" (")[0] for fault in screen.judged(letters).faults)


@typed
def decode_files(
    sources: Iterable[Source] | Source,
    out: Source,
    *,
    substitutions: float = 0.0,
    force: bool = False,
    file_id: str | None = None,
    column: Choice = None,
    progress: Progress | None = None,
) -> Decoded:
    """Restore a file from read files. It writes the right bytes, or nothing.

    Args:
        sources: FASTA, FASTQ or order sheets, folders of read files, or "-" for standard input.
            Mates are found by the names of their reads, or else of their files.
        out: The file to write, or "-" for standard output.
        substitutions: A rate of substitutions to correct the counts for, as a first guess. If the
            file does not come back, the bias is learned from the molecules that decode.
        force: Replace an output that holds other data.
        file_id: The file to restore, where the reads hold several.
        column: In a sheet with several that could be meant, the name or the number, from 1, of the
            column of sequences.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The bytes, and how many molecules were lost or unreadable.

    Raises:
        InputError: A file cannot be used, or the reads hold no file or several.
        Unrecoverable: Too many molecules are lost or wrong.
    """
    notes: list[str] = []
    files = read_files(sources, notes)
    reading = Reading(notes, column=column, progress=progress)
    groups = in_mates(files, reading.column)
    pairs = [" and ".join(map(name_of, group)) for group in groups if len(group) == 2]
    notes += [f"Read as mates: {pair}" for pair in pairs]
    reads = _in_groups(groups, reading)
    with output(out, files, force) as file:
        try:
            found = decode_batches(reads, substitutions, file_id, progress)
        except Unrecoverable as error:
            said = error.out_of_step if isinstance(error, Unjoined) and pairs else str(error)
            raise Unrecoverable("\n".join([said, *notes])) from None
        file.write(found.data)
    return replace(found, notes=tuple(notes))


def _in_groups(
    groups: list[list[Source]], reading: Reading
) -> Iterator[list[Iterator[Reads | Packed]]]:
    """The files of a group are read at once, so each keeps its notes apart until the end."""
    for mates in groups:
        own = [replace(reading, notes=[], progress=None) for _ in mates]
        places: deque[tuple[str, int, int]] = deque()
        own[0] = replace(own[0], progress=lambda *place, places=places: places.append(place))
        first, *others = map(_read_ahead, mates, own)
        yield [_reported(first, places, reading.progress), *others]
        reading.notes.extend(note for one in own for note in one.notes)


def _reported(
    batches: Iterator[Reads | Packed],
    places: deque[tuple[str, int, int]],
    progress: Progress | None,
) -> Iterator[Reads | Packed]:
    """The caller's `progress` is called in the caller's thread."""
    for batch in chain(batches, [Packed.of([])]):
        while places:
            place = places.popleft()
            if progress:
                progress(*place)
        yield batch


def _read_ahead(source: Source, reading: Reading) -> Iterator[Reads | Packed]:
    """A thread that waited on a pipe could not be stopped."""
    batches = _named(source, reading)
    return ahead(batches) if os.path.isfile(source) and source != "-" else batches


def _named(source: Source, reading: Reading) -> Iterator[Reads | Packed]:
    """A read with no molecule in its name takes its file's. A cut is left to the checksum."""
    file = name_of(source)
    try:
        if find_molecule(file):
            for batch in batched(read_records(source, reading)):
                yield batch._replace(names=[f"{name} {file}" for name in batch.names])
        else:
            yield from read_packed(source, reading)
    except CutShort as error:
        reading.notes.append(f"Warning: {error}. Only the reads before the cut were used.")
