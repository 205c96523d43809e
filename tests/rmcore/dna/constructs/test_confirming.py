"""What the words of the reads say about a message that has been chosen."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from dna import random_dna

from rmcore.codes import make_code
from rmcore.dna.constructs import confirming, reading
from rmcore.dna.constructs.retrieved import Retrieved
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.words import Words
from rmcore.orders.grams import MAX_MARGIN

STRING, STRAY = random_dna(114), random_dna(64, 1)


def code_of(length_at, max_length=None):
    def codeword(message, shortest, margin=1):
        assert shortest
        return SimpleNamespace(length=length_at(margin), margin=margin)

    return SimpleNamespace(codeword=codeword, max_length=max_length)


@pytest.mark.parametrize(
    "length, margins",
    [(0, [1, 2]), (190, [2, 1, 3]), (280, [3, 2, 4, 1]), (1450, [16, 15, 17, 14, 18, 13, 19, 1])],
)
def test_margins_are_tried_from_the_likeliest_outwards(length, margins):
    code = code_of(lambda margin: 10 + 90 * margin)
    assert [word.margin for word in confirming._codewords(code, 0, length)] == margins


def test_no_margin_is_tried_that_cannot_be_written():
    def margins(max_length):
        code = code_of(lambda margin: margin, max_length)
        return [word.margin for word in confirming._codewords(code, 0, 10 * MAX_MARGIN)]

    assert margins(130) == [1]
    assert max(margins(None)) == margins(None)[0] == MAX_MARGIN


@pytest.mark.parametrize("copies, is_telling", [(5, False), (6, True)])
def test_words_tell_once_they_are_read_six_times(copies, is_telling):
    words = Words([(STRING, copies), (STRAY, 1)], least=100)
    assert (words.typical, words.are_telling, len(words.common) - 1) == (copies, is_telling, 100)
    assert words.common_share == 100 * copies / (100 * copies + 50)
    assert (1 - words.error_rate) ** 15 == pytest.approx(words.common_share**is_telling, abs=1e-4)


def test_a_word_is_common_at_a_fifth_and_seen_at_a_thirtieth():
    for copies, common, seen in (1, 100, 0), (2, 100, 1), (11, 100, 1), (12, 150, 1):
        words = Words([(STRING, 60), (STRAY, copies)], least=100)
        assert (len(words.common) - 1, words.share_seen(STRAY)) == (common, seen)
    assert words.share_seen(STRING[:15] + "N") == 0.5
    assert words.share_seen(STRING[:14]) == 0


@pytest.mark.parametrize("adapter, typical", [(20, 7), (21, 90)])
def test_an_adapter_s_words_are_not_typical_unless_they_are_many(adapter, typical):
    assert Words([(STRING, 7), (STRAY[: 14 + adapter], 90)], least=99).typical == typical
    assert Words([(STRAY[: 14 + adapter], 90)], least=99).typical == 90 * (typical == 90)


@pytest.mark.parametrize(
    "common, is_telling, length", [(290, True, 300), (290, False, 100), (9, True, 100)]
)
def test_the_length_of_a_string_that_is_not_confirmed(common, is_telling, length):
    words = SimpleNamespace(common=range(common), are_telling=is_telling)
    assert reading._likely_length(code_of(lambda margin: 100), 0, words) == length


def test_the_strand_is_in_doubt_only_where_nothing_settles_it(monkeypatch):
    monkeypatch.setattr(reading, "cause_of_failure", lambda *_: "")
    cases = [
        ("full", False, ""),
        ("full", True, ""),
        ("full", False, "A"),
        ("systematic", False, ""),
    ]
    doubts = [
        reading._doubt(make_code(name, 4, 2, fold=fold), None, Template(left), None)
        for name, fold, left in cases
    ]
    assert ["Both strands" in doubt for doubt in doubts] == [True, False, False, False]


def test_the_answer_in_words():
    found = Retrieved(5, True, 2, (), coverage=30, reads=9, reads_used=7, error_rate=0.05)
    assert "Confirmed. 7 of 9 reads give a coverage of 30, with about 5.0% errors;" in str(found)
    assert "errors" not in str(replace(found, error_rate=None))
