"""Opening text as people really save it: compressed or not, in UTF-8, UTF-16 or UTF-32."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TextIO

from rmcore.errors import InputError, RankmodError
from rmcore.io.packing import FAULTS, unpacked

Source = str | os.PathLike[str]
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    b"PAR1": "Parquet, and text is needed here",
}
_LOOK_AHEAD = 1 << 28  # bytes to unpack, to learn whether bad text comes of bad compression


class CutShort(InputError):
    """The file ends too soon. What came before the cut has been read."""


def name_of(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


class _Bytes(io.RawIOBase):
    """Turns a stream's errors into ours, so that no other error is blamed on it."""

    def __init__(self, file: Any, name: str) -> None:
        self._file = file
        self._stream = unpacked(file)
        self.is_packed = self._stream is not file
        self._name = name
        self._fault: InputError | None = None
        self.is_cut = False

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._file.fileno())

    def readinto(self, buffer: Any) -> int:
        if self._fault:
            raise self._fault
        try:
            data = b"" if self.is_cut else self._stream.read1(len(buffer))
        except EOFError:
            self.is_cut = True
            return 0
        except FAULTS as error:
            if isinstance(error, MemoryError) or re.search("(?i)alloc|enough memory", str(error)):
                cause = "there is not enough memory to unpack it. The file may be sound"
                raise RankmodError(f"cannot read {self._name}: {cause}") from None
            cause = getattr(error, "strerror", None) or f"its compression is damaged ({error})"
            self._fault = InputError(f"cannot read {self._name}: {cause}")
            raise self._fault from None
        buffer[: len(data)] = data
        return len(data)

    def check_end(self) -> None:
        if self.is_cut:
            raise CutShort(f"cannot read {self._name}: it is damaged or cut short") from None


@contextmanager
def open_bytes(source: Source) -> Iterator[io.BufferedReader]:
    """A file, or standard input for "-", unpacked. A cut is raised as the block is left."""
    name = name_of(source)
    with ExitStack() as stack:
        try:
            stream: Any = (
                sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))
            )
            raw = _Bytes(stream, name)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
        file: Any = io.BufferedReader(raw, 1 << 17)
        try:
            yield file
        except InputError:
            was_cut = raw.is_cut
            for _ in range(_LOOK_AHEAD >> 20 if raw.is_packed else 0):
                if not file.read(1 << 20):
                    break
            if was_cut:
                raw.check_end()
            raise
        raw.check_end()


def _encoding(start: bytes) -> str:
    if start[:4] in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if start[:2].count(0) == 1 and len(start) > 1:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def as_text(file: io.BufferedReader, name: str) -> Iterator[TextIO]:
    """Every line ends in a newline alone."""
    start = file.peek(4)[:4]
    if start in _ARCHIVES:
        raise InputError(f"{name} is {_ARCHIVES[start]}")
    text = io.TextIOWrapper(file, _encoding(start), errors="replace")
    try:
        yield text
    finally:
        with suppress(ValueError):
            text.detach()


@contextmanager
def open_text(source: Source) -> Iterator[TextIO]:
    with open_bytes(source) as file, as_text(file, name_of(source)) as text:
        yield text


def read_text(source: Source, limit: int = 1 << 25) -> str:
    with open_text(source) as file:
        text = file.read(limit + 1)
    if len(text) > limit:
        raise InputError(f"{name_of(source)} is past the limit of {limit:,} characters")
    return text
