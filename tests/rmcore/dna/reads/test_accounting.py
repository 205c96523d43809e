"""Every file and line is used as its author meant, or named in the output, or refused."""

import gzip
import os
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plain
import pytest
import sequencer
from shell import rankmod

from rmcore import InputError, RankmodError, Size
from rmcore.channel import Channel
from rmcore.dna import (
    Pool,
    Unrecoverable,
    decode_files,
    encode_bytes,
    encode_file,
    outer,
    profile_files,
)
from rmcore.dna.layout import Layout
from rmcore.dna.reads import records
from rmcore.dna.reads.mates import in_mates
from rmcore.feasibility import check_file
from rmcore.io import lines
from rmcore.io.packing import zstd

SIZE = Size(4, 2)
DATA = random.Random(0).randbytes(400)
TITLES = ["Run of 3 May", "exported by the core facility", "plate layout, second try"]


def fastq(reads):
    return "".join(f"@{name}\n{read}\n+\n{'I' * len(read)}\n" for name, read in reads)


def random_reads(rng):
    names = (rng.choice(["", f"#{n}", f"r{n}", f"# off {n}"]) for n in range(rng.randint(1, 30)))
    return [(name, "".join(rng.choices("ACGT", k=rng.randint(2, 40)))) for name in names]


def total(reads):
    return tuple(
        np.sum([plain.profile_of(SIZE, read, False) for _, read in reads], axis=0).tolist()
    )


@pytest.mark.parametrize("seed", range(40))
def test_reads_written_are_reads_used(tmp_path, seed):
    rng = random.Random(seed)
    reads = random_reads(rng)
    (tmp_path / "a.fa").write_text("".join(f">{name}\n{read}\n" for name, read in reads))
    (tmp_path / "b.fq.zst").write_bytes(zstd.compress(fastq(reads).encode()))
    (tmp_path / "c.bam").write_bytes(sequencer.bam(reads))
    for file in tmp_path.iterdir():
        found = profile_files(SIZE, file)
        assert (found.reads, found.profile) == (len(reads), total(reads))


@pytest.mark.parametrize("seed", range(60))
def test_rows_written_are_rows_used_or_named(tmp_path, seed):
    rng, file = random.Random(seed), tmp_path / "input"
    titles, between = rng.sample(TITLES, rng.randint(0, 3)), rng.choice(",;\t")

    def write(header, rows):
        file.write_text("\n".join([*titles, *(between.join(row) for row in [header, *rows])]))

    reads = [("first", "ACGT"), *random_reads(rng)[:10]]
    write(["name", "sequence"], reads)
    found = profile_files(SIZE, file)
    assert found.reads + len(found.notes) == len(titles) + len(reads) + 1
    assert found.profile == total([read for read in reads if not read[0].startswith("# ")])

    counts = rng.sample(range(1, 200), 16)
    write(
        ["", "kmer", "count"],
        [(rng.choice(["", "#1", "7"]), SIZE.spell(n), str(counts[n])) for n in range(16)],
    )
    found = profile_files(SIZE, file)
    assert (list(found.profile), len(found.notes)) == (counts, len(titles) + 1)

    orders = [SIZE.spell_order(rng.sample(range(16), 16)) for _ in reads]
    gap = rng.choice("< ")
    write(["id", "order"], [(rng.choice(["#1", "a"]), one.replace("<", gap)) for one in orders])
    found = check_file(file)
    assert (found.tested, len(found.notes)) == (len(orders), len(titles) + 1)


@pytest.mark.parametrize("seed", range(30))
def test_dnaio_and_the_plain_reader_agree(seed):
    rng = random.Random(seed)
    text = fastq(random_reads(rng))
    at = rng.randrange(len(text))
    text = text[:at] + rng.choice(["", "", "\n", "\nAC", "-", "@", "+"]) + text[at:]
    chunks = [text[start : start + 150] for start in range(0, len(text), 150)]

    def outcome(parse, source):
        try:
            return [
                (name.strip(), read)
                for name, read, *_ in records.in_pieces(parse(source, records.SequenceRule("x", 4)))
            ]
        except InputError as error:
            return str(error)

    assert outcome(records.fastq, chunks) == outcome(
        records.any_fastq, lines.numbered_lines(chunks)
    )


def test_a_folder_s_files_are_used_or_named(tmp_path):
    for name in ("run", "elsewhere"):
        (tmp_path / name).mkdir()
    (tmp_path / "run/a.fq.zst").write_bytes(zstd.compress(fastq([("a", "AC")]).encode()))
    (tmp_path / "elsewhere/b.fa").write_text(">b\nAC")
    (tmp_path / "run/notes.txt").touch()
    (tmp_path / "run/link").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "run/loop").symlink_to(tmp_path / "run")
    found = profile_files(SIZE, tmp_path / "run")
    assert found.reads == 2
    assert found.notes[0].endswith("loop, notes.txt")


def test_a_cap_at_any_value_is_doubted_and_aligned_bam_is_refused(tmp_path):
    (tmp_path / "x").write_text("AA 1000\nTT 1000\nAC 1")
    assert "may be a cap" in profile_files(SIZE, tmp_path / "x").notes[0]
    (tmp_path / "x").write_bytes(sequencer.bam([("a", "ACG")], flags=0))
    with pytest.raises(InputError, match=r"aligned.*samtools"):
        profile_files(SIZE, tmp_path / "x")


@pytest.mark.parametrize("informative", [False, True])
@pytest.mark.parametrize(
    "one, other",
    [
        ("s_1P", "s_2P"),
        ("x_R1_001_val_1.fq", "x_R2_001_val_2.fq"),
        ("a_1.clean.fq", "a_2.clean.fq"),
        ("pool_R1_S1_L001_R1_001.fq", "pool_R1_S1_L001_R2_001.fq"),
    ],
)
def test_mates_among_other_files(tmp_path, one, other, informative):
    starts = {one: "m{}/1", other: "m{}/2", "s_1U": "u{}", "s_2U": "v{}"}
    for name, title in starts.items():
        titles = (title.format(n) if informative else "read" for n in range(9))
        (tmp_path / name).write_text(fastq((each, "ACGT") for each in titles))
    groups = in_mates([tmp_path / name for name in starts])
    assert [group for group in groups if len(group) > 1] == [
        [f"{tmp_path}/{one}", f"{tmp_path}/{other}"]
    ]


@pytest.fixture(scope="module")
def oligos():
    return [letters for _, letters in encode_bytes(DATA, pool=Pool())]


def written(folder, *files):
    for number, reads in enumerate(files):
        (folder / f"{number}.fq").write_text("".join(map(sequencer.record, reads)))
    return [folder / f"{number}.fq" for number in range(len(files))]


def test_a_failure_names_its_cause(tmp_path, oligos):
    first, second = zip(*sequencer.pairs(oligos), strict=True)
    cases = {
        "too short for these oligos": zip(*sequencer.pairs(oligos, length=100), strict=True),
        "out of step": [first, second[1:]],
        "too few": [sequencer.whole(oligos, 1.5, Channel(0.01, 0, 0))],
        "too noisy": [sequencer.whole(oligos, 100, Channel(0.04, 0.04, 0.04))],
    }
    for cause, files in cases.items():
        with pytest.raises(Unrecoverable, match=cause):
            decode_files(written(tmp_path, *files), tmp_path / "out")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zstd.compress])
def test_the_reads_before_a_cut_restore_the_file(tmp_path, oligos, pack):
    data = pack(
        "".join(map(sequencer.record, sequencer.whole(oligos, 30, Channel(0.01, 0, 0)))).encode()
    )
    (tmp_path / "cut").write_bytes(data[: len(data) * 9 // 10])
    found = decode_files([tmp_path / "cut"], tmp_path / "out")
    assert found.data == DATA
    assert "before the cut" in found.notes[0]
    with pytest.raises(InputError, match="cut short"):
        profile_files(SIZE, tmp_path / "cut")


def test_damage_in_the_middle_is_blamed_on_the_compression(tmp_path, oligos):
    data = bytearray(gzip.compress(fastq(("r", one) for one in oligos * 80).encode(), 0))
    data[500] = data[501] = ord("E")
    (tmp_path / "x.gz").write_bytes(data)
    with pytest.raises(InputError, match="compression is damaged"):
        profile_files(SIZE, tmp_path / "x.gz")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="macOS has no such device")
def test_a_full_disk_is_not_blamed_on_the_input(tmp_path):
    (tmp_path / "in").write_text("\n".join([SIZE.spell_order(range(16))] * 5000))
    with pytest.raises(RankmodError, match="cannot write /dev/full: No space"):
        check_file(tmp_path / "in", "/dev/full")


@pytest.mark.parametrize("out", ["-", "/dev/stdout"])
@pytest.mark.quick_cases(1)
def test_standard_output_gets_only_the_data(tmp_path, out):
    dna = rankmod("encode", "-", "-o", out, "--tolerance", "1%", input="text", cwd=tmp_path).stdout
    done = rankmod("decode", "-", "-o", out, input=dna, cwd=tmp_path)
    assert (done.stdout, "Restored" in done.stderr, list(tmp_path.iterdir())) == ("text", True, [])


def test_threads_write_the_same_parity():
    def protect(parity):
        layout = Layout("systematic", 4, 2, 1, 1, 100, parity, "0" * 8)
        return outer.protect(layout, DATA, 4, None)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(protect, [20, 40] * 60)) == [protect(20), protect(40)] * 60


def test_a_collision_is_found_before_synthesis(tmp_path):
    starts = {}
    for number in range(999):
        start = next(encode_bytes(b"%d" % number, pool=Pool()))[0][9:11]
        if starts.setdefault(start, number) != number:
            break
    for name, content in {"a": starts[start], "b": number, "c": number - 1}.items():
        (tmp_path / name).write_text(str(content))
    made = encode_file(tmp_path / "a", tmp_path / "a.csv", pool=Pool())
    assert made.file_id.startswith(start)
    assert made.file_id in str(made)
    with pytest.raises(InputError, match=f"also starts with {start}"):
        encode_file(tmp_path / "b", tmp_path / "b.csv", pool=Pool(), mix_with=tmp_path / "a.csv")
    assert not (tmp_path / "b.csv").exists()
    assert encode_file(
        tmp_path / "c", tmp_path / "c.csv", pool=Pool(), mix_with=[tmp_path / "a.csv"]
    )


def test_no_oligo_repeats_twenty_letters():
    for _, oligo in encode_bytes(random.Random(1).randbytes(6000), pool=Pool()):
        assert all(oligo.find(oligo[at : at + 20], at + 1) < 0 for at in range(len(oligo) - 19))


def test_a_file_beside_its_packed_copy_is_noted(tmp_path):
    text = fastq([("a 1:Y:0:1", "ACGT")])
    (tmp_path / "r.fq").write_text(text)
    (tmp_path / "r.fq.gz").write_bytes(gzip.compress(text.encode()))
    notes = profile_files(SIZE, tmp_path).notes
    assert "may hold the same reads" in notes[0]
    assert "failed quality control" in notes[1]


def test_the_sheets_in_a_folder_are_checked_for_a_mix(tmp_path):
    (tmp_path / "pools").mkdir()
    (tmp_path / "pools/a.csv").write_text("name,sequence\nx,ACGTACGT")
    (tmp_path / "file").write_text("b")
    with pytest.raises(InputError, match=r"a\.csv holds no oligo"):
        encode_file(tmp_path / "file", tmp_path / "b.csv", pool=Pool(), mix_with=tmp_path / "pools")


@pytest.mark.parametrize(
    "write", [lambda reads: fastq(reads).encode(), sequencer.bam], ids=["fq", "bam"]
)
def test_two_interleaved_lanes_are_no_mates(tmp_path, oligos, write):
    pairs = list(sequencer.pairs(oligos))
    for lane in (1, 2):
        reads = [(f"m{lane}:{n}", end) for n, pair in enumerate(pairs[lane::2]) for end in pair]
        (tmp_path / f"lane_{lane}").write_bytes(write(reads))
    found = decode_files([tmp_path / "lane_1", tmp_path / "lane_2"], tmp_path / "out")
    assert (found.data, found.notes) == (DATA, ())


@pytest.mark.parametrize("title", ["m{}", "read"])
def test_a_file_of_umis_does_not_part_the_mates(tmp_path, oligos, title):
    first, second = zip(*sequencer.pairs(oligos), strict=True)
    for name, reads in {"R1": first, "R2": ["ACGTACGTAC"] * len(first), "R3": second}.items():
        (tmp_path / f"s_{name}.fq").write_text(
            fastq((title.format(n), one) for n, one in enumerate(reads))
        )
    found = decode_files([tmp_path], tmp_path / "out")
    assert found.data == DATA
    assert found.notes == (f"Read as mates: {tmp_path}/s_R1.fq and {tmp_path}/s_R3.fq",)
