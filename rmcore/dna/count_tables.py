"""The k-mer tables of Jellyfish and KMC. Neither records the flags that shaped it."""

import re
from collections.abc import Iterator

import numpy as np

from rmcore.arrays import Array
from rmcore.dna.tally import mirror
from rmcore.errors import InputError
from rmcore.grams import Size

_ROW = re.compile(r'"?([A-Za-z]+)[" \t,;]+([0-9]+)(?:\.0*)?"?')
_CAPS = (255, 65535)


def is_table(head: list[str], l: int) -> bool:
    """Whether a file that starts with these lines is a table. Jellyfish's default is like FASTA."""
    if not head or head[0][0] != ">":
        return bool(head and _ROW.fullmatch(head[0]))
    names, lengths = head[::2], set(map(len, head[1::2]))
    if len(lengths) != 1 or not all(re.fullmatch(">[0-9]+", name) for name in names):
        return False
    # Reads can have numbers for names too, but they do not repeat them.
    return lengths.pop() <= max(l, 6) or len(set(names)) < len(names)


def parse_table(size: Size, lines: Iterator[str], name: str) -> tuple[Array, list[str]]:
    """The counts, and any doubts about them. A table that has lost the order is refused."""
    counts, listed = np.zeros(size.grams, np.int64), set()
    for line in lines:
        row = _ROW.fullmatch(f"{next(lines, '')} {line[1:]}" if line[0] == ">" else line)
        if not row or len(row[2]) > 17:
            raise InputError(f"{name} has {line[:40]!r}, where a k-mer and its count should be")
        if len(row[1]) != size.l:
            raise InputError(f"{name} counts {len(row[1])}-mers, and l is {size.l}")
        if (gram := size.index(row[1])) in listed:
            raise InputError(f"{name} lists {row[1]} twice")
        counts[gram] = int(row[2])
        listed.add(gram)
    faults, notes, top = [], [], int(counts.max())
    if size.q == 4:
        sides = np.sign(np.arange(size.grams) - mirror(size.l))[counts > 0]
        if (sides < 0).sum() >= 2 and not (sides > 0).any():
            faults.append(
                "is folded: each k-mer has been added to its reverse complement (count with "
                "Jellyfish without -C, or with KMC's -b)"
            )
    if top in _CAPS and (counts == top).sum() > 1:
        faults.append(f"is capped: several counts stop at {top} (give KMC -cs1000000000)")
    elif top in _CAPS:
        notes.append(f"The top count in {name} is {top}, which may be a cap: KMC's -cs raises it.")
    if faults:
        raise InputError(f"the table {name} {', and '.join(faults)}, so the order is lost")
    if len(listed) < size.grams and 1 not in counts:
        notes.append(f"{name} lacks some k-mers. KMC drops those seen once, unless given -ci1.")
    return counts, notes
