"""Tidy FASTQ and FASTA, straight from their text to `Packed`, with no object for each read.

This is how a pool's millions of reads are parsed. It takes only what plainly is sound, and from the
first chunk that is not, the usual readers take over and name any fault.
"""

from collections.abc import Generator, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import BYTES, Array
from rmcore.compiled.jit import compiled, inner
from rmcore.dna.batches import Packed
from rmcore.dna.layout import names_a_molecule
from rmcore.orders.letters import UNKNOWN

_A, _C, _G, _T, _U, _N, _NEWLINE = b"acgtun\n"
_LONGEST_TEXT = 1 << 22  # bytes, which are a few chunks. A longer record is not packed
_PADDING = bytes(BYTES)  # a vector may be loaded past the last line


class _Lines(NamedTuple):
    """Of whole records."""

    starts: Array  # of those that hold letters
    stops: Array
    firsts: Array  # for each record, and one more: the first of those lines that is its own
    total: int  # of all the lines


class Unpacked(NamedTuple):
    """What is left for the usual readers."""

    chunks: Iterator[str]
    lines_before: int
    records_before: int


@inner
def _value(lower: Any) -> Any:
    """That of `letter_values`, in a form that a compiler can put in vectors."""
    value = np.uint8(0) if lower == _A else np.uint8(UNKNOWN)
    value = np.uint8(1) if lower == _C else value
    value = np.uint8(2) if lower == _G else value
    return np.uint8(3) if (lower == _T) | (lower == _U) else value


@compiled
def _copy_values(data: Array, starts: Array, stops: Array, values: Array) -> bool:
    """Say whether every character is a letter or N. `values` has room for a vector more."""
    done = 0
    for line in range(len(starts)):
        for at in range(0, stops[line] - starts[line], BYTES):
            lanes.store(values, done + at, lanes.load(data, starts[line] + at))
        done += stops[line] - starts[line]
    is_odd = False
    for at in range(done):
        lower = np.uint8(values[at] | 32)
        values[at] = value = _value(lower)
        is_odd |= (value == UNKNOWN) & (lower != _N)
    return not is_odd


@compiled
def _find_breaks(data: Array, breaks: Array) -> int:
    """Put where the newlines of a padded text are, and say how many."""
    found = 0
    for at in range(0, len(data) - BYTES, BYTES):
        hits = lanes.bits(lanes.equal(lanes.load(data, at), _NEWLINE))
        while hits:
            breaks[found] = at + lanes.lowest_bit(hits)
            found += 1
            hits &= hits - np.uint64(1)
    return found


def _fastq_lines(data: Array, starts: Array, stops: Array) -> _Lines | None:
    count = len(stops) // 4 * 4
    starts, stops = starts[:count].reshape(-1, 4).T, stops[:count].reshape(-1, 4).T
    is_tidy = (data[starts[0]] == ord("@")) & (data[starts[2]] == ord("+"))
    is_tidy &= stops[1] - starts[1] == stops[3] - starts[3]
    firsts = np.arange(count // 4 + 1)
    return _Lines(starts[1].copy(), stops[1].copy(), firsts, count) if is_tidy.all() else None


def _fasta_lines(data: Array, starts: Array, stops: Array) -> _Lines | None:
    """The last record may go on in the next chunk, and so is left."""
    is_name = data[starts] == ord(">")
    names = np.flatnonzero(is_name)
    if not len(names) or names[0]:
        return None
    lettered = np.flatnonzero(~is_name[: names[-1]])
    return _Lines(starts[lettered], stops[lettered], names - np.arange(len(names)), int(names[-1]))


def _packed_start(text: bytes, is_fastq: bool, room: Array) -> tuple[Packed, int, int] | None:
    """The whole records of a padded text, with their lines and their bytes; or None if untidy."""
    if len(text) > len(room) or names_a_molecule(text):
        return None
    data = np.frombuffer(text, np.uint8)
    breaks = room[: _find_breaks(data, room)]
    starts = np.append(0, breaks + 1)
    lines = (_fastq_lines if is_fastq else _fasta_lines)(data, starts[:-1], breaks)
    if lines is None:
        return None
    ends = np.append(0, (lines.stops - lines.starts).cumsum())[lines.firsts]
    values = np.empty(ends[-1] + BYTES, np.uint8)
    if not _copy_values(data, lines.starts, lines.stops, values):
        return None
    reads = Packed(values[: ends[-1]], ends, np.ones(len(ends) - 1, np.int64))
    return reads, lines.total, int(starts[lines.total])


def packed(chunks: Iterator[str], is_fastq: bool) -> Generator[Packed, None, Unpacked]:
    rest = b""
    lines_before = records_before = 0
    room = np.empty(_LONGEST_TEXT, np.int64)  # for line breaks
    for chunk in chunks:
        text = b"".join([rest, chunk.encode(), _PADDING])
        found = _packed_start(text, is_fastq, room)
        if found is None:
            rest = text[:-BYTES]
            break
        reads, lines, used = found
        yield reads
        rest = text[used:-BYTES]
        lines_before += lines
        records_before += reads.reads
    return Unpacked(chain([rest.decode()], chunks), lines_before, records_before)
