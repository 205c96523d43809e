import plain
import pytest
from shell import answer, rankmod


@pytest.mark.long
def test_a_file_goes_there_and_back(tmp_path):
    (tmp_path / "in").write_bytes(data := bytes(range(256)))
    made = answer("encode", tmp_path / "in", "-o", tmp_path / "dna.fasta")
    molecules = (tmp_path / "dna.fasta").read_text().split()[1::2]
    letters = "".join(molecules)
    assert (made["molecules"], made["longest"]) == (len(molecules), max(map(len, molecules)))
    assert made["bits_per_letter"] == pytest.approx(2048 / len(letters))
    assert made["gc_content"] == pytest.approx(sum(map(letters.count, "GC")) / len(letters))
    assert made["longest_run"] == max(plain.longest_run(one + ".") for one in molecules)
    rankmod("decode", tmp_path / "dna.fasta", "-o", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == data
    one = answer("profile", tmp_path / "dna.fasta", "-l", 2, "--molecule", 3)
    assert sum(one["profile"]) == len(molecules[3]) - 1
    assert answer("check", "<".join(one["order"]))["feasible"]


@pytest.mark.long
def test_a_missing_or_huge_file_is_refused(tmp_path):
    for command in ("encode", "decode"):
        assert "No such file" in rankmod(command, "absent", "-o", tmp_path / "out", code=2).stderr
    assert "limit" in rankmod("encode", "/dev/zero", "-o", tmp_path / "out", code=2).stderr
    assert not list(tmp_path.iterdir())
