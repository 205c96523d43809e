"""Which files hold the two ends of the same molecules."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice
from typing import NamedTuple

from rmcore.dna.reads.formats import Reading, read_records
from rmcore.errors import InputError
from rmcore.io.columns import Choice
from rmcore.io.text import Source

_SAMPLE = 8  # reads at the start of a file
_LONGEST_TAG = 31  # letters in a UMI or an index; such a read cannot even hold an address
_END = re.compile(r"/[1-4]$")
_ONE = re.compile(r"(?i)(?:(?<=[^a-z0-9])|(?<=R)|(?<=read))1(?![0-9]|U\b)")


class _Start(NamedTuple):
    """What a file's first reads show."""

    names: tuple[str, ...] | None = None  # of their molecules, if those all differ
    is_interleaved: bool = False  # it holds both ends of each molecule
    has_only_tags: bool = False


def _molecule(title: str) -> str:
    """A read's name, less what says which end it is: /1, a comment, or SRA's third field."""
    name = _END.sub("", next(iter(title.split()), ""))
    return name[:-2] if re.fullmatch(r"[A-Z]RR[0-9]+\.[0-9]+\.[1-4]", name) else name


def _start_of(file: str, column: Choice) -> _Start:
    """A pipe can be read only once, and so shows nothing."""
    reads = []
    if file != "-" and os.path.isfile(file):
        with suppress(InputError):  # it will be reported when the file is read in earnest
            reads = list(islice(read_records(file, Reading([], column=column)), _SAMPLE))
    names = tuple(_molecule(read.name) for read in reads)
    is_interleaved = names[::2] == names[1::2] and len(set(names)) == len(names) // 2 > 1
    are_tags = bool(reads) and all(len(read.letters) <= _LONGEST_TAG for read in reads)
    tell = names and all(names) and len(set(names)) == len(names)
    return _Start(names if tell else None, is_interleaved, are_tags)


def _mate_names(path: str) -> Iterator[str]:
    """The path with one or two of its 1s turned to 2, or an R1 to R3. The likeliest come first."""
    start = len(os.path.dirname(path))
    ones = [found.start() for found in _ONE.finditer(path, start)][-6:]
    ones.sort(key=lambda at: (path[at - 1] not in "Rr", -at))
    for chosen in (*combinations(ones, 1), *combinations(ones, 2)):
        for digit in "234" if path[chosen[0] - 1] in "Rr" else "2":
            yield "".join(digit if at in chosen else letter for at, letter in enumerate(path))


def _may_match(one: _Start, other: _Start) -> bool:
    """Unless both have telling names, and even the last numbers in those differ."""
    if not (one.names and other.names):
        return True
    ours, theirs = (
        [re.findall("[0-9]+", name)[-1:] for name in start.names or ()] for start in (one, other)
    )
    return all(a == b for a, b in zip(ours, theirs, strict=False))


def in_mates(files: list[Source], column: Choice = None) -> list[list[Source]]:
    """Each file, with any that holds the other ends of its reads.

    Two files are mates if only they start with the same reads' names. Failing that, the files' own
    names decide; or else their being the only two. An interleaved file has no mate, nor has one
    of UMIs or indices.
    """
    if len(files) == 1:
        return [files]
    starts = {path: _start_of(path, column) for path in sorted(os.fspath(file) for file in files)}
    single = [path for path, start in starts.items() if not start.is_interleaved]
    single = [path for path in single if not starts[path].has_only_tags] or single
    alike: dict[tuple[str, ...] | None, list[str]] = {}
    for path in single:
        alike.setdefault(starts[path].names, []).append(path)
    groups = [paths for first, paths in alike.items() if first and len(paths) == 2]
    left = set(single) - {path for paths in groups for path in paths}
    for path in sorted(left):
        mate = next((other for other in _mate_names(path) if other in left), None)
        if path in left and mate:
            groups.append([path, mate])
            left -= {path, mate}
    if len(single) == len(left) == 2 and _may_match(*map(starts.__getitem__, single)):
        groups.append(single)
    paired = {path for paths in groups for path in paths}
    groups += [[path] for path in starts if path not in paired]
    return [list(group) for group in sorted(groups)]
