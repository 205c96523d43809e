import gzip
import subprocess

import plain
import pytest
from dna import fasta, random_dna
from shell import RANKMOD, answer, rankmod

from rmcore import Size
from rmcore.channel import Channel, Sampling

AT_4_2 = "-q", 4, "-l", 2, "--code", "paper"


@pytest.mark.long
def test_an_integer_goes_to_dna_and_back(built):
    word = answer("code", "encode", *AT_4_2, "--shortest", "--repository", built, 123456789)
    assert plain.profile_of(Size(4, 2), word["sequence"]) == tuple(word["profile"])
    noisy = ",".join(str(count + 0.25) for count in word["profile"])
    for words in (["<".join(word["order"])], [word["sequence"]], ["--counts", noisy]):
        assert answer("code", "decode", *AT_4_2, *words)["message"] == "123456789"
    saved = gzip.compress(f"{word['sequence'].lower()}\r\n\r\n".encode("utf-16"))
    command = [RANKMOD, "code", "decode", *map(str, AT_4_2), "-"]
    assert subprocess.run(command, input=saved, capture_output=True).stdout == b"123456789\n"


@pytest.mark.long
def test_a_long_codeword_has_no_sequence():
    word = answer("code", "encode", "-q", 4, "-l", 3, 5)
    assert (word["sequence"], word["length"]) == (None, sum(word["profile"]))
    assert "--shortest" in rankmod("code", "encode", "-q", 4, "-l", 3, 5).stderr


def test_info_and_bounds():
    assert answer("code", "info", *AT_4_2)["size"] == str(30240 * 24 * 715)
    assert "0.1771" in rankmod("bounds", "--table").stdout
    assert answer("bounds", "-q", 10, "-l", 10)["rate_upper"] < 1


def test_refusals(built, tmp_path):
    (cut := tmp_path / "cut.parquet").write_bytes((built / "repository.parquet").read_bytes()[:999])
    assert "damaged" in rankmod("code", "info", *AT_4_2, "--repository", cut, code=2).stderr
    assert "from 0 to" in rankmod("code", "encode", *AT_4_2, -1, code=2).stderr
    order = "CA<GA<AC<AG<AA<CC<CG<GC<GG"
    assert "CA<GA<AC" in rankmod("code", "decode", "-q", 3, "-l", 2, order, code=2).stderr


@pytest.mark.long
def test_text_goes_to_a_construct_and_comes_back_from_its_reads(tmp_path):
    fasta(tmp_path / "t.fa", [random_dna(400)[:200] + "NN" + random_dna(400)[200:]])
    code = "-l", 2, "--code", "systematic", "--template", "t.fa", "--text"
    made = answer("code", "encode", *code, "\x1bé!", "-o", "c.fa", cwd=tmp_path)
    letters = "".join((tmp_path / "c.fa").read_text().splitlines()[1:])
    assert (made["construct_length"], made["length"]) == (len(letters), len(letters) - 401)
    assert {"order", "profile", "longest_run", "longest_repeat", "gc"} <= made.keys()
    (tmp_path / "run").mkdir()
    for seed, name in enumerate(["run/a.fa", "b.fa"]):
        fasta(tmp_path / name, Channel(0.01).reads(letters, Sampling(50, 100, False, True), seed))
    reads = "--reads", "run", "--reads", "b.fa"
    found = answer("code", "decode", *code, *reads, cwd=tmp_path)
    assert (found["text"], found["confirmed"]) == ("\x1bé!", True)
    assert rankmod("code", "decode", *code, *reads, cwd=tmp_path).stdout == "\\x1bé!\n"


@pytest.mark.long
@pytest.mark.parametrize(
    "words, fault",
    [
        ("encode hello", "for text, give --text"),
        ("encode 5 --gc 40-60", "--gc needs -o"),
        ("encode 5 -o x.fa --allow-absent", "every gram"),
        ("encode 5 -o x.fastq", "cannot write"),
        ("decode", "give either"),
        ("decode ACGT --template t.fa", "--template needs --reads"),
        ("decode absent.fq.gz", "give their file to --reads"),
        ("decode here.txt", "give their file to --reads"),
        ("decode --counts here.txt", "is FASTQ"),
    ],
)
def test_a_wrong_guess_is_pointed_the_right_way(tmp_path, words, fault):
    (tmp_path / "here.txt").write_text("@read\nACGT\n+\nIIII\n")
    command, *rest = words.split()
    assert fault in rankmod("code", command, *AT_4_2, *rest, code=2, cwd=tmp_path).stderr
