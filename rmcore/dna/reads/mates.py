"""Which files hold the two ends of the same molecules."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice

from rmcore.dna.reads.formats import read_records
from rmcore.errors import InputError
from rmcore.io.text import Source

_SAMPLE = 8  # reads at the start of a file
_END = re.compile(r"/[12]$")
_ONE = re.compile(r"(?i)(?:(?<=[^a-z0-9])|(?<=R)|(?<=read))1(?![0-9]|U\b)")


def _molecule(title: str) -> str:
    """A read's name, less what says which end it is: /1, a comment, or SRA's third field."""
    name = _END.sub("", title.partition(" ")[0])
    return name[:-2] if re.fullmatch(r"[A-Z]RR[0-9]+\.[0-9]+\.[12]", name) else name


def _first_names(file: Source) -> tuple[str, ...] | None:
    """None if they tell nothing. A pipe can be read only once."""
    if file != "-" and os.path.isfile(file):
        with suppress(InputError):  # it will be reported when the file is read in earnest
            reads = read_records(file)
            names = tuple(_molecule(title) for title, _ in islice(reads, _SAMPLE))
            if names and all(names) and len(set(names)) == len(names):
                return names
    return None


def _mate_names(path: str) -> Iterator[str]:
    """The path with one or two of its 1s turned to 2. The likeliest come first."""
    start = len(os.path.dirname(path))
    ones = [found.start() for found in _ONE.finditer(path, start)][-6:]
    ones.sort(key=lambda at: (path[at - 1] not in "Rr", -at))
    for chosen in (*combinations(ones, 1), *combinations(ones, 2)):
        yield "".join("2" if at in chosen else letter for at, letter in enumerate(path))


def in_mates(files: list[Source]) -> list[list[Source]]:
    """Each file, with any that holds the other ends of its reads.

    Two files are mates if only they start with the same reads' names. Failing that, the files' own
    names decide.
    """
    if len(files) <= 2:
        return [files] if files else []
    names = {os.fspath(file): _first_names(file) for file in files}
    alike: dict[tuple[str, ...] | None, list[str]] = {}
    for path in sorted(names):
        alike.setdefault(names[path], []).append(path)
    groups = [paths for first, paths in alike.items() if first and len(paths) == 2]
    left = names.keys() - {path for paths in groups for path in paths}
    for path in sorted(left):
        if path in left:
            mate = next((other for other in _mate_names(path) if other in left), None)
            groups.append([path, mate] if mate else [path])
            left -= {path, mate}
    return [list(group) for group in sorted(groups)]
