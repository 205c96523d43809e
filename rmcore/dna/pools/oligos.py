"""From a file to its oligos, a batch at a time."""

import hashlib
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np

from rmcore.codes.batches import SystematicBatches
from rmcore.compiled.arrays import Array
from rmcore.dna import outer
from rmcore.dna.layout import FORMAT, Record, checked_tolerance, framed
from rmcore.dna.pools.addresses import SALTS
from rmcore.dna.pools.contents import (
    HEADERS,
    WIDTH,
    as_numbers,
    header_pieces,
    layout_for,
    masks,
    pool_code,
)
from rmcore.dna.pools.design import Pool
from rmcore.dna.pools.odds import Odds, refusal
from rmcore.dna.pools.synthesis import make_work, write_oligos
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.route import shortest_on
from rmcore.io.progress import Progress, reporting
from rmcore.orders.letters import spelt

_BATCH = 8192  # oligos; with 64 salts each, one `OligoWork` can check them


def _oligos(pool: Pool, tag: int, numbers: Array, pieces: Array, odds: Odds) -> list[str]:
    """For each number, the oligo from the lowest salt that gives one within the limits."""
    code = pool_code()
    batches = SystematicBatches(code)
    terms, length_costs = form_of(code.shape)
    work = make_work(pool)
    made: dict[int, str] = {}
    left = numbers
    for salt in range(SALTS):
        messages = pieces[left] ^ masks(repeat(tag), left.tolist(), repeat(salt))
        positive = shortest_on(
            terms.graph, batches.orders(messages), length_costs, as_one=True
        ).profiles
        values = np.zeros((len(left), work.max_length), np.uint8)
        ends = np.zeros(len(left), np.int64)
        write_oligos(work, tag, left, salt, positive - 1, values, ends)
        text = spelt(code.shape, values)
        starts = range(0, len(text), work.max_length)
        for number, start, end in zip(left.tolist(), starts, ends.tolist(), strict=True):
            made[number] = text[start : start + end]
        left = left[ends == 0]
        odds.add(work, tried=len(ends), broken=len(left))
        if not len(left):
            return [made[number] for number in numbers.tolist()]
    raise refusal(pool, work, f"none of the {SALTS} words for oligo {left[0]} is within the limits")


def pool_records(
    data: bytes, pool: Pool, tolerance: float, progress: Progress | None
) -> Iterator[Record]:
    payload = framed(data)
    layout = layout_for(payload, checked_tolerance(tolerance))
    pieces = as_numbers(header_pieces(layout) + outer.protect(layout, payload, WIDTH, progress))
    numbers = list(range(HEADERS, len(pieces)))
    for header in range(HEADERS):  # scattered, so that losing a stretch of the sheet loses few
        place = int.from_bytes(hashlib.shake_256(f"header/{header}".encode()).digest(8))
        numbers.insert(place % len(numbers), header)
    tag = int(layout.tag[:2], 16)
    batches = (np.array(numbers[at : at + _BATCH]) for at in range(0, len(numbers), _BATCH))
    odds = Odds(pool, unwritten=len(numbers))
    oligos = chain.from_iterable(_oligos(pool, tag, batch, pieces, odds) for batch in batches)
    names = (f"rankmod{FORMAT}.{layout.tag}.m{number}" for number in numbers)
    return reporting(zip(names, oligos, strict=True), "encoding: oligos", len(numbers), progress)
