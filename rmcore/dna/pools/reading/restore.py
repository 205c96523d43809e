"""From the counts at each address to the file."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rmcore.channel.bias import AS_COUNTED, Correction, for_substitutions
from rmcore.compiled.arrays import Array
from rmcore.dna import outer
from rmcore.dna.decoded import Decoded
from rmcore.dna.layout import FORMAT, Layout
from rmcore.dna.pools.contents import HEADERS, WIDTH, layouts_in, masks, pool_code
from rmcore.dna.pools.reading import scan
from rmcore.dna.pools.reading.diagnosis import Shortfall, failure
from rmcore.dna.pools.reading.refining import Readings, learned_from, refined
from rmcore.dna.pools.reading.sorter import Sorter, Tallied
from rmcore.dna.strings.decoding import messages_in
from rmcore.errors import InputError
from rmcore.io.progress import Progress

_BATCH = 8192  # oligos
_TIE_BREAKS = 4  # an oligo with more ties is cheaper to leave to the outer code
# Shares of the messages to take for lost. The outer code pays half as much for those as for wrong
# ones, and its usual margin is spent before the last share.
_DISTRUSTED = 0.0, 0.03, 0.06, 0.1, 0.14
Pieces = dict[int, list[bytes]]  # by number, for each oligo that was seen: what its reads gave


class _File(NamedTuple):
    layout: Layout
    pieces: Pieces  # files whose tags collide share these


def _as_ordered(oligos: Tallied, correction: Correction) -> Readings:
    found = messages_in(pool_code(), oligos.counts, correction, _TIE_BREAKS)
    messages = np.array([-1 if message is None else message for message in found])
    return Readings(messages, trust=oligos.reads)


def _read(
    oligos: Tallied, how: Callable[[Tallied], Readings], progress: Progress | None
) -> Readings:
    parts = [Readings(np.zeros(0, np.int64), np.zeros(0))]
    total = len(oligos.reads)
    for first in range(0, total, _BATCH):
        parts.append(how(oligos.rows(slice(first, first + _BATCH))))
        if progress:
            progress("decoding: oligos", min(first + _BATCH, total), total)
    return Readings(*map(np.concatenate, zip(*parts, strict=True)))


def _attempts(oligos: Tallied, substitutions: float, progress: Progress | None) -> Iterator[Array]:
    """Each oligo's message or -1, by ever dearer means. So a clean pool pays for none of them."""
    guess = for_substitutions(pool_code().shape, substitutions)
    for correction in [guess, AS_COUNTED][: 1 + bool(substitutions)]:
        yield _read(oligos, partial(_as_ordered, correction=correction), progress).messages
    if not len(oligos.reads):
        return
    correction = learned_from(oligos, guess)
    messages, trust = _read(oligos, partial(refined, correction=correction), progress)
    doubtful = np.flatnonzero(messages >= 0)
    doubtful = doubtful[trust[doubtful].argsort(kind="stable")]
    for share in _DISTRUSTED:
        messages[doubtful[: int(share * len(doubtful))]] = -1
        yield messages


def _by_tag(oligos: Tallied, messages: Array) -> dict[int, Pieces]:
    tags: dict[int, Pieces] = defaultdict(dict)
    for first in range(0, len(messages), _BATCH):
        part = slice(first, first + _BATCH)
        own_tags, numbers, salts, _ = (field[part].tolist() for field in oligos.addresses)
        values = messages[part] ^ masks(own_tags, numbers, salts)
        for tag, number, value in zip(own_tags, numbers, values.tolist(), strict=True):
            readings = tags[tag].setdefault(number, [])
            if not value >> 8 * WIDTH:  # nor is it negative
                readings.append(value.to_bytes(WIDTH))
    return tags


def restore(
    sorter: Sorter, substitutions: float, file_id: str | None, progress: Progress | None
) -> Decoded:
    oligos = sorter.tallied()
    shortfalls = []
    refusal = None
    for messages in _attempts(oligos, substitutions, progress):
        try:
            outcome = _restored(_by_tag(oligos, messages), file_id, progress)
        except InputError as error:  # wrong headers can look like another file
            refusal = error
            continue
        refusal = None
        if isinstance(outcome, Decoded):
            return replace(outcome, unnamed_reads=int(sorter.outcomes[: scan.COUNTED].sum()))
        shortfalls.append(outcome)
    raise refusal or failure(
        sorter, min(shortfalls, key=lambda one: (not one.has_header, one.unreadable))
    )


def _restored(
    tags: dict[int, Pieces], file_id: str | None, progress: Progress | None
) -> Decoded | Shortfall:
    files = [_File(one, pieces) for tag, pieces in tags.items() for one in layouts_in(tag, pieces)]
    if not files:
        best: Pieces = max(tags.values(), key=len, default={})
        reached = (
            f"the file cannot be restored: {len(best):,} oligos were seen, but not the two of its "
            f"{HEADERS} header oligos that tell how many it needs."
        )
        missing = max(best, default=HEADERS) + 1 - len(best)
        return Shortfall(reached, len(best), list(best.values()).count([]), missing, False)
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
        return Shortfall(reached, len(oligos), unreadable, lost, True)
    others = tuple(one.tag for one, _ in files if one is not layout)
    return Decoded(data, total, lost, unreadable, 0, FORMAT, layout.tag, others)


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
