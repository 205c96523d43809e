import random

import pytest
import sequencer

from rmcore import InputError
from rmcore.dna import packing
from rmcore.dna.batches import Packed
from rmcore.dna.reads import formats
from rmcore.dna.reads.formats import Reading, read_nameless, read_packed, read_records


def as_lists(batches):
    return [
        batch.values[start:stop].tolist()
        for batch in batches
        for start, stop in zip(batch.ends, batch.ends[1:], strict=False)
    ]


@pytest.mark.parametrize("seed", range(60))
def test_packed_reads_and_the_usual_readers_agree(tmp_path, monkeypatch, seed):
    monkeypatch.setattr("rmcore.io.lines.CHUNK", 400)
    monkeypatch.setattr(formats, "_HEAD_LINES", 4)
    rng = random.Random(seed)
    reads = ["".join(rng.choices("ACGTNacgu", k=rng.randrange(1, 140))) for _ in range(30)]
    as_fasta = "".join(f">read\n{read[:70]}\n{read[70:]}\n" for read in reads)
    text = as_fasta if seed % 2 else "".join(map(sequencer.record, reads))
    at = rng.randrange(len(text))
    stray = rng.choice(["", "", "", "\n", "\nAC", "-", "R", "@", "+", ">", " ", "é"])
    (file := tmp_path / "reads").write_text(text[:at] + stray + text[at:])

    def outcome(read):
        try:
            return as_lists(read())
        except InputError as error:
            return str(error)

    usual = outcome(lambda: [Packed.of(one.letters for one in read_records(file))])
    assert outcome(lambda: read_nameless([file], Reading([]))) == usual


@pytest.mark.parametrize("name, is_kept", [("RankMod1.x.m1", True), ("rankmod2.x.m1", False)])
def test_only_the_name_of_a_molecule_is_kept(tmp_path, name, is_kept):
    (tmp_path / "r").write_text(sequencer.record("ACGT") * 9 + sequencer.record("ACGT", name))
    batches = read_packed(tmp_path / "r", Reading([]))
    assert any(name in getattr(batch, "names", ()) for batch in batches) == is_kept


def packed_and_left(text, is_fastq):
    batches, chunks = [], iter(text[at : at + 150] for at in range(0, len(text), 150))

    def run():
        batches.append((yield from packing.packed(chunks, is_fastq)))

    batches[:0] = list(run())
    left = batches.pop()
    return as_lists(batches), "".join(left.chunks), left.lines_before, left.records_before


def test_tidy_text_never_goes_to_the_usual_readers_but_for_fasta_s_last_record():
    reads = ["ACGTNacgtun" * (1 + number % 7) for number in range(12)]
    values = as_lists([Packed.of(reads)])
    assert packed_and_left("".join(map(sequencer.record, reads)), True) == (values, "", 48, 12)
    records = [f">r\n{read[:5]}\n{read[5:]}\n" for read in reads]
    assert packed_and_left("".join(records), False) == (values[:-1], records[-1], 33, 11)


@pytest.mark.parametrize(
    "text", ["@r\nAC\n+\nI\n", "r\nAC\n+\nII\n", "@r\nAC\n-\nII\n", "AC\n>r\n"]
)
def test_untidy_text_is_left_whole(text):
    assert packed_and_left(text, is_fastq=">" not in text) == ([], text, 0, 0)
