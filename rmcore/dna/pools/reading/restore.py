"""From the counts at each address to the file."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rmcore.channel.bias import for_substitutions
from rmcore.compiled.arrays import Array
from rmcore.dna import outer
from rmcore.dna.decoded import Decoded
from rmcore.dna.layout import FORMAT, Layout
from rmcore.dna.pools.contents import HEADERS, WIDTH, layouts_in, masks, pool_code
from rmcore.dna.pools.reading import scan
from rmcore.dna.pools.reading.diagnosis import failure
from rmcore.dna.pools.reading.sorter import Sorter
from rmcore.dna.strings.decoding import messages_in
from rmcore.errors import InputError
from rmcore.io.progress import Progress

_BATCH = 8192  # oligos
_TIE_BREAKS = 4  # an oligo with more ties is cheaper to leave to the outer code
Pieces = dict[int, list[bytes]]  # by number, for each oligo that was seen: what its reads gave


class _File(NamedTuple):
    layout: Layout
    pieces: Pieces  # files whose tags collide share these


def _messages(counts: Array) -> Array:
    """By row, the message or -1."""
    code = pool_code()
    found = messages_in(code, counts, for_substitutions(code.shape, 0), _TIE_BREAKS)
    return np.array([-1 if message is None else message for message in found])


def _readings(sorter: Sorter, progress: Progress | None) -> dict[int, Pieces]:
    """By tag."""
    addresses, counts = sorter.counted()
    tags: dict[int, Pieces] = defaultdict(dict)
    for first in range(0, len(counts), _BATCH):
        part = slice(first, first + _BATCH)
        own_tags, numbers, salts, _ = (field[part].tolist() for field in addresses)
        values = _messages(counts[part]) ^ masks(own_tags, numbers, salts)
        for tag, number, value in zip(own_tags, numbers, values.tolist(), strict=True):
            readings = tags[tag].setdefault(number, [])
            if not value >> 8 * WIDTH:  # nor is it negative
                readings.append(value.to_bytes(WIDTH))
        if progress:
            progress("decoding: oligos", first + len(values), len(counts))
    return tags


def restore(sorter: Sorter, file_id: str | None, progress: Progress | None) -> Decoded:
    tags = _readings(sorter, progress)
    files = [_File(one, pieces) for tag, pieces in tags.items() for one in layouts_in(tag, pieces)]
    if not files:
        best: Pieces = max(tags.values(), key=len, default={})
        reached = (
            f"the file cannot be restored: {len(best):,} oligos were seen, but not the two of its "
            f"{HEADERS} header oligos that tell how many it needs."
        )
        missing = max(best, default=HEADERS) + 1 - len(best)
        raise failure(sorter, reached, len(best), list(best.values()).count([]), missing)
    layout, pieces = _chosen(files, file_id)
    seen = {at - HEADERS: one for at, one in pieces.items() if 0 <= at - HEADERS < layout.molecules}
    read = {number: found[0] for number, found in seen.items() if found}
    data = outer.recover(layout, read, WIDTH, progress)
    total = HEADERS + layout.molecules
    oligos = [p for at, p in pieces.items() if at < HEADERS]
    oligos += seen.values()
    lost = total - len(oligos)
    unreadable = oligos.count([])
    if data is None:
        reached = _shortfall(layout, len(oligos), len(oligos) - unreadable)
        raise failure(sorter, reached, len(oligos), unreadable, lost)
    strays = int(sorter.outcomes[: scan.COUNTED].sum())
    others = tuple(one.tag for one, _ in files if one is not layout)
    return Decoded(data, total, lost, unreadable, strays, FORMAT, layout.tag, others)


def _shortfall(layout: Layout, seen: int, codewords: int) -> str:
    least = layout.blocks * layout.data + 2
    if codewords < least:
        verdict = f"It needs at least {least:,}."
    else:
        verdict = "That is not enough, as too many of them are wrong or the losses are uneven."
    return (
        f"the file cannot be restored: {seen:,} of its {HEADERS + layout.molecules:,} oligos were "
        f"seen, and {codewords:,} gave a codeword. {verdict}"
    )


def _chosen(files: list[_File], file_id: str | None) -> _File:
    """The file asked for, or else the only one that has enough oligos to be more than strays."""
    names = ", ".join(sorted(layout.tag for layout, _ in files))
    if file_id is not None:
        wanted = [file for file in files if file.layout.tag == file_id.lower()]
        if not wanted:
            raise InputError(f"the pool has no file with the id {file_id!r}; it has {names}")
    else:
        wanted = [
            file
            for file in files
            if 2 * sum(number >= HEADERS for number in file.pieces)
            >= file.layout.blocks * file.layout.data
        ]
    chosen = max(wanted or files, key=lambda file: len(file.pieces))
    twins = [one.layout.tag for one in files if one.pieces is chosen.pieces and one is not chosen]
    if twins:
        raise InputError(
            f"the pool holds more than one file, and {chosen.layout.tag} and {twins[0]} share "
            "their addresses, since their ids start alike. Separate their reads by their primers."
        )
    if len(wanted) > 1:
        raise InputError(f"the pool holds more than one file: {names}. Choose with --file-id.")
    return chosen
