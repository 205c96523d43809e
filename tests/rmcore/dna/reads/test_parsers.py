"""Files that look like other files, and files that are damaged at random."""

import gzip
import io
import os
import random
import tracemalloc
from contextlib import suppress

import numpy as np
import plain
import pytest
from shell import FIXTURES, ROOT

from jobs.backends.batch.cluster_file import read_cluster_file
from jobs.reports.pooling import load_result
from rmcore import InputError, Size, parse_order
from rmcore.dna import Unrecoverable, decode_files, profile_files
from rmcore.dna.reads import formats, records
from rmcore.feasibility import check_file
from rmcore.io import lines
from rmcore.orders.parsing import parse_chain

SIZE = Size(4, 2)
ONE, TABLE = ["ACGTTGCAAC"], (0, 1200, *[0] * 13, 2)
SAM = "r1\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII"


def profile(tmp_path, text, size=SIZE, **options):
    data = text.replace(" / ", "\n").encode() if isinstance(text, str) else text
    (tmp_path / "input").write_bytes(data)
    return profile_files(size, [tmp_path / "input"], **options)


def counted(texts, size=SIZE, circular=False):
    return tuple(np.sum([plain.profile_of(size, one, circular) for one in texts], axis=0).tolist())


@pytest.mark.parametrize(
    "text, expected",
    [
        (">r / ACGUUGCAAC", ONE),
        (">r / ACGTT / ; cat tag / # gag / gca ac", ONE),
        ("@r / ACGTT / GCAAC / + / IIIII / IIIII", ONE),
        ("@r / ACGTT / GCAAC / +r / @IIII / +IIII / @e / + / @s / AC / + / #;", [*ONE, "AC"]),
        (">1 / ACGTTGCAAC / >1 / ACGTTGCAAG", [*ONE, "ACGTTGCAAG"]),
        (">1 / ACGT / >2 / GGCA", ["ACGT", "GGCA"]),
        ('sep=, / Order 7, / name,sequence / "a;b",ACGTTGCAAC', ONE),
        (">r / 0123321001", ONE),
        ("Name,Sequence (5'-3') / a,ACGTTGCAAC", ONE),
        ("\tsequence\tprimer / \tACGTTGCAAC\tGGGG", ONE),
        ("name,sequence / #1,ACGTTGCAAC / # a comment / #2,AC", [*ONE, "AC"]),
        ('Well;Name;Sequence / A1;"a;b";ACGTTGCAAC / ;;', ONE),
    ],
)
def test_reads_give_the_right_counts(tmp_path, text, expected):
    assert profile(tmp_path, text).profile == counted(expected)


@pytest.mark.parametrize(
    "text",
    [
        "kmer,count / AC,1200 / TT,2",
        "Run 12 / A table of cat DNA /  / k-mer\tn / # two rows / AC\t1200 / UU\t2",
        ",,, / ,AC,1200,, / ,,, / ,TT,2,,",
        ",kmer,count / 0,AC,1200.0 / 1,TT,2.00",
        "Counts for sample 12 / AC 1.200e+03 / TT 2e0",
        "0,1 / AC,1200,checked / TT,2",
        "   1200 AC /       2 TT",
        "kmer,count,freq / AC,1200,0.998 / TT,2,0.002 / Total,1202,1",
        "rank\tfreq\tk-mer\tcount / 1\t0.998\tAC\t1200 / \t0.002\tTT\t2",
        "AC 1200 / TT 2 / Order: TT<AC",
        "# dump / >1200 / AC / >2 / TT",
    ],
)
def test_tables_give_the_right_counts(tmp_path, text):
    assert profile(tmp_path, text).profile == TABLE


@pytest.mark.parametrize(
    "text, fault",
    [
        (">a / ACGTTGCAAC>b tagged / ACGT", "line 2: '>'"),
        (">a / ACGT / @b / ACGT / + / CCAA", "line 3: '@'"),
        ("@b / ACGT / + / CCAA / >a / ACGT", "line 5: a FASTQ record"),
        ("@a / ACGT / + / IIII@b / ACGT / + / IIII", "record 1.*line 4"),
        ("@a / ACGT / @b / ACGT / + / IIII", "record 1.*line 3"),
        (">r / ACGT--TGCAAC", "line 2: '-'.*gaps"),
        (">r /  / 1 ACGTTGCAAC", "line 3: '1'.*position"),
        (">r / ACGTTGCAAC / 10", "line 3: '1'"),
        (">p / MKTAYIAGCCATLE", "line 2: 'I'.*protein"),
        (">r / ACGTé", "line 2: 'é'"),
        ("AC 1.000 / TT 2", "line 1: .*ambiguous"),
        ('kmer,count / TT,2 / AC,"1,200"', "line 3: .*ambiguous"),
        ("TT,2 / AC,1,200", "line 2: .*ambiguous"),
        ("TT 2 / AC 1.2E+06", "line 2: "),
        ("AC, / TT,2", "line 1: "),
        ("AC -3 / TT 2", "line 1: "),
        ("kmer,n / A-C,5 / TT,2", "line 2: .*not a k-mer"),
        ("first,second / A-C,5 / TT,2", "line 2: .*damaged row"),
        ("AN 5 / TT 2", "line 1: "),
        ("kmer,count,freq / AC,1,200,0.9", "line 2: .*4 cells"),
        ("AC 5 7 / TT 2 1", "line 1: "),
        ("AC 5 / TT 2 / total 8", "line 3: .*add up to 7"),
        ("name,sequence / 1,AC,GT", "line 2: .*shifted"),
        ("AA 9 / AC 4 / AG 3 / CA 7 / CC 2 / TC 5 / AT 1", "folded"),  # as meryl folds
        (
            " / ".join(f">{n % 3} / {Size(4, 6).spell(n)}ACGTA" for n in range(9)),
            "11-mers.*--format",
        ),
        ("ACGTTGCAAC / ACGT", "--format lines"),
        (SAM, "samtools fastq"),
        (f"@CO\ta remark / {SAM}", "this is SAM"),
        (f"@HD\tVN:1.6 / {SAM}", "samtools fastq"),
        (gzip.compress(b"BAM\1" + bytes(40), mtime=0), "samtools fastq"),
        (b"PK\3\4", "zip archive"),
    ],
)
def test_what_would_be_a_guess_is_refused(tmp_path, text, fault):
    with pytest.raises(InputError, match=f"input.*{fault}"):
        profile(tmp_path, text)


def test_the_format_can_be_given(tmp_path):
    assert profile(tmp_path, ">7 / AC / >2 / TT", format="fasta").profile == counted(["AC", "TT"])
    assert profile(tmp_path, "ACG / TT", format="lines").profile == counted(["ACG", "TT"])


def test_skipped_letters_are_reported(tmp_path):
    found = profile(tmp_path, ">r / ACNNGTryAC")
    assert (found.skipped_letters, found.profile) == (4, counted(["AC", "GT", "AC"]))
    assert "skipped" in found.notes[0]


@pytest.mark.parametrize("layout", [">a\n{0}\n>b\n{0}", "@a\n{0}\n+\n{0}\n@b\n{0}\n+\n{0}\n"])
@pytest.mark.parametrize("circular", [False, True])
def test_records_that_come_in_pieces(tmp_path, monkeypatch, layout, circular):
    size, rng = Size(4, 4), random.Random(0)
    for module in (lines, records):
        monkeypatch.setattr(module, "CHUNK", 16)
    for length in range(4, 90):
        read = "".join(rng.choices("ACGT", k=length))
        found = profile(tmp_path, layout.format(read), size, circular=circular)
        assert (found.profile, found.reads) == (counted([read] * 2, size, circular), 2)


def test_a_huge_record_is_counted_in_bounded_memory_and_refused_as_a_read(tmp_path):
    data = gzip.compress(b">huge\n") + gzip.compress(b"AC" * 500_000) * 100
    tracemalloc.start()
    found, (_, peak) = profile(tmp_path, data), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (found.profile[1], found.profile[4]) == (50_000_000, 49_999_999)
    assert peak < 150e6
    with pytest.raises(InputError, match="past the limit of 20,000,000"):
        list(formats.read_records(tmp_path / "input"))


def damaged(data, rng):
    for _ in range(rng.randint(1, 4)):
        at, span = rng.randrange(len(data) + 1), rng.choice([0, 1, 1, 5, 40])
        marks = [bytes([mark]) for mark in b"\n\r\t\0\xff >@+#;,.\"'<-:[{0179ANUt"]
        news = [*marks, b"", b"9" * 5000, "²١\u2028".encode(), data[:at], rng.randbytes(3)]
        data = data[:at] + rng.choice(news) + data[at + span :]
    return data


ORDER = b"AA<AC<CA<GA<AG<CC<CG<GC<GG"
PARSERS = {
    "fasta": (b">a\nACGT\nNNAC\n>b\nGG\n", lambda path: profile_files(SIZE, [path], circular=True)),
    "fastq": (b"@a\nACGT\n+\nIIII\n" * 2, lambda path: profile_files(SIZE, [path], orient=True)),
    "table": (b'kmer,n\nAC,"12"\nTT,3\n', lambda path: profile_files(SIZE, [path])),
    "digits": (b"01 12\n44 3\n", lambda path: profile_files(Size(5, 2), [path])),
    "dump": (b">12\nAC\n>3\nTT\n", lambda path: profile_files(SIZE, [path])),
    "gzip": (gzip.compress(b">a\nACGT\n", mtime=0), lambda path: profile_files(SIZE, [path])),
    "orders": (b"order\n" + ORDER + b"\n1," + ORDER, lambda path: check_file(path, io.BytesIO())),
    "order": (ORDER, lambda path: parse_order(path.read_text(errors="replace"))),
    "chain": (b"CA<GA<AT", lambda path: parse_chain(path.read_text(errors="replace"))),
    "named": (FIXTURES / "dna-v1/systematic.fasta", lambda path: decode_files([path], "/dev/null")),
    "pool": (FIXTURES / "pool-v2.csv", lambda path: decode_files([path], "/dev/null")),
    "cluster": (ROOT / "cluster/slurm.yaml", read_cluster_file),
    "result": (ROOT / "results/sample-3-3.json", load_result),
}


@pytest.mark.parametrize("name", PARSERS)
@pytest.mark.quick_cases(5)
def test_damage_gives_an_answer_or_an_input_error(tmp_path, name):
    (sample, parse), rng, path = PARSERS[name], random.Random(name), tmp_path / "input"
    data = sample if isinstance(sample, bytes) else sample.read_bytes()
    path.write_bytes(data)
    assert parse(path)
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", 300 if len(data) < 2000 else 40))):
        path.write_bytes(damaged(data, rng))
        with suppress(InputError, Unrecoverable):
            found = parse(path)
            assert getattr(found, "data", b"rank modulation\n") == b"rank modulation\n"
