"""The rules that cut known DNA out of a read, on both sides of each threshold."""

import numpy as np
import pytest
from dna import random_dna
from plain import other_strand

from rmcore.dna.batches import Packed
from rmcore.dna.constructs.cutting import Cutter, Edge, Kept, _between, _Cut, _Found
from rmcore.dna.constructs.template import Template
from rmcore.dna.reads.placing import Chain, Placement

LEFT, RIGHT, ADAPTER, STRING = map(random_dna, (200, 200, 50, 150), range(4))
CUTTER = Cutter(Template(LEFT, RIGHT, (ADAPTER,)))  # its strands end at 400, 450, 500 and 900
BY_CHANCE = 5  # letters, as 4^5 is about 900
FREE, START, END, TEMPLATE = Edge


def parts(*reads):
    packed = Packed.of(reads, [3] * len(reads))
    return list(CUTTER.parts(packed, CUTTER.chains(packed)))


@pytest.mark.parametrize("turned", [str, other_strand])
def test_the_string_is_kept_on_its_own_strand(turned):
    def kept(read):
        (found,) = parts(turned(read))
        return sorted(one for one in found if one.letters or one.has_start or one.has_end)

    assert kept(LEFT[120:] + STRING + RIGHT[:80]) == [Kept(STRING, True, True, True, 3)]
    assert kept(LEFT[120:] + STRING + ADAPTER) == [Kept(STRING, True, False, False, 3)]
    assert kept(ADAPTER + STRING + RIGHT[:80]) == [Kept(STRING, False, True, False, 3)]
    assert kept(LEFT[120:] + RIGHT[:80]) == [Kept("", True, True, True, 3)]
    assert kept(STRING) == [Kept(turned(STRING), copies=3)]
    across_the_origin = kept(STRING[90:] + RIGHT + LEFT + STRING[:90])
    halves = Kept(STRING[90:], False, True, True, 3), Kept(STRING[:90], True, False, True, 3)
    assert across_the_origin == sorted(halves)
    assert parts(turned(RIGHT[100:] + LEFT[:100]), STRING) == [[Kept(STRING, copies=3)]]


def chain(known_start, known_stop, matched, strand=0):
    stop = 10 + known_stop - known_start
    return np.array([Chain(0, strand, 10, stop, known_start, known_stop, matched)])


@pytest.mark.parametrize(
    "start, stop, matched, is_worth",
    [
        (39, 50, 9, True),
        (40, 50, 9, False),
        (350, 361, 9, True),
        (350, 360, 9, False),
        (100, 120, BY_CHANCE + 7, True),
        (100, 120, BY_CHANCE + 6, False),
    ],
)
def test_a_weak_chain_is_aligned_only_near_an_end(start, stop, matched, is_worth):
    for strand, origin in (0, 0), (3, 500):
        rows = chain(origin + start, origin + stop, matched, strand)
        assert CUTTER._is_worth_aligning(rows).tolist() == [is_worth]


@pytest.mark.parametrize(
    "start, stop, matched, covers",
    [
        (36, 369, BY_CHANCE + 30, True),
        (35, 369, BY_CHANCE + 30, False),
        (36, 370, BY_CHANCE + 30, False),
        (36, 369, BY_CHANCE + 29, False),
    ],
)
def test_a_read_well_inside_the_backbone_needs_no_alignment(start, stop, matched, covers):
    lengths = np.array([10 + stop - start + 5])
    assert CUTTER._covers_its_read(chain(start, stop, matched), lengths).tolist() == [covers]


def placed(known_start, known_stop, score=99, read_start=100, strand=0):
    read_stop = read_start + known_stop - known_start
    return Placement(strand, read_start, read_stop, known_start, known_stop, score, [], 0)


def test_a_cut_goes_on_to_a_join_that_is_near():
    assert CUTTER._cuts(placed(25, 375), 999) == (_Cut(75, END), _Cut(475, START))
    assert CUTTER._cuts(placed(26, 374), 999) == (_Cut(100, TEMPLATE), _Cut(448, TEMPLATE))
    turned = placed(510, 890, read_start=4, strand=3)
    assert CUTTER._cuts(turned, 390) == (_Cut(0, START), _Cut(390, END))
    assert CUTTER._cuts(placed(425, 440, strand=1), 999) == (_Cut(75, FREE), _Cut(125, FREE))
    assert CUTTER._cuts(placed(426, 440, strand=1), 999).before == _Cut(100, FREE)


@pytest.mark.parametrize("flank, slack", [(11, 25), (12, 7), (16, 10), (39, 24), (50, 25)])
def test_a_short_flank_allows_less_slack_unless_it_is_a_plasmid_s(flank, slack):
    cutter = Cutter(Template(LEFT, RIGHT[:flank]))
    edges = [
        cutter._cuts(placed(short_by, 100), 999).before.edge for short_by in (slack, slack + 1)
    ]
    assert edges == [END, TEMPLATE]


@pytest.mark.parametrize(
    "stretch, read_start, length, least",
    [
        ((100, 130), 100, 999, BY_CHANCE + 15),
        ((100, 120), 0, 20, BY_CHANCE + 7),
        ((100, 120), 4, 30, 15),
        ((100, 120), 4, 31, 16),
        ((388, 400), 0, 999, 10),
        ((380, 400), 6, 999, 13),
        ((0, 20), 50, 76, 13),
        ((380, 400), 100, 999, 20),
    ],
)
def test_the_least_score_that_is_believed(stretch, read_start, length, least):
    for score in least - 1, least:
        found = CUTTER._believed([placed(*stretch, score, read_start)], length)
        assert len(found) == (score == least)


def test_a_join_with_a_primer_s_letters_is_judged_by_those():
    cutter = Cutter(Template(LEFT[:24], RIGHT))
    assert [len(cutter._believed([placed(204, 224, score)], 999)) for score in (11, 12)] == [0, 1]


def test_a_place_or_a_join_that_is_taken_is_not_believed_again():
    def cuts(*placements):
        return [one.after.place for one in CUTTER._believed(list(placements), 999)]

    sure = placed(300, 400)
    assert cuts(placed(100, 140, 40, 80), sure) == cuts(placed(100, 140, 40, 179), sure) == [200]
    assert cuts(placed(100, 140, 40, 79), sure) == [119, 200]
    assert cuts(placed(100, 140, 40, 180), sure) == [200, 220]
    assert cuts(placed(388, 400, 12, 0), sure) == [200]
    assert cuts(placed(0, 12, 12, 987), sure) == [200, 999]


def test_nothing_is_kept_beside_the_backbone_or_between_like_joins():
    def between(*edges):
        cuts = [_Cut(2 + 2 * at, edge) for at, edge in enumerate(edges)]
        return _between("AACCGGTTAC", [_Found(*cuts[:2]), _Found(*cuts[2:])], 1)

    assert between(TEMPLATE, START, START, TEMPLATE) == []
    assert between(TEMPLATE, START, TEMPLATE, FREE) == [Kept("AC")]
    assert between(FREE, START, END, TEMPLATE) == [Kept("AA"), Kept("GG", True, True, True)]
    assert between(START, TEMPLATE, FREE, FREE) == [Kept("TT", has_start=True), Kept("AC")]
