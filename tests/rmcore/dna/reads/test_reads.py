import bz2
import gzip
import random
import textwrap

import numpy as np
import plain
import pytest

from rmcore import InputError, Size
from rmcore.channel import Channel, Sampling
from rmcore.codes import make_code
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
    reads = list(Channel().reads(molecule, Sampling(coverage=50)))
    mixed = [read if n % 3 else plain.other_strand(read) for n, read in enumerate(reads)]
    assert tuple(tally.oriented_tally(SIZE, [(read, 1) for read in mixed])) == counted(SIZE, reads)
