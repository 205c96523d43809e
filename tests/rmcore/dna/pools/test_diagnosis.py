"""Each rule that names why a pool failed, on both sides of its threshold."""

from types import SimpleNamespace

import numpy as np
import pytest
from dna import random_dna
from plain import other_strand

from rmcore.dna.decoded import Unjoined
from rmcore.dna.pools.design import END
from rmcore.dna.pools.reading import diagnosis, examples, faults, scan
from rmcore.dna.pools.reading.diagnosis import Shortfall, _Stub
from rmcore.dna.pools.reading.examples import Examples, Fellow
from rmcore.dna.pools.reading.strands import Batch

START = 52  # of a payload, after a primer site and an address


def stub(letters=100, mate="", start=START, payload=200):
    return _Stub("A" * letters, mate, start, payload)


def failure(strays, partial, counted, seen, unreadable, lost):
    sorter = SimpleNamespace(
        outcomes=np.array([strays, partial, counted]),
        examples=Examples(),
        survey=lambda reads: scan.Findings.for_reads(0),
        addresses=lambda: SimpleNamespace(length=np.array([], int)),
    )
    return str(diagnosis.failure(sorter, Shortfall("So far.", seen, unreadable, lost, True)))


@pytest.mark.parametrize(
    "reads, oligos, cause",
    [
        ((200, 201, 100), (20, 0, 10), "other DNA: only 100 showed"),
        ((200, 200, 100), (20, 0, 10), "too few: 10 oligos have none, and the others have 5.0 "),
        ((175, 176, 50), (20, 0, 7), "too few"),
        ((178, 178, 50), (20, 0, 7), "other DNA"),
        ((0, 0, 300), (20, 5, 5), "too noisy: oligos have 15 reads"),
        (
            (0, 0, 300),
            (20, 4, 5),
            "part of the pool: 5 oligos have none, though the others have 15 ",
        ),
        ((0, 0, 298), (20, 5, 5), "too few: 5 oligos have none, and the others have 14.9 "),
        ((0, 0, 14), (1, 1, 0), "have 14.0 "),
        ((0, 0, 0), (0, 0, 0), "have 0.0 "),
    ],
)
def test_the_depth_tells_few_reads_from_noisy_ones(reads, oligos, cause):
    assert cause in failure(*reads, *oligos)


@pytest.mark.parametrize("geometry, error", [("", Unjoined), ("Cut.", diagnosis.Unrecoverable)])
def test_what_the_geometry_is_told(monkeypatch, geometry, error):
    told = []
    monkeypatch.setattr(diagnosis, "_geometry", lambda *given: told.append(given) or geometry)
    found = scan.Findings.for_reads(4)
    found.slot[:] = 0, 1, -1, 0
    found.strand[1], found.start[1], found.has_counts[3] = 1, 2, True
    sorter = SimpleNamespace(
        outcomes=np.zeros(3, int),
        examples=SimpleNamespace(reads=["AAC", "AGG", "T", "C"], fellows=[]),
        survey=lambda reads: found,
        addresses=lambda: SimpleNamespace(length=np.array([130, 140])),
    )
    assert type(diagnosis.failure(sorter, Shortfall("", 15, 2, 5, True))) is error
    stubs = [_Stub("AAC", "CCT", 0, 130), _Stub("CCT", "AAC", 2, 140)]
    assert told == [(stubs, 3, [210, 220], 7 / 20)]


def test_too_short_gives_the_share_of_oligos_and_the_letters_wasted():
    oligos = list(range(200, 301))
    said = diagnosis._too_short(280, 284, oligos)
    assert "covers 280 letters, and 20% of the oligos are longer, up to about 299." in said
    assert "(of its 285, the rest" in diagnosis._too_short(280, 285, oligos)


@pytest.mark.parametrize(
    "read, has_both",
    [
        ("A" * 116 + END, False),
        ("A" * 117 + END, True),
        ("A" * 84 + END, False),
        ("A" * 83 + END, True),
        (END, True),
        ("A" + other_strand(END), True),
        ("ANNNNA", False),
        ("ANNNNNA", True),
        ("NNNNNANNNNN", False),
    ],
)
def test_a_record_that_holds_its_mate(read, has_both):
    assert diagnosis._has_both_ends(_Stub(read, "", 40, 60)) == has_both


def test_reads_of_whole_oligos_start_at_up_to_eight_places():
    assert not diagnosis._start_anywhere([stub(start=place) for place in range(13)])
    assert diagnosis._start_anywhere([stub(start=place) for place in range(14)])
    assert not diagnosis._is_uneven(list(range(41)))
    assert diagnosis._is_uneven(list(range(43)))


def geometry(stubs, addressed=20, oligo=280, missing=0.0):
    return diagnosis._geometry(stubs, addressed, [oligo] * 10, missing)


def test_a_tenth_of_the_reads_may_be_short_and_half_may_lack_their_mates():
    assert geometry([stub()] * 2) is None
    assert geometry([stub(252)] * 20) is None
    assert "covers 200 letters," in geometry([stub()] * 3)
    assert geometry([stub()] * 10, oligo=200) is None
    assert geometry([stub()] * 11, oligo=200) == ""


def test_oligos_that_are_too_long_must_explain_half_of_what_is_missing():
    oligos = [200] * 8 + [201] * 2
    assert diagnosis._geometry([stub()] * 3, 20, oligos, 0.39)
    assert diagnosis._geometry([stub()] * 3, 20, oligos, 0.41) is None


def test_mates_are_measured_from_the_address_to_the_marker():
    paired = stub(mate="C" * 60 + END + "C" * 42)
    assert "covers 188 letters (of its 210," in geometry([paired] * 3 + [stub()] * 2)
    assert "covers 200 letters," in geometry([paired] * 2 + [stub()] * 2)
    trimmed = [stub(letters, "C" * (200 - letters) + END) for letters in (60, 100, 140)]
    assert "too short" in geometry(trimmed)
    assert "pieces" in geometry([one._replace(mate="") for one in trimmed])


def test_joined_mates_are_measured_without_their_spacer_and_tags():
    def joined(start):
        return _Stub("A" * 100 + "N" * 10 + "A" * 100, "", start, 150)

    assert geometry([joined(START)] * 2) is None
    assert "covers 200 letters," in geometry([joined(START - 5)] * 3)
    assert "covers 186 letters (of its 200," in geometry([joined(START + 7), joined(70)] * 2)


def test_ligated_reads_are_long_and_have_one_marker_twice():
    ligated, mates = ((END + other).ljust(151, "A") for other in (END, other_strand(END)))
    assert "About 20% " in faults._ligated([ligated] * 2 + ["A"] * 8, 100)
    for reads in [ligated] + ["A"] * 9, [ligated[:150]], [mates]:
        assert faults._ligated(reads, 100) is None


def test_dark_cycles_count_until_the_last_primer_site():
    def dark(lit, letters=20):
        return "AC" * (lit // 2) + "A" * (lit % 2) + "G" * letters

    assert [faults._lit_letters(dark(30, run)) for run in (11, 12)] == [
        None,
        29,
    ]  # one C may be an error
    assert faults._lit_letters(dark(30, 6) + "T" + "G" * 6 + "A") == 29
    assert "About 20% " in faults._dark([dark(60)] * 2 + ["A"] * 8, 100)
    assert faults._dark([dark(60)] + ["A"] * 9, 100) is None
    assert faults._dark([dark(61)], 100) is None


def test_cycles_are_named_from_one_and_only_the_first_eight():
    assert faults._named(np.array([4])) == "cycle 5"
    assert faults._named(np.arange(2)) == "cycles 1, 2"
    assert faults._named(np.arange(8)).endswith("7, 8")
    assert faults._named(np.arange(9)).endswith("7, 8 and 1 more")


def test_unknown_letters_by_cycle_and_in_all():
    clean, failed = "A" * 400, "NAN".ljust(400, "A")
    assert "cycles 1, 3 failed" in faults.unknown_letters([failed] * 8 + [clean] * 22)
    assert faults.unknown_letters([failed] * 8 + [clean] * 24) is None
    assert faults.unknown_letters([failed] * 29) is None
    assert faults.unknown_letters(["N".ljust(100, "A")] * 30) is None
    assert "2.0% of their letters" in faults.unknown_letters(["N".ljust(50, "A")] * 30)
    assert "100.0% of" in faults.unknown_letters(["N"])
    assert faults.unknown_letters(["A" * 50 + "N" * 10 + "A" * 50] * 30) is None
    assert faults.unknown_letters([]) is None


def test_a_cycle_must_stand_out_from_those_on_both_sides():
    shares = np.array([1, 0, 0, 0, 0, 0.6, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 1])
    assert faults._standing_out(shares, 0.5).tolist() == [5]
    assert faults._standing_out(np.array([0, 0, 0, 0, 1, 0.5, 0.5, 0, 0, 0.0]), 0.5).tolist() == [4]


def with_letter(read, cycles, letter):
    return "".join(letter if at in cycles else own for at, own in enumerate(read))


def test_a_stuck_cycle_is_in_an_address_or_past_the_start_of_a_payload():
    reads = [random_dna(80, seed) for seed in range(100)]
    for cycle in 19, 20, 51, 52, 53, 54:
        stuck = [with_letter(read, [cycle], "G") for read in reads]
        assert faults._stuck_cycles(stuck, START).tolist() == [cycle] * (cycle in (20, 51, 54))
    assert not len(faults._stuck_cycles(stuck[:80] + [read[:50] for read in reads[:20]], START))
    assert not len(faults._stuck_cycles(stuck[:80] + reads[:20], START))


@pytest.mark.parametrize("side", ["read", "mate"])
@pytest.mark.parametrize("letters, cause", [("AC", "cycle 41 gave noise"), ("AN", ""), ("NA", "")])
def test_reads_of_one_oligo_differ_at_a_noisy_cycle(side, letters, cause):
    kept = Examples()
    for oligo in range(40):
        read = random_dna(80, oligo)
        for letter in letters:
            noisy = {side: with_letter(read, [40], letter)}
            kept.fellows.append(Fellow((oligo, 0), START, read, read)._replace(**noisy))
    said = faults.fault_in(kept, 200)
    assert cause in said if cause else said is None


def numbered(first, count):
    """Reads of four letters, each of which spells its number."""
    text = np.array([np.unravel_index(n, [4] * 4) for n in range(first, first + count)], np.uint8)
    starts = 4 * np.arange(count)
    return Batch(text.ravel(), starts, starts + 4)


def number_of(read):
    return int(read.translate(str.maketrans("ACGT", "0123")), 4)


def test_the_examples_are_an_even_sample_of_all_batches(monkeypatch):
    monkeypatch.setattr(examples, "_KEPT", 10)
    kept = Examples()
    for first in range(0, 98, 14):
        kept.add(numbered(first, 14), scan.Findings.for_reads(14))
    expected = [(16 * pair, 16 * pair + 1) for pair in range(7)]
    assert [tuple(map(number_of, pair)) for pair in kept.pairs] == expected


def test_the_earliest_addresses_are_followed(monkeypatch):
    monkeypatch.setattr(examples, "_KEPT", 3)
    found, kept = scan.Findings.for_reads(4), Examples()
    found.slot[:] = 200, 199, 0, -1
    found.strand[1], found.start[1], found.took_its_mate[1] = 1, 7, True
    for _ in range(2):
        kept.add(numbered(0, 4), found)
    with_mate, alone = Fellow((199, 1), 7, "AAAC", "AAAA"), Fellow((0, 0), 0, "AAAG", "")
    assert kept.fellows == [with_mate, alone, with_mate]
