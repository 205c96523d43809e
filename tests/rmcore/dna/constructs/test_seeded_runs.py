"""A stored `simulate --template` run rests on every step of the decoder."""

import random

import pytest
from dna import random_dna
from seeded import assert_unchanged, gist

from rmcore.channel import Channel, Sampling, load_channel
from rmcore.codes import make_code
from rmcore.dna import Unrecoverable
from rmcore.dna.batches import Packed
from rmcore.dna.constructs import confirming
from rmcore.dna.constructs.gathering import Gathered
from rmcore.dna.constructs.reading import message_from
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.words import Words
from rmcore.dna.constructs.writing import construct_for
from rmcore.dna.strings.limits import ScreenLimits

BACKBONE = random_dna(900, "backbone")
ADAPTERS = random_dna(28, 1), random_dna(22, 2)
TEMPLATES = {
    "plasmid": Template(BACKBONE[:400], BACKBONE[400:], ADAPTERS),
    "primers": Template(BACKBONE[:20], BACKBONE[100:120]),
    "bare": Template(),
}
NOISY = load_channel("nanopore-noisy")
RUNS = {
    "whole": [(NOISY, Sampling(40, None, True, True))],
    "short": [(Channel(0.01), Sampling(40, 60, True, True))],
    "mixed": [(NOISY, Sampling(12, None, False, True)), (NOISY, Sampling(9, 90, True, True))],
    "few": [(Channel(0.1, 0.03, 0.03), Sampling(10, None, True, True))],
}


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize("name", TEMPLATES)
def test_a_run_keeps_its_counts_and_its_verdict(name, run):
    code, template = make_code("systematic", 4, 2, fold=name == "primers"), TEMPLATES[name]
    word = code.codeword(77, shortest=True, margin=3)
    made = construct_for(code, 77, word, template, ScreenLimits.of(gc="0-100", max_run=20))
    molecules = [made.letters.join(ADAPTERS)] * 3 + [template.around(""), random_dna(200)]
    molecules = list(filter(None, molecules))
    reads = [read for channel, how in RUNS[run] for read in channel.reads(molecules, how)]
    random.Random(0).shuffle(reads)
    batches = [Packed.of(reads[:20]), Packed.of(reads[20:])]
    gathered = Gathered(code.shape, template)
    gathered.gather(batches)
    words = Words(gathered.sample, gathered.least)
    try:
        found = message_from(code, template, batches)
        verdict = [found.as_dict() | {"notes": gist(found.notes)}]
    except Unrecoverable as error:
        verdict = gist(error)
    joins = gathered.starts, gathered.ends, gathered.spanning, gathered.empty
    counts = list(gathered.candidates()), words.typical, words.common, words.substitutions()
    assert_unchanged(f"construct-{name}-{run}", [gist(made), joins, counts, verdict])


@pytest.mark.parametrize("margin", [1, 2, 3, 9, 40])
def test_the_true_margin_is_among_the_first_that_are_tried(margin):
    code = make_code("systematic", 4, 2)
    length = code.codeword(77, shortest=True, margin=margin).length
    tried = [word.length for word in confirming._codewords(code, 77, length)]
    assert length in tried[:3]
    assert len(tried) <= 4 + margin // 4
