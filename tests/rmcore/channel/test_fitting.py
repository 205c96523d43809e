import random

import numpy as np
from dna import random_dna

from rmcore import Size
from rmcore.channel import fitting
from rmcore.channel.fitted import CONTEXTS, NONE


def test_the_tallies_are_what_happened_to_each_letter():
    rng, known = random.Random(0), random_dna(600)
    expected, read, edits, in_burst = fitting.Tallies.empty(), "", [], False
    for site, letter in enumerate(known):
        is_inside = 2 <= site < len(known) - 2
        read_as = rng.choice("ACGT-" + letter * 12) if is_inside else letter
        added = rng.choice(["", "", "", "", "A", "GT"]) if is_inside and read_as != "-" else ""
        if read_as != letter:
            edits.append(("delete" if read_as == "-" else "replace", site, 0))
        edits += [("insert", site + 1, 0)] * len(added)
        read += read_as.strip("-") + added
        if is_inside:
            half = int(site >= 250)
            row = in_burst * CONTEXTS + Size(4, 5).index(known[site - 2 : site + 3])
            expected.read_as[half, row, "ACGT-".index(read_as)] += 3
            outcomes = expected.inserted[half, row]
            for value in map("ACGT".index, added):
                outcomes[value] += 3
                outcomes = expected.further[half, value]
            outcomes[NONE] += 3 * (read_as != "-")
        in_burst = read_as != letter or bool(added)
    found = fitting.Tallies.empty()
    fitting.add_alignments(found, [fitting.Aligned(0, 0, 250, False, known, read, edits, 0, 3)])
    assert all(map(np.array_equal, found, expected))


def tallies_of(*alignments):
    found = fitting.Tallies.empty()
    fitting.add_alignments(found, alignments)
    return found


def aligned(known, read=None, edits=(), **others):
    return fitting.Aligned(0, 0, 0, False, known, read or known, edits, 0, 1)._replace(**others)


def test_an_unknown_letter_hides_its_contexts_or_only_itself_if_it_is_in_the_read():
    known = random_dna(30)
    holed = known[:15] + "N" + known[16:]
    assert tallies_of(aligned(known)).read_as.sum() == 26
    assert tallies_of(aligned(holed, known, [("replace", 15, 0)])).read_as[:, :CONTEXTS].sum() == 21
    assert tallies_of(aligned(known, holed, [("replace", 15, 0)])).read_as[:, :CONTEXTS].sum() == 25


def test_halves_are_those_of_the_molecule_whichever_strand_is_read():
    first = aligned(random_dna(30), start=100, middle=110)
    second = aligned(random_dna(50, 1), start=7, middle=27, is_reversed=True)
    assert tallies_of(first).read_as.sum(axis=(1, 2)).tolist() == [8, 18]
    assert tallies_of(first, second).read_as.sum(axis=(1, 2)).tolist() == [8 + 28, 18 + 18]


def test_rates_and_errors_by_context_are_those_of_the_edits():
    known = "ACGTACCGGTTAACAGATCTGCAT"
    read = known[:4] + "T" + known[5:9] + "CCC" + known[9:14] + known[16:]
    edits = [("replace", 104, 0), *[("insert", 109, 0)] * 3, ("delete", 114, 0), ("delete", 115, 0)]
    tallies = tallies_of(aligned(known), aligned(known, read, edits, origin=100)).of_halves(0, 1)
    assert fitting.rates_in(tallies) == (1 / 40, 3 / 40, 2 / 40)
    seen, errors = fitting.errors_by_context(tallies)
    contexts = [Size(4, 5).index(known[site - 2 : site + 3]) for site in (4, 8, 14, 15)]
    assert (seen[contexts].tolist(), errors[contexts].tolist(), errors.sum()) == (
        [2] * 4,
        [1] * 4,
        4,
    )


def test_a_context_leans_on_its_middle_letters_and_an_unseen_letter_is_read_right():
    tallies, index = fitting.Tallies.empty().of_halves(0, 1), Size(4, 5).index
    tallies.read_as[index("ACAGT"), NONE] = 40
    tallies.read_as[index("TTATT"), 0] = 120
    tallies.further[1, 2] = 39
    chances = fitting.chances_from(tallies)
    lost = [chances.read_as[index(word)][NONE] for word in ("GGAGG", "GCAGG", "ACAGT", "AACAA")]
    assert lost == [250_000, 625_000, 812_500, 0]
    assert chances.read_as[CONTEXTS + index("ACAGT")] == (750_000, 0, 0, 0, 250_000)
    assert set(chances.inserted) == {(0, 0, 0, 0, 10**6)}
    assert chances.further[0] == (0, 0, 975_000, 0, 25_000)
