"""One table reader: a column is used if it alone fits or is headed, and otherwise is asked for."""

import csv
import io
import random
import re
from contextlib import suppress

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from shell import rankmod

from rankmod import InputError, Size, check_file, profile_files
from rmcore.io.cells import cells_of
from rmcore.io.lines import numbered_lines

SIZE = Size(4, 2)
GRAMS = [SIZE.spell(gram) for gram in range(16)]
COUNTS = random.Random(0).sample(range(20, 200), 16)
ORDER = "AA<AC<CA<GA<AG<CC<CG<GC<GG"
OTHER = Size(3, 2).spell_order(range(9))


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "in").write_text(text.replace(" / ", "\n"))
        return tmp_path / "in"

    return saved


def written(columns, separator=",", header=True):
    text = io.StringIO()
    rows = zip(*([name, *cells][not header :] for name, cells in columns), strict=True)
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def read(rng):
    return "".join(rng.choices("ACGT", k=rng.randint(20, 40)))


def order(rng):
    return Size(3, 2).spell_order(rng.sample(range(9), 9)).replace("<", rng.choice("< "))


def others(rng):
    return [
        ("", list(range(16))),
        ("N", list(range(1, 17))),
        ("rank", rng.sample(range(1, 17), 16)),
        ("share", [rng.random() for _ in GRAMS]),
        ("id", [f"#{rng.choice('1a')}{n}" for n in range(16)]),
        ("scale; purity", [rng.choice(["25 nm, dry", 'a "b"', "", "x\ny"]) for _ in GRAMS]),
        ("other", rng.sample(GRAMS, 16)),
        ("primer", [read(rng) for _ in GRAMS]),
        ("before", [order(rng) for _ in GRAMS]),
    ]


def verdicts(path):
    check_file(path, out := io.BytesIO())
    return [row["order"] for row in csv.DictReader(io.StringIO(out.getvalue().decode()))]


@pytest.mark.parametrize("kind", ["counts", "sheet", "orders"])
@pytest.mark.quick_cases(1)
def test_columns_permuted_and_added_give_the_same_answer_or_a_refusal(saved, kind):
    answered = 0
    for seed in range(400):
        rng = random.Random(seed)
        own = {
            "counts": [
                (rng.choice(["kmer", "sequence", "x"]), GRAMS),
                (rng.choice(["count", "n", "Freq"]), COUNTS),
            ],
            "sheet": [(rng.choice(["sequence", "oligo"]), [read(rng) for _ in GRAMS])],
            "orders": [(rng.choice(["order", "mine"]), [order(rng) for _ in GRAMS])],
        }[kind]
        options = {"format": "csv"} if kind == "sheet" else {}
        answer = (
            verdicts
            if kind == "orders"
            else lambda path, options=options: profile_files(SIZE, path, **options).profile
        )
        expected = answer(saved(written(own)))
        columns = own + rng.sample(others(rng), rng.randint(0, 3))
        rng.shuffle(columns)
        text = written(columns, rng.choice(",;\t"), header=rng.random() < 0.7)
        with suppress(InputError):
            assert answer(saved(text)) == expected, text
            answered += 1
    assert answered > 200


@pytest.mark.parametrize(
    "header, used",
    [
        ("count,sequence", "k-mers from column 2 ('sequence') and the counts from column 1"),
        ("count,dinucleotide,rank", "counts from column 1 ('count')"),
        (",kmer,value", "counts from column 3 ('value')"),
    ],
)
def test_the_output_says_which_columns_were_used(saved, header, used):
    cells = {"count": COUNTS, "value": COUNTS, "rank": range(1, 17), "": range(16)}
    found = profile_files(
        SIZE, saved(written([(n, cells.get(n, GRAMS)) for n in header.split(",")]))
    )
    assert list(found.profile) == COUNTS
    assert used in found.notes[0]


def test_a_choice_settles_what_is_refused(saved):
    path = saved(written([("N", range(1, 17)), ("kmer", GRAMS), ("Freq", COUNTS)]))
    with pytest.raises(
        InputError, match=re.escape("column 1 ('N') or column 3 ('Freq'); give --column")
    ):
        profile_files(SIZE, path)
    for column in "freq", 3, "3", ["kmer", "Freq"]:
        assert list(profile_files(SIZE, path, column=column).profile) == COUNTS
    assert f"AA {COUNTS[0]}" in rankmod("profile", path, "-l", 2, "--column", "Freq").stdout
    with pytest.raises(InputError, match="no column 'Frq'"):
        profile_files(SIZE, path, column="Frq")


@pytest.mark.parametrize(
    "text, fault",
    [
        (",kmer,value / 0,AC,7 / 1,TT,", "line 3: 'TT' is not a k-mer and its count"),
        ("sequence,count / ACG,7 / TTT,2", "counts 3-mers"),
        ("sequence,n / ACG,7 / TTT,2", "counts 3-mers"),
        ("sequence,count / ACGTTGCAACGT,7", "--format csv"),
        ("id,kmer,cover / 1,AC,7.5 / 2,TT,2.5", "--column"),
        ('name,sequence / "a,ACGTTGCA', "never closed"),
        ("ACGTTGCAAC,GGGTTTAAAC", "--column"),
    ],
)
def test_a_guess_is_refused(saved, text, fault):
    with pytest.raises(InputError, match=fault):
        profile_files(SIZE, saved(text))


@pytest.mark.parametrize(
    "text",
    [
        'name,sequence,"scale; purity" / a,ACGTTGCA,25nm',
        "a,ACGTTGCA",
        "1\tACGTTGCA",
        'name,note,sequence / a,"two / lines",ACGTTGCA',
        "name,sequence / #a,ACGTTGCA / # b,GGGGGGGG",
    ],
)
def test_a_sheet(saved, text):
    found = profile_files(SIZE, saved(text))
    assert (found.reads, sum(found.profile)) == (1, 7)


@pytest.mark.parametrize(
    "text",
    [
        f"#1 {ORDER} / #2 {OTHER}",
        f"{ORDER} / #2 {OTHER}",
        f"id,order / #a,{ORDER} / #b,{OTHER}",
        f"order,id / {ORDER},#a / {OTHER},#b",
        f"old,order / {OTHER},{ORDER} / {ORDER},{OTHER}",
    ],
)
def test_a_row_named_with_a_hash_is_an_order(saved, text):
    assert verdicts(saved(text)) == [ORDER, OTHER]


def test_an_order_in_a_comment_is_noted(saved):
    found = check_file(saved(f"{ORDER} / # {OTHER} / # nothing"))
    assert (found.tested, len(found.notes)) == (1, 1)


@pytest.mark.parametrize("size", [Size(3, 2), Size(4, 1), Size(5, 2)], ids=str)
def test_ranks_under_a_header_of_grams_are_refused(saved, size):
    grams = ",".join(map(size.spell, range(size.grams)))
    with pytest.raises(InputError, match=r"line 2: .*ranks"):
        check_file(saved(f"{grams} / {','.join(map(str, range(size.grams)))}"))


def test_two_columns_of_orders_need_a_choice(saved, tmp_path):
    pq.write_table(pa.table({"a": [ORDER], "b": [OTHER]}), tmp_path / "in.parquet")
    for path in saved(f"a,b / {ORDER},{OTHER}"), tmp_path / "in.parquet":
        with pytest.raises(InputError, match="--column"):
            check_file(path)
        assert [check_file(path, column=column).feasible for column in ("a", 2)] == [1, 0]


def test_cells_are_those_of_the_csv_module():
    rng = random.Random(0)
    for _ in range(2000):
        cells = ["".join(rng.choices('a,;" \t', k=rng.randrange(5))).strip() for _ in range(3)]
        separator = rng.choice(",;\t")
        text = written([(cell, []) for cell in cells], separator).rstrip("\r\n")
        assert cells_of(text, separator) == cells


def test_lines_keep_their_numbers_past_blank_ones():
    rng = random.Random(0)
    for _ in range(200):
        text = "".join(rng.choices(["a", " b ", "\n", "\n" * 30, " \n" * 9], k=20))
        chunks = [text[at : at + 70] for at in range(0, len(text), 70)]
        expected = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
        assert list(numbered_lines(chunks)) == expected
