import gzip
import subprocess

import plain
import pytest
from shell import RANKMOD, answer, rankmod

from rmcore import Size

AT_4_2 = "-q", 4, "-l", 2, "--code", "paper"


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
