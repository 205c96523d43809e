"""Biased reads, failed cycles and joined mates: the file comes back, or the cause is named."""

import random
import re
from itertools import chain

import pytest
import sequencer
from dna import random_dna
from plain import other_strand
from seeded import assert_unchanged, gist

from rmcore.channel import Channel, Sampling, load_channel
from rmcore.dna import Pool, Unrecoverable, decode_files, decode_reads, encode_bytes
from rmcore.dna.pools.reading import restore, sorter
from rmcore.errors import InputError
from rmcore.io import threads

DATA = random.Random(0).randbytes(600)


@pytest.fixture(scope="module")
def oligos():
    return [letters for _, letters in encode_bytes(DATA, pool=Pool())]


def ends(oligos, length=150, **options):
    return list(chain(*sequencer.pairs(oligos, 20, Channel(0.003), length, **options)))


def at_cycles(reads, cycles, letters="N"):
    rng = random.Random(0)
    for read in reads:
        for cycle in cycles:
            read = read[:cycle] + rng.choice(letters) + read[cycle + 1 :] if read[cycle:] else read
        yield read


def joined(reads, join):
    return map(join, reads[::2], reads[1::2])


@pytest.mark.parametrize("name, coverage", [("nanopore-noisy", 50), ("nanopore", 15)])
def test_a_pool_learns_its_own_bias(oligos, name, coverage):
    assert decode_reads(sequencer.whole(oligos, coverage, load_channel(name))).data == DATA


def test_without_learning_it_would_be_lost_and_a_clean_pool_does_not_learn(oligos, monkeypatch):
    monkeypatch.setattr(restore, "learned_from", lambda oligos, guess: 1 / 0)
    assert decode_reads(ends(oligos)).data == DATA
    biased = list(sequencer.whole(oligos, 200, Channel(0.07)))
    assert decode_reads(biased, substitutions=0.07).data == DATA
    with pytest.raises(ZeroDivisionError):
        decode_reads(biased)


def test_a_wrong_guess_loses_nothing(oligos):
    assert decode_reads(oligos, substitutions=0.5).unreadable == 0


@pytest.mark.long
def test_named_molecules_learn_too(monkeypatch):
    channel, sampling = load_channel("nanopore-noisy"), Sampling(100, None, True, True)
    molecules = enumerate(encode_bytes(DATA, margin=1))
    reads = [
        (name, read) for at, (name, one) in molecules for read in channel.reads(one, sampling, at)
    ]
    assert decode_reads(reads).data == DATA
    monkeypatch.setattr("rmcore.dna.named.coding._ROUNDS", 0)
    with pytest.raises(Unrecoverable):
        decode_reads(reads)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("cycle", [30, 80, 52, 22, *range(0, 300, 7), 51, 53, 149])
def test_one_n_in_every_read_is_an_erasure(oligos, cycle):
    one_way = [end[:150] for oligo in oligos for end in (oligo, other_strand(oligo))]
    for reads in oligos * 2, sequencer.whole(oligos, 20, Channel(0.003)), ends(oligos), one_way:
        assert decode_reads(at_cycles(reads, [cycle])).data == DATA


@pytest.mark.parametrize("first, second", [(150, 150), (170, 130)])
@pytest.mark.parametrize(
    "join",
    [str.__add__, lambda one, other: one + "N" * 10 + other_strand(other)],
    ids=["fastq-dump", "DADA2"],
)
def test_mates_in_one_record(oligos, join, first, second):
    reads = ends(oligos, 200)
    records = joined(reads, lambda one, other: join(one[:first], other[:second]))
    assert decode_reads(records).data == DATA


def cut_at_random(oligos, rng):
    for copy in sequencer.whole(oligos, 20, Channel(0.003)):
        cut = rng.randrange(len(copy))
        yield from (copy[:cut], copy[cut:])[:: rng.choice([1, -1])][:1]


def spoilt(way, oligos, rng):
    reads, whole = ends(oligos, seed=rng.randrange(99)), sequencer.whole
    cycle = rng.randrange(55, 70)
    return {
        "tags": lambda: ((random_dna(30, at) + read)[:150] for at, read in enumerate(reads)),
        "unequal": lambda: (read[: 100 if at % 2 else 130] for at, read in enumerate(reads)),
        "joined short": lambda: joined([read[:100] for read in reads], str.__add__),
        "cut": lambda: cut_at_random(oligos, rng),
        "shotgun": lambda: Channel().reads(oligos, Sampling(30, 120, True, True)),
        "trimmed": lambda: (read[: rng.randrange(60, 140)] for read in reads),
        "one mate": lambda: reads[::2],
        "N's": lambda: at_cycles(reads, range(cycle, cycle + 3)),
        "N's all over": lambda: at_cycles(reads, range(3, 150, 8)),
        "noise": lambda: at_cycles(oligos * 20, [cycle, cycle + 30], "ACGT"),
        "stuck": lambda: at_cycles(oligos * 20, [cycle], "G"),
        "dark": lambda: (read[:80].ljust(150, "G") for read in reads),
        "ligated": lambda: ("".join(rng.sample(oligos, 4)) for _ in range(200)),
        "few": lambda: whole(oligos, 1, Channel(0.01)),
        "noisy": lambda: whole(oligos, 100, Channel(0.06, 0.05, 0.05)),
        "half": lambda: ends(oligos[::2] * 2),
    }[way]()


CAUSES = {
    "tags": r"too short.*covers 240 letters \(of its 300",
    "unequal": "too short.*covers 230 letters,",
    "joined short": "too short.*covers 200 letters,",
    "cut": "cut at random",
    "shotgun": "cut at random",
    "trimmed": "trimming|too short",
    "one mate": "R1 and R2 files together",
    "N's": r"is N: cycles \d+, \d+, \d+ failed",
    "N's all over": "is N: cycles 4, 12",
    "noise": r"cycles \d+, \d+ gave noise",
    "stuck": r"cycle \d+ gave noise",
    "dark": "long run of G",
    "ligated": "ligated",
    "few": "too few",
    "noisy": "too noisy",
    "half": "only part of the pool",
}


@pytest.mark.quick_cases(len(CAUSES))
@pytest.mark.parametrize("way, seed", [(way, seed) for seed in range(4) for way in CAUSES])
def test_reads_that_are_spoilt_in_one_way_give_the_file_or_name_that_way(oligos, way, seed):
    try:
        said = decode_reads(spoilt(way, oligos, random.Random(seed))).data
    except (Unrecoverable, InputError) as error:
        said = str(error)
    assert said == DATA or re.search(CAUSES[way], said), said
    if seed == 0:
        assert_unchanged(f"spoilt-{list(CAUSES).index(way)}", [said == DATA or gist(said)])


def test_any_number_of_cores_gives_the_same_result(oligos, tmp_path, monkeypatch):
    monkeypatch.setattr(sorter, "_BATCH", 1 << 20)
    monkeypatch.setattr(sorter, "_SLICE", 256)
    (tmp_path / "reads").write_text("".join(map(sequencer.record, sequencer.whole(oligos, 60))))
    found = []
    for cores in (1, 2, 5):
        monkeypatch.setattr(threads, "given_cores", lambda cores=cores: cores)
        found.append(decode_files(tmp_path / "reads", tmp_path / "out"))
    assert found[0] == found[1] == found[2]
    assert found[0].unnamed_reads > 0


def test_a_vendor_s_columns_and_a_row_s_many_copies(oligos, tmp_path):
    rows = "".join(f"o,{oligo},25,{10**7}\n" for oligo in oligos)
    (tmp_path / "order.csv").write_text("Name,Sequence,Size,reads\n" + rows * 3)
    assert decode_files(tmp_path / "order.csv", tmp_path / "out").data == DATA
    (tmp_path / "order.csv").write_text("Name,Sequence,Size,Yield\n" + rows)
    assert "whatever column 3" in decode_files(tmp_path / "order.csv", tmp_path / "out").notes[0]
