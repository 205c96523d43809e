"""One read at a time, at the limits of what finds an address and counts a payload."""

import numpy as np
import plain
import pytest
from dna import random_dna
from plain import other_strand
from sorting import OLIGOS, PRIMER, START, changed, payload_of, sorter_of

from rmcore import Size
from rmcore.dna.batches import Packed, evened
from rmcore.dna.pools.design import END
from rmcore.dna.pools.reading import refining, scan, sorter
from rmcore.dna.pools.reading.sorter import Sorter, Tallied

OLIGO = OLIGOS[0]
MARKER = len(OLIGO) - PRIMER - len(END)


def grams_of(letters):
    known = (part for part in letters.split("N") if part[1:])
    return sum(np.array(plain.profile_of(Size(4, 2), part, circular=False)) for part in known)


def unknown(read, *places):
    return "".join("N" if at in places else letter for at, letter in enumerate(read))


def findings(read, mate=""):
    """Of the first read, once its oligo is known."""
    found = sorter_of([OLIGO, ""]).survey([read, mate, OLIGO, OLIGO])
    return scan.Findings(*(field[0] for field in found))


def is_counted_rightly(read, mate=""):
    return findings(read, mate).counts.tolist() == grams_of(payload_of(OLIGO)).tolist()


@pytest.mark.parametrize("half", [0, 16])
@pytest.mark.parametrize("before", ["", "ACGTA" * 9])
def test_an_address_has_one_half_intact_and_up_to_six_edits(half, before):
    places = range(PRIMER + half + 1, PRIMER + half + 15, 2)
    for edits in range(7):
        found = findings(before + changed(OLIGO, *places[:edits]))
        assert (found.outcome, found.edits) == (scan.COUNTED, edits)
        assert found.start == len(before) + START
    assert findings(before + changed(OLIGO, PRIMER + 3, PRIMER + 20)).outcome == scan.NO_ADDRESS


@pytest.mark.parametrize("half", [0, 16])
def test_an_address_may_gain_or_lose_letters_and_lie_at_a_read_s_edge(half):
    place = PRIMER + half + 6
    for read, moved in (
        (OLIGO[:place] + "TTTTT" + OLIGO[place:], 5),
        (OLIGO[:place] + OLIGO[place + 2 :], -2),
        (changed(OLIGO, place)[PRIMER:], -PRIMER),
    ):
        assert findings(read).start == START + moved
    found = findings(other_strand(changed(OLIGO, place)[:START]))
    assert (found.outcome, found.strand, found.start) == (scan.PARTIAL, 1, START)


def test_an_address_is_learned_through_two_unknown_letters():
    for holes, learned in (0, 1), (1, 1), (2, 1), (3, 0):
        read = unknown(OLIGO, *[PRIMER, PRIMER + 1, PRIMER + 2][:holes])
        assert len(sorter_of([read[PRIMER:], ""]).addresses().length) == learned
    assert sorter_of([OLIGO[PRIMER:START], ""]).outcomes.tolist() == [0, 1, 0]
    assert sorter_of([OLIGO[PRIMER : START - 1], "AC"]).outcomes.tolist() == [2, 0, 0]


def test_a_comparison_costs_a_token_and_an_intact_address_earns_them():
    sorted_reads = sorter_of([OLIGO, ""])
    tokens = sorted_reads._known.tokens
    assert tokens[:2].tolist() == [2 * scan.TOKENS] * 2
    moved = "ACGTA" * 9 + changed(OLIGO, PRIMER + 20)
    for tokens[0], outcome in (1, scan.COUNTED), (0, scan.NO_ADDRESS):
        assert sorted_reads.survey([moved, ""]).outcome[0] == outcome
    tokens[:2] = 10
    for pairs in evened([Packed.of([moved] * 3)]):
        sorted_reads.add(pairs)
    sorted_reads.finish()
    assert tokens[:2].tolist() == [7, 10]


@pytest.mark.parametrize(
    "extra, is_intact, is_counted",
    [(16, True, True), (17, True, False), (8, False, True), (9, False, False)],
)
def test_a_marker_may_drift_and_less_if_it_has_an_error(extra, is_intact, is_counted):
    oligo = OLIGO if is_intact else changed(OLIGO, MARKER + 4)
    longer = oligo[:100] + "A" * extra + oligo[100:]
    assert findings(longer).has_counts == is_counted
    assert findings(oligo[:100] + oligo[100 + extra :]).has_counts == is_counted


def test_a_read_may_lack_the_last_letter_of_the_marker():
    assert findings(OLIGO[: MARKER + 7]).has_counts
    assert findings(OLIGO[: MARKER + 6]).outcome == scan.PARTIAL


def test_a_lone_unknown_letter_is_an_erasure_and_the_circle_mends_its_ends():
    for place in START, MARKER - 1:
        assert is_counted_rightly(unknown(OLIGO, place))
    for places in [START + 1], [100], [MARKER - 2], [100, 101], [START, MARKER - 1], [100, 102]:
        read = unknown(OLIGO, *places)
        found = findings(read)
        assert found.counts.tolist() == grams_of(payload_of(read)).tolist()
        around = [read[at - 1] + read[at + 1] for at in places if START < at < MARKER - 1]
        erased = sum((grams_of(pair) for pair in around if "N" not in pair), np.zeros(16))
        assert found.erased.tolist() == erased.tolist()
    for places in [START, START + 1], [MARKER - 2, MARKER - 1]:
        read = unknown(OLIGO, *places)
        assert findings(read).counts.tolist() == grams_of(payload_of(read)).tolist()


def test_two_mates_need_only_touch():
    assert is_counted_rightly(OLIGO[:120], other_strand(OLIGO[120:]))
    assert findings(OLIGO[:120], other_strand(OLIGO[120:])).took_its_mate
    assert not findings(OLIGO[:120], other_strand(OLIGO[121:])).has_counts


@pytest.mark.parametrize("overlap, most", [(7, 1), (8, 2), (64, 9), (80, 11)])
def test_mates_may_differ_at_one_place_and_an_eighth_of_their_overlap(overlap, most):
    for errors in most, most + 1:
        mate = changed(OLIGO, *range(70 + overlap - errors, 70 + overlap))[70:]
        assert findings(OLIGO[: 70 + overlap], other_strand(mate)).has_counts == (errors == most)


def test_each_mate_gives_the_nearer_half_of_the_overlap_and_mends_the_other():
    read, mate = unknown(changed(OLIGO, 110), 71, 80), unknown(changed(OLIGO, 109), 149, 140)
    assert is_counted_rightly(read[:150], other_strand(mate[70:]))


def test_a_mate_s_marker_may_have_two_unknown_letters():
    for holes in range(4):
        mate = unknown(OLIGO, *[MARKER, MARKER + 7, MARKER + 3][:holes])[110 : MARKER + 8]
        assert is_counted_rightly(OLIGO[:120], other_strand(mate)) == (holes < 3)


@pytest.mark.parametrize("turned", [other_strand, str])
def test_mates_in_one_record_must_agree_in_twelve_letters(turned):
    def record(overlap):
        return OLIGO[:130] + "N" * 10 + turned("N" * 10 + OLIGO[130 - overlap :])

    assert is_counted_rightly(record(12))
    assert not findings(record(12)).took_its_mate
    assert not findings(record(11)).has_counts


def test_a_row_counts_as_many_times_as_it_has_copies():
    read, sorted_reads = unknown(OLIGO, 100), Sorter()
    for pairs in evened([Packed.of([read, OLIGO[:90], "ACGT"], [3, 5, 7])]):
        sorted_reads.add(pairs)
    tallied = sorted_reads.tallied()
    assert (sorted_reads.outcomes.tolist(), tallied.reads.tolist()) == ([7, 5, 3], [3])
    assert tallied.counts[0].tolist() == (3 * grams_of(payload_of(read))).tolist()
    assert tallied.erased[0].tolist() == (3 * grams_of(read[99] + read[101])).tolist()


def test_small_batches_add_up_to_one_and_the_most_read_come_first(monkeypatch):
    reads = [oligo for copies, oligo in enumerate(OLIGOS[:40], 1) for _ in range(copies)]
    whole = sorter_of(reads).tallied()
    monkeypatch.setattr(sorter, "_BATCH", 5000)
    pieces = Sorter()
    for pairs in evened(Packed.of(reads[at : at + 10]) for at in range(0, len(reads), 10)):
        pieces.add(pairs)
        assert sum(len(one.starts) for one in pieces._waiting) <= 20
    assert pieces.tallied().counts.tolist() == whole.counts.tolist()
    assert whole.reads.tolist() == list(range(40, 0, -1))


def test_what_shows_a_pool():
    assert sorter_of(OLIGOS[:21]).shows_a_pool(20)
    assert not sorter_of(OLIGOS[:20]).shows_a_pool(1)
    assert not sorter_of(OLIGOS[:25]).shows_a_pool(25)
    assert sorter_of([OLIGO[:90], *[random_dna(50)] * 98]).shows_a_pool(0)
    assert not sorter_of([OLIGO, *[random_dna(50)] * 99]).shows_a_pool(0)


def test_a_read_is_settled_by_its_counts_a_near_address_or_its_mate():
    found = scan.Findings.for_reads(8)
    found.outcome[[0, 2, 4]] = scan.COUNTED, scan.PARTIAL, scan.PARTIAL
    found.edits[[0, 2, 4]] = 6, 2, 3
    found.took_its_mate[:2] = True
    assert np.flatnonzero(sorter._settled(found)).tolist() == [0, 2]
    found.took_its_mate[2] = True
    assert np.flatnonzero(sorter._settled(found)).tolist() == [0, 1, 2, 3]


def erasing(*rows):
    erased = np.zeros((len(rows), 16), int)
    for row, by_gram in zip(erased, rows, strict=True):
        row[list(by_gram)] = list(by_gram.values())
    return Tallied(None, np.zeros_like(erased), erased, np.full(len(rows), 16))


def test_an_unknown_letter_that_an_eighth_of_the_reads_share_is_tried_as_each():
    counts, owners = refining._filled(erasing({6: 1}, {6: 2}))
    assert owners.tolist() == [0, 1, 1, 1, 1]
    assert counts[1:].tolist() == [(2 * grams_of(f"C{one}G")).tolist() for one in "ACGT"]


@pytest.mark.parametrize("doubles, tries", [(1, 4), (2, 16)])
def test_one_pair_of_neighbours_stands_for_two_places_where_most_oligos_have_two(doubles, tries):
    counts, owners = refining._filled(erasing({6: 7}, *[{1: 4, 2: 4}] * doubles))
    assert counts[owners == 0].sum(axis=1).tolist() == [14] * tries


def test_the_three_narrowest_gaps_are_tried_both_ways():
    counts = np.array([[0, 10, 11, 20, 22, 30, 33, 40]] * 2)
    ranks, rows = refining._with_swaps(counts, np.array([False, True]))
    assert rows.tolist() == [0] + [1] * 8
    pairs = [[(low, low + 1), (low + 1, low)] for low in (1, 3, 5)]
    expected = {(0, *a, *b, *c, 7) for a in pairs[0] for b in pairs[1] for c in pairs[2]}
    assert set(map(tuple, ranks[1:].tolist())) == expected
