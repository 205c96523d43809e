"""A row fits its header, and no column that changes the answer is passed over."""

import lzma
import random
import resource
import subprocess
import sys

import pytest

from rmcore import InputError, Model, Size
from rmcore.dna import profile_files

ONE, FOLDED = Size(4, 1), Model(4, 2, fold=True)
COUNTS = {"A": 1204, "C": 30, "G": 7, "T": 512}


@pytest.fixture
def read(tmp_path):
    def read(text, size=ONE, **options):
        (tmp_path / "table").write_text(text)
        return profile_files(size, tmp_path / "table", **options)

    return read


def table(rows, separator):
    padding = 9 * (separator == " ")
    return "".join(separator.join(str(cell).ljust(padding) for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize("separator", ",;\t ")
def test_a_damaged_row_never_changes_the_answer_in_silence(read, separator):
    rng = random.Random(0)
    for _ in range(60):
        names = rng.choice([["kmer", "count"], ["kmer", "count", "control"]])
        rows = [[gram, count, 4][: len(names)] for gram, count in COUNTS.items()]
        header = rng.choice([[names], [[*names, "note"]], []][: 3 if len(names) == 2 else 2])
        row = rng.choice(rows)
        damage = rng.choice(["blank", "dropped", "split", "mistyped"])
        row[1:2] = {"blank": [""], "dropped": [], "split": [1, 204], "mistyped": row[1:2]}[damage]
        row[0] += "4" * (damage == "mistyped")
        if not header and row is rows[0] and damage == "dropped":
            continue  # a lone letter above the table is a title, and gets a note
        if not header and row is rows[0] and damage == "blank" and separator == " ":
            continue
        with pytest.raises(InputError):
            read(table([*header, *rows], separator))


@pytest.mark.parametrize("separator", ",\t ")
@pytest.mark.parametrize("quote", ['"', ""])
def test_rs_row_names_have_no_heading(read, separator, quote):
    def text(*cells):
        return [f"{quote}{cell}{quote}" for cell in cells]

    numbered = [[*text(at, gram), count] for at, (gram, count) in enumerate(COUNTS.items(), 1)]
    named = [[*text(gram), count] for gram, count in COUNTS.items()]
    for rows in [text("kmer", "count"), *numbered], [text("count"), *named], [text("x"), *named]:
        assert read(table(rows, separator)).profile == tuple(COUNTS.values())
    sheet = [text("name", "sequence"), text(1, "a", "AACCCGTTTT"), text(2, "b", "AAAAAAAAAA")]
    assert read(table(sheet, separator)).profile == (12, 3, 1, 4)


def test_a_remark_may_be_left_out(read):
    assert read("kmer,count,note\nA,4,odd\nC,3\nG,2\nT,1\n").profile == (4, 3, 2, 1)


@pytest.mark.parametrize(
    "heading",
    [
        "reads",
        "Copies",
        "n_reads",
        "read count",
        "size",
        "freq",
        "valid reads",
        "mol_count",
        "sample1",
        "Anzahl",
    ],
)
def test_copies_weigh_the_rows_or_the_sheet_is_refused(read, heading):
    rng = random.Random(heading)
    rows = [("".join(rng.choices("ACGT", k=20)), rng.randrange(5)) for _ in range(6)]
    text = table([("sequence", heading), *rows], ",")
    weighed = tuple(sum(one.count(letter) * n for one, n in rows) for letter in "ACGT")
    if heading in ("reads", "Copies", "n_reads"):
        assert read(text).profile == weighed
    else:
        with pytest.raises(InputError, match="--column"):
            read(text)
    assert read(text, format="csv", column=heading).profile == weighed
    once = read(text, format="csv")
    assert (once.reads, heading in once.notes[0]) == (6, True)


@pytest.mark.parametrize("cell, copies", [("3.0", 3), ("1e+02", 100), ("1.2E3", 1200)])
def test_copies_are_read_as_r_and_spreadsheets_write_them(read, cell, copies):
    text = table([("sequence", "reads"), ("AAAC" * 5, cell), ("G" * 20, 1)], ",")
    assert read(text).profile == (15 * copies, 5 * copies, 20, 0)


@pytest.mark.parametrize("cell", ["2.5", "1.25e1", "1e8", "1e-2", "-1"])
def test_copies_that_are_no_whole_number_in_range_are_refused(read, cell):
    with pytest.raises(InputError, match=r"line 3.*copies"):
        read(table([("sequence", "reads"), ("G" * 20, 1), ("AAAC" * 5, cell)], ","))


@pytest.mark.parametrize("heading", ["reads", "molecules"])
@pytest.mark.parametrize(
    "cells", [("12 500", "1 107"), ("12\u202f500", "3"), ("NA", "NA", "7"), ("1.2k", "9")]
)
def test_copies_that_are_hard_to_read_are_never_dropped(read, heading, cells):
    with pytest.raises(InputError, match="copies"):
        read(table([("sequence", heading), *(("AACG" * 5, cell) for cell in cells)], ","))


def test_columns_that_are_no_copies_are_named(read):
    head = "No", "sequence", "bases", "purity", "Plate ID", "remark"
    rows = [(1, "AACG" * 5, 20, 0.95, 7001, "x"), (2, "AACG" * 6, 24, 0.9, 7002, "")]
    found = read(table([head, *rows], ","))
    assert found.reads == 2
    assert all(repr(name) in found.notes[0] for name in head)


def test_a_row_of_many_copies_is_one_row(read):
    found = read(table([("sequence", "reads"), *[("AAACN" * 5, 10**7)] * 50], ","), orient=True)
    assert (found.reads, found.skipped_letters) == (5 * 10**8, 25 * 10**8)
    assert found.profile == (75 * 10**8, 25 * 10**8, 0, 0)


def test_a_number_that_may_be_rounded_is_noted_in_a_sheet_and_refused_in_counts(read):
    sheet, counts = "sequence,reads\nAAAAAAAAAC,{}\n", "A {}\nC 1\nG 2\nT 3\n"
    assert read(counts.format("1e+05")).profile[0] == read(sheet.format("1e+05")).reads == 10**5
    assert "rounded" not in str(read(sheet.format("1e+05")).notes)
    assert "may have rounded" in str(read(sheet.format("1.23E+05")).notes)
    with pytest.raises(InputError):
        read(counts.format("1.23E+05"))


@pytest.mark.parametrize("row", ["Total,{}", "Sum of reads,{}"])
def test_a_sheet_s_total_must_add_up(read, row):
    rows = "sequence,reads\nAAAAAAAAAC,3\nAAAAAAAACC,4\n"
    found = read(rows + row.format(7))
    assert (found.reads, "a total" in found.notes[-1]) == (7, True)
    with pytest.raises(InputError, match="add up to 7"):
        read(rows + row.format(8))


@pytest.mark.parametrize("seed", range(5))
def test_each_way_to_list_folded_counts_gives_the_profile_and_is_named(read, seed):
    rng = random.Random(seed)
    own = [rng.randrange(1, 99) for _ in range(16)]
    own[FOLDED.index("AT")] |= 1
    folded = FOLDED.folded(own)
    summed = [sum(own[one] for one in FOLDED.strands_of(gram)) for gram in range(16)]
    for counts, grams, reading in (
        (own, range(16), "each with its own count"),
        (summed, FOLDED.ranked, "one of each pair"),
        (summed, range(16), "their sum; a k-mer that is its own mirror was taken as counted once"),
        (folded, range(16), "counted twice. If your counter"),
    ):
        found = read(table([(FOLDED.spell(gram), counts[gram]) for gram in grams], "\t"), FOLDED)
        assert list(found.profile) == folded
        assert any(reading in note for note in found.notes)
    again = read(str(found), FOLDED)
    assert (again.profile, "taken as it is" in " ".join(again.notes)) == (found.profile, True)


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="macOS does not enforce RLIMIT_AS")
@pytest.mark.parametrize("packing", ["xz", "zstd"])
def test_too_little_memory_is_not_called_damage(tmp_path, packing):
    if packing == "xz":
        filters = [{"id": lzma.FILTER_LZMA2, "dict_size": 1 << 27, "mf": lzma.MF_HC3}]
        data = lzma.compress(b">read\nACGT\n", filters=filters)
    else:  # a frame with a window of 2^30 bytes, and one raw block
        data = b"\x28\xb5\x2f\xfd\x00\xa0" + (11 << 3 | 1).to_bytes(3, "little") + b">read\nACGT\n"
    (tmp_path / "reads").write_bytes(data)
    assert profile_files(ONE, tmp_path / "reads").reads == 1
    script = (
        "import psutil, resource; from rmcore.io.text import read_text\n"
        "limit = psutil.Process().memory_info().vms + 2**25\n"
        f"resource.setrlimit({resource.RLIMIT_AS}, (limit, limit))\n"
        f"read_text({str(tmp_path / 'reads')!r})"
    )
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "not enough memory to unpack it" in said
