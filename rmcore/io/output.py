"""Writing a user's file: whole or not at all, and never over one of the inputs."""

import bz2
import filecmp
import gzip
import lzma
import os
import stat
import sys
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from rmcore.errors import InputError, RankmodError
from rmcore.io.text import Source

_PACKERS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda raw: gzip.GzipFile("", "wb", 4, raw, mtime=0),
    ".bz2": lambda raw: bz2.BZ2File(raw, "wb"),
    ".xz": lambda raw: lzma.LZMAFile(raw, "wb", preset=1),  # noqa: SIM115
}
_FOREIGN = {
    *(".fasta", ".fa", ".fna", ".fastq", ".fq", ".sam", ".bam", ".cram", ".gb", ".gbk"),
    *(".csv", ".tsv", ".parquet", ".json", ".xlsx", ".xls"),
    *(".zip", ".zst", ".lz4", ".7z", ".tar", ".tgz", ".gz", ".bz2", ".xz"),
}


def format_of(path: Source, known: Collection[str]) -> str:
    """The name's suffix under any .gz, .bz2 or .xz. One that promises another format is refused."""
    name = Path(os.fspath(path).lower())
    suffix = Path(name.stem).suffix if name.suffix in _PACKERS else name.suffix
    if suffix in _FOREIGN and suffix not in known:
        raise InputError(
            f"cannot write {path} as {suffix}; end its name in one of {', '.join(known)}"
        )
    return suffix


def _refuse_inputs(target: Path, inputs: Iterable[Source]) -> None:
    for source in inputs:
        try:
            same = os.path.samestat(target.stat(), os.stat(0 if source == "-" else source))
        except OSError:
            continue
        if same:
            raise InputError(f"{target} is also an input, and would be lost; write to another file")


def is_standard_output(path: Source) -> bool:
    """Whether data written there would mix with what we print."""
    if path == "-" or os.fspath(path) in ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"):
        return True
    try:
        found = os.stat(path)
        return os.path.samestat(found, os.fstat(1)) and not stat.S_ISCHR(found.st_mode)
    except (OSError, ValueError):
        return False


@contextmanager
def output(path: Source, inputs: Iterable[Source], force: bool) -> Iterator[BinaryIO]:
    """A file, or standard output for "-". Without `force`, a file that holds other data is kept."""
    printing = is_standard_output(path)
    try:
        if printing:
            sys.stdout.flush()
        with open(1, "wb", closefd=False) if printing else _file(path, inputs, force) as file:
            yield file
    except OSError as error:
        name = "to standard output" if printing else path
        raise RankmodError(f"cannot write {name}: {error.strerror or error}") from None


@contextmanager
def _file(path: Source, inputs: Iterable[Source], force: bool) -> Iterator[BinaryIO]:
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path} is a folder; give a file's name")
    if target.exists() and not target.is_file():  # a pipe or a device
        with target.open("wb") as file:
            yield file
        return
    _refuse_inputs(target, inputs)
    target = target.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        file = temporary.open("xb")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        with file:
            yield file
        in_use = not force and target.exists() and target.stat().st_size
        if in_use and not filecmp.cmp(target, temporary, shallow=False):
            raise InputError(f"{path} exists and holds something else; --force replaces it")
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def packed_output(path: Source, inputs: Iterable[Source], force: bool) -> Iterator[BinaryIO]:
    """An output that is compressed as its name says."""
    with output(path, inputs, force) as raw:
        if packer := _PACKERS.get(Path(path).suffix.lower()):
            with packer(raw) as file:
                yield file
        else:
            yield raw
