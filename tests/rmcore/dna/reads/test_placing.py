import random

import plain
import pytest
from dna import random_dna

from rmcore import InputError
from rmcore.channel import Channel, Sampling
from rmcore.dna.batches import Packed
from rmcore.dna.reads import placing
from rmcore.dna.reads.placing import Known, by_read

MOLECULES = [random_dna(400, seed) for seed in range(3)]


def placed(known, read):
    rows = known.chains(Packed.of(["", read]))
    return [known.aligned(read, chain) for _, chains in by_read(rows) for chain in chains]


@pytest.mark.parametrize("dense", [10**6, 0], ids=["every seed", "one in four"])
@pytest.mark.parametrize("turn, strand", [(str, 1), (plain.other_strand, 4)])
def test_a_read_is_placed_between_its_adapters(monkeypatch, dense, turn, strand):
    monkeypatch.setattr(placing, "_DENSE", dense)
    known, whole = Known(MOLECULES), turn(MOLECULES[1])
    adapter = "".join({"A": "C"}.get(letter, "A") for letter in whole[20:50])
    found = placed(known, adapter + whole[50:200] + whole[203:] + "TTTTTTTT")[0]
    assert (found.strand, found.read_start, found.read_stop) == (strand, 30, 30 + 347)
    assert known.text[found.known_start : found.known_stop] == whole[50:]
    assert [kind for kind, _, _ in found.edits] == ["delete"] * 3


def test_a_read_across_the_origin_has_two_places():
    read = MOLECULES[0][250:] + MOLECULES[0][:250]
    found = placed(Known(MOLECULES), read)[:2]
    assert [(one.read_start, one.known_start) for one in found] == [(150, 0), (0, 250)]


def test_noisy_reads_make_one_chain_each():
    known = Known(MOLECULES)
    for read in Channel(0.03, 0.02, 0.02).reads(MOLECULES[2], Sampling(20, None, linear=True)):
        best = placed(known, read)[0]
        assert (best.strand, best.known_stop - best.known_start > 370) == (2, True)


def test_a_word_that_many_molecules_share_is_no_seed():
    primer = random_dna(30, "primer")
    assert len(placed(Known([primer + one for one in MOLECULES]), primer)) == 3
    assert not placed(Known([primer + random_dna(50, seed) for seed in range(9)]), primer)


def test_the_best_stretch_against_every_stretch():
    rng = random.Random(0)
    for _ in range(100):
        steps = rng.choices(["match", "replace", "insert", "delete"], [7, 1, 1, 1], k=30)
        edits, known, read = [], 0, 0
        for step in steps:
            edits += [(step, known, read)] * (step != "match")
            known, read = known + (step != "insert"), read + (step != "delete")
        gains = [1 if step == "match" else -2 for step in steps]
        score, start, stop = placing._best_stretch(edits, known, read)
        assert score == max(sum(gains[a:b]) for b in range(31) for a in range(b + 1))
        inside = [kind for kind, _, _ in edits[start.edit : stop.edit]]
        matches = stop.read - start.read - len(inside) + inside.count("delete")
        assert score == matches - 2 * len(inside)


def chains_of(known, read):
    return [chain[1:] for _, chains in by_read(known.chains(Packed.of([read]))) for chain in chains]


LONG = random_dna(1000, "long")  # its seeds have 10 letters


def test_a_seed_has_four_letters_more_than_chance_gives_and_no_unknown_one():
    known = Known([LONG])
    assert (known.by_chance, known.k) == (6, 10)
    assert chains_of(known, "N" + LONG[50:60] + "N") == [(0, 1, 11, 50, 60, 10)]
    assert chains_of(known, plain.other_strand(LONG[50:62])) == [(1, 0, 12, 1938, 1950, 12)]
    assert chains_of(known, LONG[50:59]) == chains_of(known, LONG[50:59] + "N" + LONG[60:69]) == []
    with_a_hole = Known([LONG[:59] + "N" + LONG[60:]])
    assert chains_of(with_a_hole, LONG[50:69]) == []
    assert chains_of(with_a_hole, LONG[50:70]) == [(0, 10, 20, 60, 70, 10)]


@pytest.mark.parametrize(
    "unknown, skipped, chains",
    [(290, 290, 1), (291, 291, 2), (70, 90, 1), (70, 91, 2), (70, 50, 1), (70, 49, 2)],
)
def test_seeds_chain_if_they_are_near_and_nearly_in_line(unknown, skipped, chains):
    read = LONG[:10] + "N" * unknown + LONG[10 + skipped : 20 + skipped]
    assert len(chains_of(Known([LONG]), read)) == chains


def test_a_chain_goes_forward_in_one_molecule_and_past_other_chains():
    assert len(chains_of(Known([LONG]), LONG[:10] + "N" + LONG[:10])) == 2
    found = chains_of(Known([LONG[:500], LONG[500:]]), LONG[480:530])
    assert found == [(1, 20, 50, 500, 530, 30), (0, 0, 20, 480, 500, 20)]
    read = "N".join([LONG[:10], LONG[700:711], LONG[900:912], LONG[36:46]])
    expected = [(0, 0, 46, 0, 46, 20), (0, 23, 35, 900, 912, 12), (0, 11, 22, 700, 711, 11)]
    assert chains_of(Known([LONG]), read) == expected


def test_a_seed_may_have_four_places():
    primer = random_dna(30, "primer")
    assert [len(chains_of(Known([primer] * copies), primer)) for copies in (4, 5)] == [4, 0]


def test_an_alignment_reaches_past_its_chain_but_not_past_its_molecule():
    known, chain = Known(MOLECULES), placing.Chain(0, 1, 500, 520, 500, 520, 20)
    for reach, start, stop in (300, 400, 800), (7, 493, 527):
        found = known.aligned("".join(MOLECULES), chain, reach)
        assert found == (1, start, stop, start, stop, stop - start, [], start)
    taken = [
        placing.is_taken(chain._replace(read_start=at, read_stop=at + 9), [found])
        for at in (488, 489, 522, 523)
    ]
    assert taken == [False, True, True, False]


def test_too_much_known_dna_is_refused(monkeypatch):
    monkeypatch.setattr(placing, "MOST_KNOWN", 1200)
    Known(MOLECULES)
    with pytest.raises(InputError, match="has 1,201 letters"):
        Known([*MOLECULES, "A"])
