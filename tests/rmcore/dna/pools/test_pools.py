import bz2
import csv
import gzip
import hashlib
import lzma
import os
import random
import re
from itertools import chain

import numba
import numpy as np
import plain
import plain_pools
import pytest
import sequencer
from reedsolo import RSCodec
from shell import FIXTURES, answer, rankmod

from rmcore import InputError, Size, order_of
from rmcore.channel import Channel
from rmcore.codes import make_code
from rmcore.dna import Pool, Unrecoverable, decode_files, decode_reads, encode_bytes, encode_file
from rmcore.dna.batches import Packed, evened
from rmcore.dna.pools import contents
from rmcore.dna.pools.reading import scan, sorter, strands

DATA = random.Random(0).randbytes(1500)
ADAPTERS = "AATGTACTTCGTTCAGTTACGTATTGCT", "AGATCGGAAGAGCACACGTCTGAACTCCAGTCA"


def oligos_of(data, pool=None, **options):
    return [letters for _, letters in encode_bytes(data, pool=pool or Pool(), **options)]


def decoded(reads, **options):
    return decode_reads((("", read) for read in reads), **options)


@pytest.fixture(scope="module")
def oligos():
    return oligos_of(DATA)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("data", [b"", b"\0", bytes(400), b"\xff" * 37], ids=len)
@pytest.mark.parametrize(
    "pool", [Pool(), Pool(max_length=225), Pool("gcgcggcc gcgcggcc gcgcggcc", "GGGGGCCCCCG", 400)]
)
def test_every_oligo_keeps_the_limits(data, pool):
    made = oligos_of(data, pool)
    assert len(set(made)) == len(made)
    for oligo in made:
        assert oligo.startswith(pool.forward_primer)
        assert plain.other_strand(oligo).startswith(pool.reverse_primer)
        assert len(oligo) <= pool.max_length
        assert 0.35 <= sum(map(oligo.count, "GC")) / len(oligo) <= 0.65
        assert plain.longest_run(oligo + ".") <= 5
    assert decoded(made).data == data


def test_the_stored_pool_is_what_the_format_page_says():
    rows = list(csv.reader((FIXTURES / "pool-v2.csv").read_text().splitlines()))
    code, pieces = make_code("systematic", 4, 2), {}
    for _, oligo in rows[1:]:
        word, payload = int(oligo[20:52].translate(str.maketrans("ACGT", "0123")), 4), oligo[52:-28]
        fields = plain_pools.fields_of(word)
        assert plain_pools.word_for(fields) == word
        assert (len(payload), oligo[-28:-20]) == (121 + fields % 128, "TCAGTAGC")
        number = (fields >> 13) % 2**23
        mask = hashlib.shake_256(f"pool/{fields >> 36}/{number}/{(fields >> 7) % 64}".encode())
        message = code.decode(order_of(plain.profile_of(Size(4, 2), payload, circular=False)))
        pieces[number] = (message ^ int.from_bytes(mask.digest(4))).to_bytes(4)
    assert (pieces[0][0], pieces[23]) == (2, bytes([0, 1, 9, 16]))
    keys = np.frombuffer(hashlib.shake_256(b"interleave").digest(8 * 25), "<u8")
    block = b"".join(pieces[24 + number] for number in keys.argsort())
    assert all(RSCodec(16).check(block[byte::4])[0] for byte in range(4))
    assert block[20:36] == b"rank modulation\n"


def test_the_stored_pool_opens(tmp_path):
    assert decode_files([FIXTURES / "pool-v2.csv"], tmp_path / "out").data == b"rank modulation\n"


def test_pairs_in_two_files_in_one_and_in_a_folder(oligos, tmp_path):
    pairs = list(sequencer.pairs(oligos))
    (folder := tmp_path / "run" / "fastq").mkdir(parents=True)
    for lane in (1, 2):
        for side in (1, 2):
            text = "".join(sequencer.record(pair[side - 1]) for pair in pairs[lane - 1 :: 2])
            (folder / f"S1_L00{lane}_R{side}_001.fastq.gz").write_bytes(
                gzip.compress(text.encode(), 1)
            )
    (folder / "notes.txt").write_text("no reads")
    (folder / "._S1_L001_R1_001.fastq.gz").write_bytes(b"\0\5\26\7")
    (tmp_path / "both").write_text("".join(map(sequencer.record, chain(*pairs))))
    first, second = sorted(folder.glob("S1_L001*"))
    for sources in ([tmp_path / "run"], [second, first], [tmp_path / "both"]):
        found = decode_files(sources, tmp_path / "out")
        assert (found.data, found.format) == (DATA, 2)
    with pytest.raises(Unrecoverable, match="give the R1 and R2 files together"):
        decode_files([first], tmp_path / "none")
    assert not (tmp_path / "none").exists()


def test_pairs_that_only_touch(oligos):
    halves = ((one[:-120], plain.other_strand(one)[:120]) for one in oligos)
    assert decoded(chain(*halves)).lost == 0


@pytest.mark.parametrize(
    "channel",
    [
        {},
        {"adapters": ADAPTERS},
        {"coverage": 10, "channel": Channel(0.01, 0, 0)},
        {"channel": Channel(0.01, 0.005, 0.03)},
    ],
    ids=["noisy", "adapters", "merged pairs", "deletions"],
)
def test_whole_reads_with_strays_and_missing_oligos(oligos, rng, channel, monkeypatch):
    monkeypatch.setattr(sorter, "_BATCH", 1 << 21)
    strays = ["".join(rng.choice(list("ACGTN"), n % 400)) for n in range(500)] + ["G" * 200]
    kept = [oligo for number, oligo in enumerate(oligos) if number % 25]
    found = decoded(chain(strays, sequencer.whole(kept, **channel)))
    assert found.data == DATA
    assert found.lost >= len(oligos) - len(kept)
    assert found.unnamed_reads >= 499


@pytest.mark.parametrize("misread", [False, True])
def test_a_chance_address_on_the_primer_takes_no_reads(oligos, misread):
    tails = "ACAGGATGAAAC", "ATACAGATTTCC", "ATATTGTTGTCC", "ATTCAGGCGGTT"
    strays = [Pool().forward_primer + tail for tail in tails]
    for stray in strays:
        word = int(stray.translate(str.maketrans("ACGT", "0123")), 4)
        assert plain_pools.word_for(plain_pools.fields_of(word)) == word
    reads = oligos
    if misread:  # only a piece shows each address intact
        reads = [one[20:52] for one in oligos]
        reads += [one[:50] + plain.other_strand(one[50]) + one[51:] for one in oligos]
    found = decoded(strays + reads)
    assert (found.data, found.lost, found.unreadable) == (DATA, 0, 0)


@pytest.mark.parametrize("misread", [25, 45], ids=["first half", "second half"])
def test_an_address_earns_its_comparisons_by_being_seen_intact(oligos, misread, monkeypatch):
    monkeypatch.setattr(sorter, "_BATCH", 10_000)

    def counted(intact):
        one, sorted_reads = oligos[0], sorter.Sorter()
        near = one[:misread] + plain.other_strand(one[misread]) + one[misread + 1 :]
        for number, read in enumerate([one] * intact + [near] * 2000):
            shifted = "T" * (number % 50) + read  # so that each needs a search
            sorted_reads.add(*evened([Packed.of([shifted, ""])]))
        sorted_reads.finish()
        return sorted_reads.outcomes[scan.COUNTED] - intact

    assert 100 < counted(1) < 400
    assert counted(40) == 2000


def test_trimmed_primers_and_a_lost_stretch(oligos):
    assert decoded(oligo[20:-20].lower() for oligo in oligos[len(oligos) // 10 :]).data == DATA


def test_too_few_oligos_are_counted(oligos):
    with pytest.raises(Unrecoverable, match=f"300 of its {len(oligos)} oligos.*at least 382"):
        decoded(oligos[:300])
    with pytest.raises(Unrecoverable, match="1 oligos were seen"):
        decoded(oligos[:1])


def test_two_files_in_one_pool(oligos):
    other = list(encode_bytes(b"other", pool=Pool()))
    name, mixed = other[0][0].split(".")[1], oligos + [letters for _, letters in other]
    with pytest.raises(InputError, match=f"more than one file: .*{name}"):
        decoded(mixed)
    headers = [letters for title, letters in other if int(title.split(".m")[1]) < 26]
    assert decoded(mixed, file_id=name).data == b"other"
    assert decoded(mixed[: len(oligos)] + headers).other_files == (name,)
    ids = ((n, next(encode_bytes(b"%d" % n, pool=Pool()))[0][9:11]) for n in range(3000))
    twin = next(n for n, start in ids if start == name[:2])
    with pytest.raises(InputError, match="share their addresses"):
        decoded(mixed[len(oligos) :] + oligos_of(b"%d" % twin))


def test_a_later_format_is_named(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(contents, "FORMAT", 3)
        later = oligos_of(b"later")
    with pytest.raises(InputError, match=r"version 3.*version 2"):
        decoded(later)


@pytest.mark.parametrize(
    "make, fault",
    [
        (lambda: Pool(forward_primer="ACGN"), "letters ACGT"),
        (lambda: Pool(reverse_primer="ACGGGGGGT"), "no run may be longer"),
        (lambda: Pool(max_length=200), "at least 225"),
        (lambda: encode_bytes(b"", pool=Pool(), margin=2), "a pool always uses"),
        (lambda: encode_bytes(b"", make_code("full", 4, 2), pool=Pool()), "a pool always uses"),
        (lambda: encode_bytes(bytes(2**24), pool=Pool(), tolerance=0.25), "the limit is"),
    ],
)
def test_what_a_pool_cannot_be(make, fault):
    with pytest.raises(InputError, match=fault):
        make()


def test_the_nearest_match_against_a_table_of_distances(rng):
    best_end = numba.njit(strands.nearest_match)
    for letters in (8, 32) * 30:
        pattern, text = rng.integers(4, size=letters), rng.integers(4, size=60).astype(np.uint8)
        text[10 : 10 + letters - 1] = np.delete(pattern, rng.integers(letters))
        text[rng.integers(60, size=5)] = 0
        row = np.zeros(61, int)
        for done, letter in enumerate(pattern, 1):
            row, above = [done], row
            for at in range(60):
                row.append(min(row[-1] + 1, above[at + 1] + 1, above[at] + (text[at] != letter)))
        word = np.uint64(int("".join(map(str, pattern)), 4))
        assert best_end(word, letters, text, 0, 60, 0) == (np.argmin(row), min(row))


@pytest.mark.parametrize("suffix, unpack", [(".gz", gzip), (".bz2", bz2), (".XZ", lzma)])
def test_an_output_is_what_its_name_says(tmp_path, suffix, unpack):
    (source := tmp_path / "in").write_bytes(b"x")
    for name, start in (("x.fa", b">rankmod1"), ("x.csv", b"name,sequence\nrankmod1")):
        encode_file(source, out := tmp_path / (name + suffix))
        assert unpack.decompress(out.read_bytes()).startswith(start)
        assert decode_files([out], tmp_path / "back").data == b"x"
    for name in ("x.fastq", "x.fq.gz", "x.bam", "x.fa.zst", "x.xlsx"):
        with pytest.raises(InputError, match="cannot write"):
            encode_file(source, tmp_path / name)


def test_no_output_replaces_an_input(tmp_path):
    (source := tmp_path / "in").write_bytes(b"x")
    encode_file(source, dna := tmp_path / "dna.fa")
    (tmp_path / "link").symlink_to(source)
    os.link(source, tmp_path / "twin")
    for out in ("in", "link", "twin"):
        with pytest.raises(InputError, match="also an input"):
            encode_file(source, tmp_path / out, force=True)
    for reads in (dna, tmp_path):
        with pytest.raises(InputError, match="also an input"):
            decode_files([reads], dna, force=True)
    assert (source.read_bytes(), dna.read_text()[0]) == (b"x", ">")


@pytest.mark.long
def test_the_commands_and_their_progress(tmp_path):
    (tmp_path / "in").write_bytes(b"sheet")
    flags = "--forward-primer", "ACGTACGTAC", "--max-length", 250
    assert "needs --pool" in rankmod("encode", "in", "-o", "x", *flags, code=2, cwd=tmp_path).stderr
    assert (
        answer("encode", "in", "-o", "pool.csv", "--pool", *flags, cwd=tmp_path)["longest"] <= 250
    )
    assert re.match(r"name,sequence\n[\w.]{,32},ACGTACGTAC", (tmp_path / "pool.csv").read_text())
    assert answer("decode", "pool.csv", "-o", "back", cwd=tmp_path)["bytes"] == 5
    stages = {}
    options = {"progress": lambda stage, done, total: stages.update({stage: done / total})}
    encode_file(tmp_path / "in", tmp_path / "pool.fa", pool=Pool(), **options)
    decode_files([tmp_path / "pool.fa"], tmp_path / "back", **options)
    assert list(stages.values()) == [1] * 4
