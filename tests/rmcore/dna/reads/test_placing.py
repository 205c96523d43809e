import random

import plain
import pytest
from dna import random_dna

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
