import random
import re

import plain
import pytest
import sequencer
from shell import rankmod

from rmcore import InputError
from rmcore.dna import Pool, Unrecoverable, decode_reads, encode_bytes

DATA = random.Random(0).randbytes(600)


def oligos_of(data=DATA, **limits):
    return [letters for _, letters in encode_bytes(data, pool=Pool(**limits))]


def decoded(reads):
    return decode_reads(("", read) for read in reads).data


def test_a_labs_limits_hold_for_the_whole_oligo():
    oligos = oligos_of(max_run=3, gc="40-60")
    assert max(map(plain.longest_run, oligos)) == 3
    assert all(0.4 <= (one.count("G") + one.count("C")) / len(one) <= 0.6 for one in oligos)
    assert decoded(oligos) == DATA
    assert oligos_of(max_run=5, gc=(35, 65)) == oligos_of() != oligos


@pytest.mark.parametrize(
    "limits, cause",
    [
        ({"max_run": 1}, "forward primer has CC"),
        ({"max_run": 3, "reverse_primer": "ACGTGGG"}, "reverse primer makes a run"),
        ({"max_run": 2, "gc": "50-50"}, r"8\d% have a run longer than 2"),
        ({"gc": "80-90"}, "tried, 100% are outside 80 to 90% GC"),
        *(({"gc": gc}, "LOW-HIGH") for gc in ("60-40", "50", (0.4, 0.6), "a-b", 50, "nan-60")),
    ],
)
def test_limits_that_cannot_be_met_name_the_cause(limits, cause):
    with pytest.raises(InputError, match=cause):
        oligos_of(**limits)


def test_the_earliest_words_tell_the_odds(caplog):
    data = random.Random(0).randbytes(3000)
    assert len(oligos_of(data, gc="49-51")) == 980
    assert "tight" not in caplog.text
    with pytest.raises(InputError, match="about 980 oligos would have no word"):
        oligos_of(data, gc="80-90")
    # About one word in ten passes, so 980 * 0.9^64, or one oligo, can be expected to fail.
    with pytest.raises(InputError, match="none of the 64 words"):
        oligos_of(data, gc="50-51")
    (chance,) = re.findall(r"about a (\d+)% chance", caplog.text)
    assert 50 < int(chance) < 80


@pytest.mark.long
def test_a_large_file_is_refused_at_once_and_nothing_is_written(tmp_path):
    (tmp_path / "file").write_bytes(bytes(100_000))
    words = "encode", tmp_path / "file", "--pool", "--gc", "20-35", "-o", tmp_path / "pool.csv"
    assert "would have no word" in rankmod(*words, code=2).stderr
    assert [file.name for file in tmp_path.iterdir()] == ["file"]


def test_ligated_oligos_are_named():
    oligos = oligos_of()
    reads = ["".join(oligos[at : at + 4]) for at in range(0, len(oligos), 4)] * 5
    with pytest.raises(Unrecoverable, match="several ligated oligos"):
        decoded(reads)


def test_dark_cycles_are_named_only_where_they_cost_letters():
    oligos = oligos_of()
    pairs = sequencer.pairs(oligos, coverage=10)
    with pytest.raises(Unrecoverable, match="long run of G"):
        decoded(read[:80].ljust(150, "G") for pair in pairs for read in pair)
    with pytest.raises(Unrecoverable, match="too few"):
        decoded(oligo.ljust(320, "G") for oligo in oligos[::2])
