"""ART, Jellyfish and KMC, from Debian. `make test-tools` runs these, and fails without them."""

import random
import subprocess

import pytest
from shell import answer, rankmod

from rmcore import Size

DATA = random.Random(2).randbytes(2048)


def tool(folder, command):
    return subprocess.run(command.split(), cwd=folder, check=True, capture_output=True).stdout


@pytest.fixture(scope="module")
def sequenced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sequenced")
    (folder / "file").write_bytes(DATA)
    rankmod("encode", "file", "-o", "dna.fasta", cwd=folder)
    tool(folder, "art_illumina -ss HS25 -i dna.fasta -l 100 -f 100 -rs 1 -na -o reads")
    return folder


def test_a_file_survives_the_sequencer(sequenced):
    found = answer("decode", "reads.fq", "-o", "back", cwd=sequenced)
    assert (sequenced / "back").read_bytes() == DATA
    assert found["unreadable"] < 0.02 * found["molecules"]


@pytest.mark.parametrize("l", [2, 3])
def test_our_counts_are_jellyfishs(sequenced, l):
    tool(sequenced, f"jellyfish count -m {l} -s 1000 -o counts.jf reads.fq")
    theirs = dict(
        map(str.split, tool(sequenced, "jellyfish dump -c counts.jf").decode().splitlines())
    )
    expected = [int(theirs[Size(4, l).spell(gram)]) for gram in range(4**l)]
    (sequenced / "dump").write_bytes(tool(sequenced, "jellyfish dump counts.jf"))
    for name in ("reads.fq", "dump"):
        assert answer("profile", name, "-l", l, cwd=sequenced)["profile"] == expected


def test_a_folded_jellyfish_table_is_explained(sequenced):
    tool(sequenced, "jellyfish count -C -m 2 -s 1000 -o folded.jf reads.fq")
    (sequenced / "folded").write_bytes(tool(sequenced, "jellyfish dump -c folded.jf"))
    assert "is folded" in rankmod("profile", "folded", "-l", 2, code=2, cwd=sequenced).stderr


def test_kmc_tables(sequenced):
    for name, flags in (("plain", ""), ("whole", "-b -ci1 -cs1000000000")):
        tool(sequenced, f"kmc -k3 -t1 -m2 {flags} reads.fq {name} .")
        tool(sequenced, f"kmc_dump {name} {name}.txt")
    said = rankmod("profile", "plain.txt", "-l", 3, code=2, cwd=sequenced).stderr
    assert "is folded" in said
    assert "is capped" in said
    ours, theirs = (answer("profile", n, "-l", 3, cwd=sequenced) for n in ("reads.fq", "whole.txt"))
    assert ours["profile"] == theirs["profile"]


def test_a_pool_from_paired_reads_with_no_names(tmp_path):
    (tmp_path / "file").write_bytes(DATA)
    rankmod("encode", "file", "--pool", "-o", "pool.fasta", cwd=tmp_path)
    tool(tmp_path, "art_illumina -ss HS25 -i pool.fasta -amp -p -l 150 -c 15 -rs 1 -na -o art")
    for side in (1, 2):
        lines = (tmp_path / f"art{side}.fq").read_text().splitlines()
        records = list(zip(lines[1::4], lines[3::4], strict=True))
        random.Random(0).shuffle(records)
        text = "".join(f"@read\n{letters}\n+\n{qualities}\n" for letters, qualities in records)
        (tmp_path / f"R{side}.fastq").write_text(text)
    found = answer("decode", "R1.fastq", "R2.fastq", "-o", "back", cwd=tmp_path)
    assert (tmp_path / "back").read_bytes() == DATA
    assert found["lost"] + found["unreadable"] < 0.01 * found["molecules"]


@pytest.mark.parametrize("l", [2, 3, 4])
def test_folded_tables_give_the_profile_of_the_reads(sequenced, l):
    tool(sequenced, f"jellyfish count -C -m {l} -s 1000 -o both.jf reads.fq")
    (sequenced / "jellyfish.txt").write_bytes(tool(sequenced, "jellyfish dump both.jf"))
    tool(sequenced, f"kmc -k{l} -t1 -m2 -ci1 -cs1000000000 reads.fq both .")
    tool(sequenced, "kmc_dump both kmc.txt")
    ours, *theirs = (
        answer("profile", name, "-l", l, "--fold", cwd=sequenced)["profile"]
        for name in ("reads.fq", "jellyfish.txt", "kmc.txt")
    )
    assert theirs == [ours, ours]
