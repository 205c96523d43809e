"""Unpacking gzip, bzip2, xz and zstd, so that no stream of a file is lost in silence."""

import bz2
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

from isal import igzip
from isal.igzip_lib import IsalError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

PACKED = (".gz", ".bgz", ".bz2", ".xz", ".zst", ".zstd")
FAULTS: tuple[Any, ...] = (
    MemoryError,
    OSError,
    zlib.error,
    IsalError,
    lzma.LZMAError,
    zstd.ZstdError,
)
_WINDOW_BITS = 31  # 2 GiB, the most that `zstd --long` makes
_READ = 1 << 17  # bytes
# BGZF is the gzip of BAM. Its blocks are at most 64 kB, and an empty one marks the end of a file.
_BGZF = re.compile(rb"\x1f\x8b\x08\x04.{6}\x06\x00BC\x02\x00(..)", re.DOTALL)
_BGZF_BLOCK = 1 << 16


class _Streams:
    """Streams one after another. Zeros between them are padding, and anything else must unpack."""

    def __init__(self, make: Callable[[], Any], file: io.BufferedReader) -> None:
        self._make = make
        self._file = file
        self._stream = make()

    def read1(self, size: int) -> bytes:
        while True:
            if self._stream.eof:
                packed = self._stream.unused_data.lstrip(b"\0")
                while not packed:
                    if not (packed := self._file.read1(_READ)):
                        return b""
                    packed = packed.lstrip(b"\0")
                self._stream = self._make()
            elif not self._stream.needs_input:
                packed = b""
            elif not (packed := self._file.read1(_READ)):
                raise EOFError
            if data := self._stream.decompress(packed, size):
                return bytes(data)


class _Tail(io.RawIOBase):
    """Passes a file on, and keeps its last bytes."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file
        self.last = b""

    def readinto(self, buffer: Any) -> int:
        count = self._file.readinto1(buffer)
        self.last = (self.last + bytes(buffer[:count][-_BGZF_BLOCK:]))[-_BGZF_BLOCK:]
        return count


class _Gzip:
    """A BGZF file that is cut between two blocks is whole as gzip, and lacks only its end mark."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._tail = _Tail(file)
        self._unpacked = igzip.open(self._tail)

    def read1(self, size: int) -> bytes:
        data = bytes(self._unpacked.read1(size))
        if not data:
            last = self._tail.last
            ends = (at.start() + int.from_bytes(at[1], "little") + 1 for at in _BGZF.finditer(last))
            if len(last) in ends and any(last[-4:]):  # a block ends with its unpacked length
                raise EOFError
        return data


def _zstd() -> Any:
    return zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: _WINDOW_BITS})


_PACKINGS: dict[bytes, Callable[[io.BufferedReader], Any]] = {
    rb"\x1f\x8b": _Gzip,
    rb"BZh[1-9]": partial(_Streams, bz2.BZ2Decompressor),
    rb"\xfd7zXZ": partial(_Streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ)),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": partial(_Streams, _zstd),  # or a skippable frame
}


def unpacked(file: io.BufferedReader) -> Any:
    """The file, or an object whose `read1` unpacks it and raises EOFError at a cut."""
    start = file.peek(8)
    return next((one(file) for magic, one in _PACKINGS.items() if re.match(magic, start)), file)
