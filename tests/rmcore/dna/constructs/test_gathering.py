"""From the parts of reads to counts, and the words that judge them."""

from collections import Counter

import numpy as np
import plain
import pytest
from dna import random_dna
from plain import other_strand

from rmcore import Model, Size
from rmcore.dna.batches import Packed
from rmcore.dna.constructs import gathering
from rmcore.dna.constructs.cutting import Kept
from rmcore.dna.constructs.gathering import Gathered
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.words import WORD, Words

SIZE = Size(4, 2)
LEAST = 120  # 0 + 1 + ... + 15
LEFT, RIGHT, STRING, STRAY = map(random_dna, (40, 40, 160, 400), range(4))
WORDS = Words([(STRING, 30)], LEAST)


def counts_of(letters):
    return np.array(plain.profile_of(SIZE, letters, circular=False))


def gathered(reads, shape=SIZE):
    found = Gathered(shape, Template(LEFT, RIGHT))
    found.gather([Packed.of(reads, list(reads.values()))])
    return found


def ways(reads, shape=SIZE):
    return [way.tolist() for way in gathered(reads, shape).candidates()]


def test_reads_are_counted_with_their_copies():
    reads = {LEFT + STRING + RIGHT: 9, LEFT + STRING: 2, STRING + RIGHT: 3, STRING: 4}
    reads |= {LEFT + RIGHT: 5, STRAY: 6}
    found = gathered(reads)
    assert (found.reads, found.reads_used, found.grams) == (29, 18, 18 * 159)
    assert (found.starts, found.ends, found.spanning, found.empty) == (11, 12, 9, 5)
    assert found.letters_read == sum(len(read) * copies for read, copies in reads.items())


@pytest.mark.parametrize(
    "whole, others, is_first", [(10, 10, True), (10, 11, False), (23, 99, True), (22, 99, False)]
)
def test_whole_reads_come_first_if_they_are_half_or_deep(whole, others, is_first):
    expected = [(times * counts_of(STRING)).tolist() for times in (whole, whole + others)]
    found = ways({LEFT + STRING + RIGHT: whole, LEFT + STRING: others})
    assert found == (expected if is_first else expected[::-1])


@pytest.mark.parametrize("loose", [STRING, other_strand(STRING)], ids=["same", "other"])
def test_reads_with_no_join_are_turned_to_those_with_one(loose):
    assert ways({LEFT + STRING: 2, loose: 8}) == [(10 * counts_of(STRING)).tolist()]
    as_written = 2 * counts_of(STRING) + 8 * counts_of(loose)
    assert ways({LEFT + STRING: 2, loose: 8}, Model(4, 2, fold=True)) == [as_written.tolist()]


def test_with_no_join_both_strands_are_tried_and_then_the_reads_as_they_are():
    one, other = counts_of(STRING), counts_of(other_strand(STRING))
    expected = [way.tolist() for way in (10 * one, 10 * other, 7 * one + 3 * other)]
    assert ways({STRING: 7, other_strand(STRING): 3}) == expected


def spanning(letters, copies=1):
    return Kept(random_dna(letters, 2), True, True, True, copies)


def test_the_usual_length_is_a_weighted_median_of_those_that_are_not_empty():
    found = gathered({})
    parts = [spanning(59, 50), spanning(60, 3), spanning(70, 1), spanning(80, 3), Kept("A" * 99)]
    assert (found._usual_length(parts), found.empty) == (70, 50)
    assert found._usual_length([spanning(60, 2), spanning(70, 2)]) == 60
    assert found._usual_length([Kept("A" * 99)]) == 0
    assert found._judged([spanning(0)]) == [None]


def test_a_part_from_join_to_join_is_near_the_usual_length():
    parts = [spanning(160, 9), *map(spanning, (139, 140, 180, 181))]
    assert [bool(part) for part in gathered({})._judged(parts)] == [True, False, True, True, False]


@pytest.mark.parametrize("copies, is_trimmed", [(7, False), (8, True)])
def test_eight_spanning_parts_let_adapters_be_trimmed(copies, is_trimmed):
    adapted = Kept(STRAY[:30] + STRING)
    cleaned = gathered({})._judged([spanning(160, copies), adapted])[1]
    assert cleaned == (Kept(STRING) if is_trimmed else adapted)


def cleaned(part, trim, words=WORDS):
    (_, found) = gathering._cleaned([Kept(STRING), part], words, trim)
    return found and found.letters


def test_only_a_free_end_is_trimmed():
    before, after = STRAY[:20], STRAY[50:70]
    for has_start, has_end in (False, False), (True, False), (False, True):
        part = Kept(before + STRING + after, has_start, has_end)
        assert cleaned(part, True) == before * has_start + STRING + after * has_end


def test_a_stray_has_under_a_quarter_of_the_usual_share_of_common_words():
    def part(unknown):
        return Kept(STRING[:24] + "N" * unknown, has_end=True)  # with 10 common words

    for trim in False, True:
        assert cleaned(part(31), trim)
        assert not cleaned(part(32), trim)
        assert not cleaned(Kept(STRAY[:30]), trim)
        assert cleaned(Kept(STRAY[:29]), trim)
        assert cleaned(Kept(""), trim) is None
    assert cleaned(Kept(STRING[:30] + "N" * 9), True) == STRING[:30]
    assert cleaned(Kept(STRING[:29] + "N" * 9), True) is None
    assert cleaned(Kept(STRAY), True, Words([(STRING, 5)], LEAST)) == STRAY


def test_memory_is_bounded_and_the_sample_is_even(monkeypatch):
    monkeypatch.setattr(gathering, "_BATCH", 1120)  # five parts, with their weights
    found, sizes = Gathered(SIZE, Template()), []
    judged = found._judged
    monkeypatch.setattr(found, "_judged", lambda parts: sizes.append(len(parts)) or judged(parts))
    found.gather([Packed.of([STRING] * 100, list(range(1, 101)))])
    assert sizes == [6] * 15 + [10]
    assert [copies for _, copies in found.sample] == list(range(1, 101, 27))
    assert found.grams == 5050 * 159
    found._keep_a_sample([("A" * 9000, 1)] * 81)
    assert len(found.sample) == 1


def test_words_are_counted_on_either_strand_and_never_across_an_unknown_letter():
    reads = [
        (STRING[:60], 2),
        (other_strand(STRING[30:90]), 3),
        (STRING[:40] + "N" + STRAY[:15], 1),
    ]
    expected = Counter()
    for read, copies in reads:
        for word in (read[at : at + WORD] for at in range(len(read) - WORD + 1)):
            if "N" not in word:
                digits = min(word, other_strand(word)).translate(str.maketrans("ACGT", "0123"))
                expected[int(digits, 4)] += copies
    for listed in reads, [(read, 1) for read, copies in reads for _ in range(copies)]:
        words = Words(listed, LEAST)
        assert dict(zip(words._words.tolist(), words._counts.tolist(), strict=True)) == expected


def test_the_typical_word_is_a_quarter_of_the_way_down():
    for adapter, typical in (39, 6), (40, 56):  # 25 words, and then 26 = (120 - 15) // 4
        words = Words([(STRING, 6), (STRING[:adapter], 50)], LEAST)
        assert (words.typical, words.are_telling) == (typical, True)
    assert [Words([(STRING[:letters], 9)], LEAST).typical for letters in (39, 40)] == [0, 9]
    assert Words([(STRING, 9), (STRING[:15], 1)], 1).typical == 10
    assert not Words([(STRING, 5)], LEAST).are_telling


@pytest.mark.parametrize("typical, least_common, least_seen", [(60, 12, 2), (6, 2, 1), (1, 1, 1)])
def test_a_word_is_common_at_a_fifth_and_seen_at_a_thirtieth(typical, least_common, least_seen):
    def with_stray(copies):
        return Words([(STRING, typical), *[(STRAY[:24], copies)] * (copies > 0)], LEAST)

    assert [len(with_stray(least_common - less).common) - 1 for less in (0, 1)] == [156, 146]
    assert [with_stray(least_seen - less).share_seen(STRAY[:34]) for less in (0, 1)] == [0.5, 0]
    assert WORDS.share_seen(STRING[:14]) == 0


def test_the_error_rate_is_that_which_would_spoil_so_many_words():
    words = Words([(STRING, 30), (STRAY, 1)], LEAST)
    assert (1 - words.error_rate) ** WORD == pytest.approx(146 * 30 / (146 * 30 + 386), abs=1e-4)
    assert Words([(STRING, 5), (STRAY, 1)], LEAST).error_rate == 0


@pytest.mark.parametrize("copies, is_error", [(1, True), (20, True), (21, False)])
def test_a_word_that_differs_in_its_middle_is_an_error_unless_it_is_nearly_as_common(
    copies, is_error
):
    at = STRING.index("A", 20)
    misread = STRING[at - 7 : at] + "C" + STRING[at + 1 : at + 8]
    tallies = Words([(STRING, 30), (misread, copies)], LEAST).substitutions()
    assert tallies[0, 1] == tallies[3, 2] == copies * is_error
    assert tallies.sum() == 2 * (146 * 30 + copies) == tallies.trace() + 2 * copies * is_error
