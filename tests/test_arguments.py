"""What people really pass from Python."""

import inspect
from collections import Counter
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from shell import FIXTURES, ROOT

import rankmod as rm
from rankmod import InputError, Size

THREE, ORDER = Size(3, 2), [0, 1, 3, 6, 2, 4, 5, 7, 8]
PROFILE = [1, 2, 5, 3, 6, 7, 4, 8, 9]
GRAMS = [THREE.spell(gram) for gram in range(9)]


def test_a_verdict_s_truth_is_the_verdict():
    assert rm.decide((3, 2), ORDER)
    assert rm.check([GRAMS[gram] for gram in ORDER])
    assert not rm.decide(THREE, range(9))
    assert not rm.check(GRAMS)
    assert not rm.decide(THREE, range(9), "highs")
    assert not rm.decide_chain(THREE, [3, 6, 1, 2])
    with pytest.raises(InputError, match="no one truth"):
        bool(rm.decide_many(THREE, [ORDER]))


def test_indices_are_read_as_indices_or_named(tmp_path):
    assert not rm.check("0,1,2,3,4,5,6,7,8", q=3, l=2)
    assert rm.check(np.array(ORDER), q=3).grams == tuple(ORDER)
    assert str(rm.check("0,1,2,3,4,5,6,7,8")).startswith("Read as single letters")
    assert "-q 3 -l 2" in rm.check("0,1,2,3,4,5,6,7,8").as_dict()["note"]
    with pytest.raises(InputError, match="-q 4 -l 2"):
        rm.check(range(16))
    assert rm.check("00,01,10,20,02,11,12,21,22", q=3, l=2).grams == tuple(ORDER)
    assert rm.decode_message(rm.make_code("paper", 3, 2), str(ORDER)) == 60
    (tmp_path / "in").write_text(f"{ORDER}\n{' '.join(map(str, range(9)))}")
    assert rm.check_file(tmp_path / "in", q=3, l=2) == rm.CheckedFile(3, 2, 2, 1)
    assert "single letters" in rm.check_file(tmp_path / "in").notes[0]


def test_our_own_tables_are_read_back(tmp_path):
    (tmp_path / "in").write_text("\n".join(map(THREE.spell_order, [ORDER, range(9)])))
    for name in ("out.parquet", "out.csv"):
        expected = rm.check_file(tmp_path / "in", tmp_path / name)
        assert rm.check_file(tmp_path / name) == expected
    frame = pd.read_parquet(tmp_path / "out.parquet")
    frame.to_csv(tmp_path / "frame.csv")
    assert rm.check_file(tmp_path / "frame.csv", q=3, l=2) == expected
    for orders in (
        frame.order,
        pd.read_csv(tmp_path / "out.csv").order,
        pd.DataFrame([ORDER, range(9)]),
    ):
        assert rm.decide_many((3, 2), orders) == rm.decide_many(THREE, [ORDER, range(9)])


def test_orders_of_two_sizes_are_not_taken_for_headers(tmp_path):
    longer = Size(3, 3).spell_order(range(27))
    (tmp_path / "in").write_text(f"{' '.join(GRAMS)}\n" * 4 + longer)
    with pytest.raises(InputError, match="line 5"):
        rm.check_file(tmp_path / "in")
    (tmp_path / "in").write_text(">genome\n" + "ACGT" * 400_000)  # it took hours when quadratic
    with pytest.raises(InputError, match="line 2"):
        rm.check_file(tmp_path / "in")


LABELLED = dict(reversed(list(zip(GRAMS, PROFILE, strict=True))))
MATRIX = np.reshape(PROFILE, (3, 3))


@pytest.mark.parametrize(
    "counts",
    [
        LABELLED,
        Counter(LABELLED),
        pd.Series(LABELLED),
        pd.Series(PROFILE).sort_values(),
        pd.Series(LABELLED).to_frame(),
        {tuple(gram): count for gram, count in LABELLED.items()},
        MATRIX,
        MATRIX.tolist(),
        pd.DataFrame(MATRIX, list("ACG"), list("ACG")).iloc[::-1],
    ],
    ids=lambda counts: type(counts).__name__,
)
def test_every_call_that_takes_counts_honours_their_labels(counts):
    assert rm.order_of(counts) == tuple(ORDER)
    assert rm.make_code("paper", 3, 2).decode_counts(counts) == 60
    assert rm.euler_string(THREE, counts) == rm.euler_string(THREE, PROFILE)
    assert rm.markov_string(THREE, counts, 9) == rm.markov_string(THREE, PROFILE, 9)


def test_what_has_no_meaning_is_an_error():
    for call in (
        lambda: rm.order_of([3, float("nan"), 1, 2]),
        lambda: THREE.spell(99),
        lambda: rm.decide(THREE, set(ORDER)),
        lambda: rm.Sample(4, 2, 1.5),
        lambda: rm.make_code("paper", 3, 2).decode_counts({"AA": 1, "aa": 2}),
    ):
        with pytest.raises(InputError):
            call()


def test_conveniences(tmp_path):
    assert rm.Sample(4, 2, 1e6) == rm.Sample(4, 2, 10**6)
    assert [entry.index for entry in rm.load_repository()[:2]] == [0, 1]
    assert (
        "<td>30,240</td>" in rm.report(str(ROOT / "results/count-3-2.json"), tmp_path)._repr_html_()
    )
    assert "Infeasible: no string" in rm.decide(THREE, range(9))._repr_html_()
    message = rm.Message(10**5000, THREE, rm.Codeword(tuple(ORDER), tuple(PROFILE)), None)
    assert len(message.as_dict()["message"]) == 5001


def good_arguments(folder):
    code, run = rm.make_code("paper", 3, 2), FIXTURES / "runs-v1/sample-counts"
    (folder / "in").write_text(THREE.spell_order(ORDER))
    rm.encode_construct(rm.make_code("systematic", 4, 2), 1, folder / "reads.fa")
    return {
        rm.decide: (THREE, ORDER),
        rm.decide_chain: (THREE, ORDER[:3]),
        rm.decide_many: (THREE, [ORDER]),
        rm.shortest_profile: (THREE, ORDER),
        rm.shortest_many: (THREE, [ORDER]),
        rm.check: (GRAMS,),
        rm.check_file: (folder / "in",),
        rm.parse_order: (" ".join(GRAMS),),
        rm.order_of: (PROFILE,),
        rm.bounds: (3, 2),
        rm.make_code: ("paper", 3, 2),
        rm.kendall_distance: (ORDER, ORDER),
        rm.algorithm_1: (code.information(1),),
        rm.encode_message: (code, 1),
        rm.decode_message: (code, THREE.spell_order(ORDER)),
        rm.euler_string: (THREE, PROFILE),
        rm.profile_of: (THREE, "ACG"),
        rm.encode_bytes: (b"",),
        rm.decode_reads: ([],),
        rm.profile_files: (Size(4, 2), [FIXTURES / "pool-v2.csv"]),
        rm.decode_files: ([FIXTURES / "pool-v2.csv"], folder / "out"),
        rm.load_repository: (),
        rm.status: (run,),
        rm.Sample: (4, 2, 9),
        rm.Count: (3, 3),
        rm.Estimate: (3, 3),
        rm.Draw: (3, 3, 1),
        rm.Simulate: (),
        rm.Pool: (),
        rm.encode_construct: (rm.make_code("systematic", 4, 2), 1),
        rm.decode_construct: (rm.make_code("systematic", 4, 2), folder / "reads.fa"),
        rm.message_of_text: (code, "a"),
        rm.text_of_message: (1,),
        rm.Channel: (),
        rm.Sampling: (),
        rm.Channel().reads: ("ACGT",),
        rm.load_channel: ("novaseq",),
        rm.fit_channel: ([FIXTURES / "pool-v2.csv"], FIXTURES / "pool-v2.csv"),
        rm.PaperCode: (3, 2),
        code.codeword: (1,),
        code.decode: (ORDER,),
        code.decode_counts: (PROFILE,),
    }


@pytest.mark.long
def test_a_wrong_type_is_an_input_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    crashes = []
    for call, arguments in good_arguments(tmp_path).items():
        signature = inspect.signature(call)
        for name in signature.parameters:
            for wrong in (None, 2.5, "x", [None], {1: "y"}, object(), np.eye(2), pd.Series([1, 2])):
                try:
                    with suppress(InputError):
                        call(**signature.bind(*arguments).arguments | {name: wrong})
                except Exception as error:
                    crashes.append(f"{call.__name__}({name}={wrong!r:.12}): {error!r:.80}")
    assert not crashes, "\n".join(crashes)


def test_integers_are_always_indices():
    assert rm.check([13, 10], q=4, l=2).grams == (13, 10)
    assert rm.parse_order(range(9), l=2) == (THREE, tuple(range(9)))
    with pytest.raises(InputError, match="-q 3 -l 2"):
        rm.check(range(9))


def test_text_that_reads_both_ways_leads_with_how_it_was_read():
    assert str(rm.check("13,10", q=4, l=2)).startswith("Read as grams in digits: CT<CA. If they")
    assert rm.check("13,01", q=4, l=2).note is None


@pytest.mark.parametrize(
    "call",
    [
        lambda ranks: rm.decide(THREE, ranks),
        lambda ranks: rm.decide(THREE, ranks.reset_index(drop=True).sort_values()),
        lambda ranks: rm.shortest_profile(THREE, ranks),
        lambda ranks: rm.check(ranks, q=3, l=2),
        lambda ranks: rm.make_code("full", 3, 2).decode(ranks),
        lambda ranks: rm.decide_many(THREE, [ranks]),
        lambda ranks: rm.decide_many(THREE, ranks.to_frame().T),
        lambda ranks: rm.decide_many(THREE, pa.Table.from_pylist([ranks.to_dict()])),
    ],
)
def test_ranks_are_not_taken_for_an_order(call):
    with pytest.raises(InputError, match="ranks or counts"):
        call(pd.Series(np.array(PROFILE) - 1, GRAMS))


@pytest.mark.parametrize(
    "columns",
    [
        {"id": [7], "order": [ORDER], "profile": [PROFILE]},
        {"id": ["a"], "mine": [THREE.spell_order(ORDER)]},
        {f"place {place}": [gram] for place, gram in enumerate(ORDER)},
    ],
)
@pytest.mark.parametrize("make", [pa.table, pa.record_batch, pd.DataFrame])
def test_a_table_of_orders(make, columns):
    assert rm.decide_many(THREE, make(columns)).feasible.tolist() == [True]


def test_an_order_is_in_the_repository():
    repository = rm.load_repository()
    assert all(item in repository for item in (repository[7], repository[7].order, ORDER))
    assert list(range(9)) not in repository


@pytest.mark.parametrize("data", [np.array([b"a", 1], object), np.array(["a"]), np.int64(5)])
def test_memory_that_is_not_the_data_is_not_bytes(data):
    with pytest.raises(InputError, match="must be bytes"):
        rm.encode_bytes(data)


def test_two_strings_are_not_joined_and_a_wrapped_one_is():
    code = rm.make_code("full", 3, 2)
    one, other = (rm.encode_message(code, message).sequence for message in (60, 61))
    for text in f"{one}\n{other}", f"{one} {one}", f">a\n{one}\n>b\n{other}":
        with pytest.raises(InputError, match="one string is one message"):
            rm.decode_message(code, text)
    assert rm.decode_message(code, f"{one[:30]}\n{one[30:]}") == 60
