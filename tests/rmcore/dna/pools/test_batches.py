"""Each step that a pool takes in batches, against the same step taken singly."""

import random
from itertools import chain, pairwise, zip_longest

import numpy as np
import plain
import plain_pools
import pytest
from dna import random_dna

from rmcore import Size, order_of
from rmcore.codes import DecodeError
from rmcore.codes.batches import SystematicBatches
from rmcore.codes.components.reed_solomon import ReedSolomon
from rmcore.compiled.jit import compiled
from rmcore.dna import Pool
from rmcore.dna.batches import Packed, by_turns, evened
from rmcore.dna.pools import oligos, synthesis
from rmcore.dna.pools.contents import pool_code
from rmcore.dna.pools.odds import Odds
from rmcore.dna.pools.reading import sorter, strands
from rmcore.orders.letters import letter_values, spelt

SIZE = Size(4, 2)


@pytest.mark.parametrize("pool", [Pool(), Pool(max_length=225), Pool("AC" * 15, "GT" * 15, 10**6)])
def test_oligos(pool):
    pieces = np.random.default_rng(0).integers(2**32, size=300)
    made = oligos._oligos(pool, 200, np.arange(300), pieces, Odds(pool, 300))
    assert made == [plain_pools.oligo_for(pool, 200, *one) for one in enumerate(pieces.tolist())]


@compiled
def is_within_limits(work, oligo):
    return synthesis.is_within_limits(work, oligo)


GOOD = "ACGAGTCTGACCATGCTTAGCGTTCACAGGTATCGACAGA"


@pytest.mark.parametrize(
    "oligo, is_good",
    [
        (GOOD, True),
        ("AAAA" + GOOD, True),
        ("AAAAA" + GOOD, False),
        (GOOD + "CCCCCC", False),
        (GOOD + "C" + GOOD[:19], True),
        (GOOD + "C" + GOOD[:20], False),
        ("TCAGTAGC" + GOOD, True),
        ("TCAGTAGC" + GOOD + "TCAGTAGC", False),
        ("GCGCGCGATATATATATATA", True),
        ("GCGCGCAATATATATATATA", False),
        ("ATATATAGCGCGCGCGCGCG", True),
        ("ATATATGGCGCGCGCGCGCG", False),
    ],
)
def test_each_limit(oligo, is_good):
    work = synthesis.make_work(Pool())
    assert plain_pools.is_within_limits(oligo) == is_good
    for _ in range(2):
        assert is_within_limits(work, letter_values(SIZE, oligo.encode())) == is_good


def test_messages_and_orders():
    code, rng = pool_code(), np.random.default_rng(0)
    batches = SystematicBatches(code)
    messages = np.array([0, code.size - 1, *rng.integers(code.size, size=200)])
    orders = batches.orders(messages)
    assert list(map(tuple, orders.tolist())) == [order_of(code.encode(one)) for one in messages]

    def decoded(order):
        try:
            return code.decode(order)
        except DecodeError:
            return -1

    orders[::2, [7, 8]] = orders[::2, [8, 7]]
    assert batches.messages(orders).tolist() == list(map(decoded, orders))


@pytest.mark.parametrize("data, parity", [(1, 16), (40, 2), (223, 32)])
def test_the_outer_code(data, parity):
    codec, rng = ReedSolomon(parity), np.random.default_rng(0)
    rows = rng.integers(256, size=(25, data), dtype=np.uint8)
    words = codec.encode_many(rows)
    assert words.tolist() == [list(codec.encode(bytes(row))) for row in rows]
    for word in words:
        harmed = rng.choice(len(word), rng.integers(parity + 2), replace=False)
        lost = harmed[: rng.integers(len(harmed) + 1)].tolist()
        word[harmed] ^= 77
        word[lost] = 0
        found = codec.correct_many(word[None], [lost])
        assert (None if found is None else bytes(found)) == codec.correct(bytes(word), lost)


@pytest.mark.long
def test_noise_is_never_corrected_into_a_word_that_is_no_codeword():
    codec, rng = ReedSolomon(3), np.random.default_rng(0)
    for count in range(600):
        word = rng.integers(256, size=(1, 200), dtype=np.uint8)
        word[0, : count % 3] = 0
        found = codec.correct_many(word, [list(range(count % 3))])
        assert found is None or codec.encode(bytes(found[0, :-3])) == bytes(found)


@compiled
def count_grams(counts, text, start, stop):
    strands.count_grams(counts, text, start, stop)


def test_counts():
    text = np.random.default_rng(0).choice(np.array([0, 1, 2, 3, 252, 255], np.uint8), 400)
    for stop in (3, 4, 5, 66, 67, 68, 130, 300):
        counts = np.zeros(16, np.uint32)
        count_grams(counts, text, 3, stop)
        grams = [4 * a + b for a, b in pairwise(text[3:stop]) if a | b < 4]
        assert counts.tolist() == np.bincount(np.array(grams, int), minlength=16).tolist()


def test_the_usual_place_and_the_search_count_alike(monkeypatch):
    made = oligos._oligos(Pool(), 1, np.arange(50), np.arange(50), Odds(Pool(), 50))
    misread = [one[:25] + "N" + one[26:] for one in made]

    def counts():
        sorting = sorter.Sorter()
        ends = [end[:150] for one in made + misread for end in (one, plain.other_strand(one))]
        sorting.add(*evened([Packed.of(ends)]))
        return sorting.tallied().counts.tolist(), sorting.outcomes.tolist()

    quick = counts()
    monkeypatch.setattr(sorter, "_SAMPLE", 0)
    assert quick == counts()
    assert quick[1] == [0, 0, 200]


@pytest.mark.parametrize("seed", range(20))
def test_batches_keep_mates_together(seed):
    rng = random.Random(seed)
    first, second = ([random_dna(n, side) for n in range(1, rng.randrange(12))] for side in "ab")

    def in_batches(reads):
        cuts = sorted(rng.choices(range(len(reads) + 1), k=4))
        return (Packed.of(reads[a:b]) for a, b in zip([0, *cuts], [*cuts, None], strict=True))

    def reads_in(batches):
        for buffers, starts, stops, copies in batches:
            assert len(copies) == len(starts)
            assert len(starts) % 2 == 0
            text = spelt(SIZE, np.concatenate(buffers))
            yield from (text[start:stop] for start, stop in zip(starts, stops, strict=True))

    expected = list(chain(*zip_longest(first, second, fillvalue="")))
    assert list(reads_in(by_turns(in_batches(first), in_batches(second)))) == expected
    assert list(reads_in(evened(in_batches(first)))) == first + [""] * (len(first) % 2)
