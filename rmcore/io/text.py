"""Opening text as people really save it: compressed or not, in UTF-8, UTF-16 or UTF-32."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from rmcore.errors import InputError

Source = str | os.PathLike[str]
_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it with zstd -d",
    b"PAR1": "Parquet, and text is needed here",
}


def _encoding(start: bytes) -> str:
    if start[:4] in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if start[:2].count(0) == 1 and len(start) > 1:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


def name_of(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


@contextmanager
def open_text(source: Source) -> Iterator[TextIO]:
    """A file, or standard input for "-". Every line ends in a newline alone."""
    try:
        with ExitStack() as stack:
            raw: Any = (
                sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))
            )
            for magic, unpack in _PACKINGS.items():
                if raw.peek(8).startswith(magic):
                    raw = stack.enter_context(unpack(raw))
            if raw.peek(4)[:4] in _ARCHIVES:
                raise InputError(f"{name_of(source)} is {_ARCHIVES[raw.peek(4)[:4]]}")
            text = io.TextIOWrapper(raw, _encoding(raw.peek(4)), errors="replace")
            stack.callback(text.detach)
            yield text
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"cannot read {name_of(source)}: {cause}") from None


def read_text(source: Source) -> str:
    with open_text(source) as file:
        return file.read()
