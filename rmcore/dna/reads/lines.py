"""The lines of a read file, in bounded memory, and the files that a list of inputs names."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from rmcore.errors import InputError
from rmcore.io.progress import Progress
from rmcore.io.text import Source, open_text

CHUNK = 1 << 20  # characters
_PADDING = " \t\ufeff\x1a"  # a joined file can have a BOM in the middle
_READS = {".fasta", ".fa", ".fna", ".fas", ".fastq", ".fq", ".sam", ".bam", ".cram"}

Line = tuple[int, str]  # its number, from 1, and its text


def numbered_lines(source: Source, progress: Progress | None = None) -> Iterator[Line]:
    """The lines that are not blank, trimmed. A long line comes in parts with the same number."""
    with open_text(source) as file:
        first, rest = 1, ""
        while chunk := file.read(CHUNK):
            *lines, rest = (rest + chunk).split("\n")
            whole = len(lines)
            if len(rest) > CHUNK:
                lines = [*lines, rest]
                rest = ""
            for number, line in enumerate(lines, first):
                if text := line.strip(_PADDING):
                    yield number, text
            first += whole
            if progress:
                with suppress(OSError):  # a pipe has no position
                    done = os.lseek(file.fileno(), 0, os.SEEK_CUR)
                    total = os.fstat(file.fileno()).st_size
                    progress(f"reading {Path(source).name}: bytes", done, total)
        if text := rest.strip(_PADDING):
            yield first, text


def bad_line(name: str, number: int, cause: str) -> InputError:
    return InputError(f"{name}, line {number}: {cause}")


def read_files(sources: Iterable[Source] | Source) -> list[Source]:
    """The sources, with each folder replaced by the read files in it or below it."""
    files: list[Source] = []
    for source in [sources] if isinstance(sources, str | os.PathLike) else sources:
        if source == "-" or not os.path.isdir(source):
            files.append(source)
            continue
        inside = (path.relative_to(source) for path in sorted(Path(source).rglob("*")))
        found = [Path(source, path) for path in inside if _is_read_file(path)]
        if not found:
            raise InputError(f"the folder {source} has no file that ends in .fastq, .fq or .fasta")
        files += [path for path in found if not path.is_dir()]
    return files


def _is_read_file(path: Path) -> bool:
    plain = Path(path.name.lower())
    plain = Path(plain.stem) if plain.suffix in (".gz", ".bz2", ".xz") else plain
    return plain.suffix in _READS and not any(part.startswith(".") for part in path.parts)
