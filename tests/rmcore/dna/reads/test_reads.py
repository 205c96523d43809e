import bz2
import gzip
import random
import textwrap

import numpy as np
import plain
import pytest

from rmcore import InputError, Size
from rmcore.channel.bias import unbiased
from rmcore.channel.sequencing import shotgun
from rmcore.codes import make_code
from rmcore.compiled import stream
from rmcore.dna import profile_files
from rmcore.dna.named.molecules import linear_molecule
from rmcore.dna.reads import tally

SIZE = Size(4, 2)
READS = ["".join(random.Random(n).choices("AAACCGTTN", k=70)) for n in range(5)] + ["", "A"]
FASTA = "".join(f">{n} é\n{textwrap.fill(read, 30)}\n" for n, read in enumerate(READS))
FASTQ = "".join(f"@r{n}\n{read}\n+\n{'@' * len(read)}\n" for n, read in enumerate(READS))
SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a bom": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-8-sig")),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


def counted(size, reads):
    return tuple(np.sum([plain.profile_of(size, read, False) for read in reads], axis=0).tolist())


def profile(tmp_path, data, l=2, **options):
    (tmp_path / "input").write_bytes(data)
    return profile_files(Size(4, l), [tmp_path / "input"], **options)


@pytest.mark.parametrize("text", [FASTA, FASTQ], ids=["fasta", "fastq"])
@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it(tmp_path, text, way):
    found = profile(tmp_path, SAVED[way](text), 3)
    assert (found.profile, found.reads) == (counted(Size(4, 3), READS), len(READS))


@pytest.mark.parametrize(
    "data, fault",
    [
        (FASTQ.encode()[:200], "input, record 2, is cut short"),
        (gzip.compress(FASTQ.encode(), mtime=0)[:-20], "damaged or cut short"),
        (b"\x89PNG", "neither FASTA nor FASTQ"),
        (b"", "no gram"),
        (b"AA 9\nAC 4\nAG 3\nCA 7\nAT 1\n", "folded"),
        (b"AA\t255\nTT\t255\nAC\t4\n", "capped"),
        (b">3\nACG\n", "3-mers, and l is 2"),
        (b"AA 1\nAA 2\n", "twice"),
        (b"AA 1\nAC x\n", "'AC x'"),
    ],
)
def test_bad_input_is_named(tmp_path, data, fault):
    with pytest.raises(InputError, match=fault):
        profile(tmp_path, data)


@pytest.mark.parametrize("text", [">7\nAC\n>2\nTT\n", "AC 7\nTT 2\n", '"AC"\t7.0\nTT,"2"\n'])
@pytest.mark.parametrize("way", SAVED)
def test_count_tables(tmp_path, text, way):
    found = profile(tmp_path, SAVED[way](text))
    assert found.profile == (0, 7, *[0] * 13, 2)
    assert "-ci1" in found.notes[0]


def test_reads_are_turned_to_the_strand_of_most(monkeypatch):
    monkeypatch.setattr(tally, "_BATCH", 5000)
    molecule = linear_molecule(make_code("systematic", 4, 2), 12345678, 2)[:-1]
    reads = shotgun(SIZE, molecule, stream.key(0), coverage=50, read_length=100)
    mixed = [read if n % 3 else plain.other_strand(read) for n, read in enumerate(reads)]
    assert tuple(tally.oriented_tally(SIZE, mixed)) == counted(SIZE, reads)


def test_the_channel_against_a_plain_one():
    molecule, family = "".join(random.Random(0).choices("ACGT", k=50)), stream.key(1)
    rates = {"insertions": 0.125, "deletions": 0.125, "substitutions": 0.25, "both_strands": True}
    for linear in (False, True):
        reads = shotgun(SIZE, molecule, family, coverage=12, read_length=30, linear=linear, **rates)
        assert len(reads) == 20
        for number, read in enumerate(reads):
            below, expected = plain.draws(family, number), ""
            strand = plain.other_strand(molecule) if below(2) else molecule
            left = list(strand[below(21) :] if linear else (strand * 9)[below(50) :])
            while left and len(expected) < 30:
                eighth = below(2**32) >> 29
                letter = "ACGT"[below(4)] if eighth == 0 else left.pop(0)
                if eighth in (2, 3):
                    letter = "ACGT"[("ACGT".index(letter) + 1 + below(3)) % 4]
                expected += letter * (eighth != 1)
            assert read == expected


def test_bias_correction_inverts_the_substitution_matrix():
    one = np.full((4, 4), 1) + 56 * np.eye(4, dtype=int)  # 5% substitutions, in sixtieths
    truth = np.random.default_rng(0).permutation(16) + 1
    corrected = unbiased(SIZE, np.kron(one, one) @ truth, 0.05)
    assert [count * int(truth[0]) for count in corrected] == [corrected[0] * int(n) for n in truth]
