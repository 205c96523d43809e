"""The files that a list of inputs names."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from rmcore.errors import InputError
from rmcore.io.packing import PACKED
from rmcore.io.text import Source

SHEETS = {".csv", ".tsv"}
READS = {".fasta", ".fa", ".fna", ".fas", ".fastq", ".fq", ".sam", ".bam", ".ubam", ".cram"}
_MOST_NAMED = 20


def read_files(
    sources: Iterable[Source] | Source, notes: list[str], suffixes: set[str] = READS
) -> list[Source]:
    """The sources, with each folder replaced by its read files. A note names all else in it."""
    files: list[Source] = []
    for source in [sources] if isinstance(sources, str | os.PathLike) else sources:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"sources must be paths, and one is {source!r:.60}")
        if source == "-" or not os.path.isdir(source):
            files.append(source)
            continue
        passed: list[Path] = []
        found = list(_walk(Path(source), suffixes, set(), passed))
        if not found:
            endings = ", ".join(sorted(suffixes))
            raise InputError(f"the folder {source} has no file that ends in {endings}")
        files += found
        if passed:
            names = ", ".join(str(path.relative_to(source)) for path in passed[:_MOST_NAMED])
            more = f" and {len(passed) - _MOST_NAMED:,} more" if len(passed) > _MOST_NAMED else ""
            notes.append(f"Skipped in {source}, as hidden, met twice or not reads: {names}{more}")
    notes += _copies(files)
    return files


def _copies(files: list[Source]) -> list[str]:
    """A note for each file that is there twice, or both packed and unpacked."""
    first_as: dict[Path, Source] = {}
    notes = []
    for file in (file for file in files if file != "-"):
        path = Path(os.path.realpath(file))
        plain = path.with_suffix("") if path.suffix.lower() in PACKED else path
        if plain in first_as:
            notes.append(
                f"Warning: {first_as[plain]} and {file} may hold the same reads, and both were "
                f"counted."
            )
        first_as.setdefault(plain, file)
    return notes


def _walk(folder: Path, suffixes: set[str], seen: set[str], passed: list[Path]) -> Iterator[Path]:
    """Links are followed, and what they lead to is taken once."""
    seen.add(os.path.realpath(folder))
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None
    for path in paths:
        if path.name.startswith(".") or os.path.realpath(path) in seen:
            passed.append(path)
        elif path.is_dir():
            yield from _walk(path, suffixes, seen, passed)
        elif _suffix(path) in suffixes:
            seen.add(os.path.realpath(path))
            yield path
        else:
            passed.append(path)


def _suffix(path: Path) -> str:
    plain = Path(path.name.lower())
    return (Path(plain.stem) if plain.suffix in PACKED else plain).suffix


def has_a_suffix_of_reads(name: str) -> bool:
    return _suffix(Path(name)) in READS
