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
