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
from rmcore.dna.pools.synthesis import GC, LENGTH, RUN, OligoWork, make_work, write_oligos
from rmcore.dna.strings.tours import spelt
from rmcore.errors import InputError
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.route import shortest_on
from rmcore.io.progress import Progress, reporting

_BATCH = 8192  # oligos; with 64 salts each, one `OligoWork` can check them
_HOPELESS = 10  # oligos of a file that can be expected to have no word within the limits


def _refusal(pool: Pool, work: OligoWork, finding: str) -> InputError:
    checked = max(1, int(work.serial[0]))
    too_long = int(work.broken[LENGTH])
    low, high = map(float, pool.gc)
    causes = {
        f"have a run longer than {pool.max_run} (--max-run)": work.broken[RUN] / checked,
        f"are outside {low:g} to {high:g}% GC (--gc, or the primers)": work.broken[GC] / checked,
        f"pass {pool.max_length} letters (--max-length)": too_long / (too_long + checked),
    }
    worst = sorted((cause for cause in causes if causes[cause]), key=causes.__getitem__)[::-1]
    named = "; ".join(f"{causes[cause]:.0%} {cause}" for cause in worst)
    return InputError(f"the limits cannot be met: {finding}. Of the words that were tried, {named}")


def _oligos(pool: Pool, tag: int, numbers: Array, pieces: Array) -> list[str]:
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
        expected = len(pieces) * (len(left) / len(numbers)) ** SALTS
        if salt == 0 and len(numbers) == _BATCH and expected > _HOPELESS:
            finding = f"about {expected:,.0f} oligos would have no word within them"
            raise _refusal(pool, work, finding)
        if not len(left):
            return [made[number] for number in numbers.tolist()]
    raise _refusal(
        pool, work, f"none of the {SALTS} words for oligo {left[0]} is within the limits"
    )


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
    oligos = chain.from_iterable(_oligos(pool, tag, batch, pieces) for batch in batches)
    names = (f"rankmod{FORMAT}.{layout.tag}.m{number}" for number in numbers)
    return reporting(zip(names, oligos, strict=True), "encoding: oligos", len(numbers), progress)
