"""The files that a list of inputs names."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from rmcore.errors import InputError
from rmcore.io.text import PACKED, Source

_READS = {".fasta", ".fa", ".fna", ".fas", ".fastq", ".fq", ".sam", ".bam", ".ubam", ".cram"}
_MOST_NAMED = 20


def read_files(sources: Iterable[Source] | Source, notes: list[str]) -> list[Source]:
    """The sources, with each folder replaced by its read files. A note names all else in it."""
    files: list[Source] = []
    for source in [sources] if isinstance(sources, str | os.PathLike) else sources:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"sources must be paths, and one is {source!r:.60}")
        if source == "-" or not os.path.isdir(source):
            files.append(source)
            continue
        passed: list[Path] = []
        found = list(_walk(Path(source), set(), passed))
        if not found:
            raise InputError(f"the folder {source} has no file that ends in .fastq, .fq or .fasta")
        files += found
        if passed:
            names = ", ".join(str(path.relative_to(source)) for path in passed[:_MOST_NAMED])
            more = f" and {len(passed) - _MOST_NAMED:,} more" if len(passed) > _MOST_NAMED else ""
            notes.append(f"Skipped in {source}, as hidden, met twice or not reads: {names}{more}")
    return files


def _walk(folder: Path, seen: set[str], passed: list[Path]) -> Iterator[Path]:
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
            yield from _walk(path, seen, passed)
        elif _is_read_file(path):
            seen.add(os.path.realpath(path))
            yield path
        else:
            passed.append(path)


def _is_read_file(path: Path) -> bool:
    plain = Path(path.name.lower())
    return (Path(plain.stem) if plain.suffix in PACKED else plain).suffix in _READS
