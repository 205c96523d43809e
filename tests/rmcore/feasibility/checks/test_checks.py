import csv
import gzip
import io
import random
import subprocess
import sys
from itertools import pairwise, permutations, product

import numpy as np
import plain
import pyarrow.parquet as pq
import pytest
from scipy.optimize import linprog
from shell import answer, rankmod

from rmcore import InputError, Size, order_of, parse_order
from rmcore.codes import make_code
from rmcore.dna import euler_string
from rmcore.feasibility import Verdict, check, check_file, decide, decide_many, shortest_profile
from rmcore.feasibility.chains import decide_chain
from rmcore.feasibility.route import follow, screen, simplex
from rmcore.feasibility.terms import de_bruijn
from rmcore.repository import load_repository

THREE = Size(3, 2)
EXAMPLE = "AA<AC<CA<GA<AG<CC<CG<GC<GG"


def assert_proves(size, chain, verdict):
    if verdict.feasible:
        assert min(verdict.profile) > 0
        assert not (plain.incidence(size) @ verdict.profile).any()
        assert all(verdict.profile[a] < verdict.profile[b] for a, b in pairwise(chain))
    else:
        weights = np.array(verdict.potential) @ plain.incidence(size)
        assert not np.delete(weights, chain).any()
        assert weights[list(chain)].cumsum().min() >= 0
        assert weights.any()


def test_figure_2():
    found = answer("check", "-q", 3, "CA<GA<AC<AG")
    assert_proves(THREE, (3, 6, 1, 2), Verdict(potential=found["potential"]))
    assert answer("check", "-q", 4, "CA<GA<AC<AG")["feasible"]
    assert check("CA<GA<AC<AT").size == Size(4, 2)
    for text in ("CA<GA<AC<AG", "10<20<01<02", EXAMPLE[3:]):
        with pytest.raises(InputError, match="give the number of letters with -q"):
            check(text)


@pytest.mark.long
def test_a_chain_is_feasible_when_some_row_of_the_repository_has_it():
    profiles, edges = load_repository().profiles, (1, 2, 3, 5, 6, 7)
    for chain in [*permutations((0, *edges), 2), *permutations(edges, 4), *permutations(edges, 5)]:
        verdict = decide_chain(THREE, chain)
        assert verdict.feasible == (np.diff(profiles[:, chain]) > 0).all(axis=1).any()
        assert_proves(THREE, chain, verdict)


@pytest.mark.parametrize("q, l", [(2, 2), (2, 3), (4, 1), (4, 2), (3, 3), (4, 3)])
def test_random_chains_against_highs(q, l):
    size, rng = Size(q, l), random.Random(q + l)
    for solver in ["kernel"] * 25 + ["highs"] * 5:
        chain = rng.sample(range(size.grams), rng.randint(2, size.grams))
        verdict, unit = decide_chain(size, chain, solver), np.identity(size.grams)
        steps, balance = [unit[a] - unit[b] for a, b in pairwise(chain)], plain.incidence(size)
        found = linprog(unit[0], steps, [-1] * len(steps), balance, [0] * len(balance))
        assert verdict.feasible == (found.status == 0)
        assert_proves(size, chain, verdict)


def test_a_chain_s_shortest_string_against_all_short_strings():
    strings = ("".join(one) for length in range(1, 8) for one in product("ACG", repeat=length))
    profiles = np.array([plain.profile_of(THREE, string) for string in strings])
    for chain in [(0, 4, 8), (1, 2), (4, 0, 8), (3, 1, 8), (0, 1, 4), (1, 5, 0)]:
        lengths = profiles[(np.diff(profiles[:, chain]) > 0).all(axis=1)].sum(axis=1)
        assert check(THREE.spell_order(chain), q=3).shortest_length == lengths.min()


def test_no_string_is_shorter_than_the_shortest_length():
    """Every balanced choice of nine distinct counts up to 12, zero among them."""
    shortest = {}
    for ac, ca, cg, ga in permutations(range(13), 4):
        edges = ac, ga - ac + ca, ca, cg, ga, cg - ac + ca
        if len(set(edges)) == 6 and min(edges) >= 0 and sum(edges) <= 38:
            for aa, cc, gg in permutations(set(range(13)) - set(edges), 3):
                if (length := sum(edges) + aa + cc + gg) <= 39:
                    order = order_of((aa, *edges[:3], cc, *edges[3:], gg))
                    shortest[order] = min(length, shortest.get(order, length))
    rows = load_repository()
    lowered = dict(zip(rows.indices, (rows.profiles.sum(axis=1) - 9).tolist(), strict=True))
    assert shortest == {order: length for order, length in lowered.items() if length <= 39}
    for order in random.Random(0).sample(sorted(shortest), 50):
        found = shortest_profile(THREE, order)
        string = euler_string(THREE, found.lowest)
        assert len(string) == found.shortest_length == shortest[order]
        assert order_of(plain.profile_of(THREE, string)) == order


@pytest.mark.long
def test_the_commands_give_both_lengths():
    assert answer("check", EXAMPLE).items() >= {"length": 45, "shortest_length": 36}.items()
    word = answer("code", "encode", "-q", 3, "-l", 2, "--allow-absent", 60)
    assert word["profile"] == [0, 1, 4, 2, 5, 6, 3, 7, 8]
    assert len(word["sequence"]) == word["length"] == word["shortest_length"] == 36
    assert answer("code", "decode", "-q", 3, "-l", 2, word["sequence"])["message"] == "60"
    code = make_code("systematic", 4, 2)
    assert code.codeword(7, shortest=True, margin=3).length - 16 == (
        code.codeword(7, allow_absent=True, margin=3).length
    )


@pytest.mark.parametrize("q, l, count", [(4, 2, 60_000), (3, 3, 300), (12, 2, 50), (5, 1, 5)])
@pytest.mark.quick_cases(1)
def test_a_file_gets_the_verdicts_of_decide_many(tmp_path, q, l, count):
    size, rng = Size(q, l), np.random.default_rng(q)
    orders = rng.permuted(np.tile(np.arange(size.grams), (count, 1)), axis=1)
    spelt = np.array([size.spell(gram) for gram in range(size.grams)])[orders].tolist()
    (tmp_path / "in").write_text("\n".join(map("<".join, spelt)))
    expected = decide_many(size, orders).feasible
    for out in ("out.parquet", "out.csv.gz"):
        found = check_file(tmp_path / "in", tmp_path / out)
        assert (found.tested, found.feasible) == (count, expected.sum())
    table = pq.read_table(tmp_path / "out.parquet")
    assert table["line"].to_pylist() == list(range(1, count + 1))
    assert table["feasible"].to_pylist() == expected.tolist()
    with gzip.open(tmp_path / "out.csv.gz", "rt") as file:
        for row, text in zip(table[:200].to_pylist(), csv.DictReader(file), strict=False):
            assert plain.holds(size, row["order"], Verdict(row["profile"], row["potential"]))
            assert parse_order(text["order"])[1] == tuple(row["order"])
            proof = text["profile"] or text["potential"]
            assert list(map(int, proof.split())) == (row["profile"] or row["potential"])


@pytest.mark.parametrize(
    "layout",
    [
        "{a}\n{b}",
        "\ufefforder\r\n{a}\r\n\r\n{b}\r\n",
        "# two orders\n'{a}'  # the example\n\n\"{b}\"\n# end",
        'id,order,note\n1,"{a}",good\n2,"{b}",\n,,\n',
        "0,1,2,3,4,5,6,7,8\n{commas}\n{b}\n",
        "sep=,\nMy orders,\nid,order\n1,{a}\n2,{b}",
        "{lower}\n[{b}]\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_files_as_people_save_them(tmp_path, layout, encoding):
    ways = {"commas": EXAMPLE.replace("<", ","), "lower": EXAMPLE.lower().replace("<", " < ")}
    text = layout.format(a=EXAMPLE, b=THREE.spell_order(range(9)), **ways)
    (tmp_path / "in").write_bytes(text.encode(encoding))
    check_file(tmp_path / "in", out := io.BytesIO())
    rows = list(csv.DictReader(io.StringIO(out.getvalue().decode())))
    assert [row["feasible"] for row in rows] == ["true", "false"]
    assert rows[0]["order"] == EXAMPLE


@pytest.mark.parametrize("place", [0, 1, 5])
@pytest.mark.parametrize(
    "bad", [EXAMPLE[3:], EXAMPLE + "<AA", "AC" + EXAMPLE[2:], "AA AC CA", EXAMPLE[:-1] + "X"]
)
def test_a_bad_line_is_named_and_nothing_is_written(tmp_path, bad, place):
    lines = [EXAMPLE] * 6
    lines[place] = bad
    (tmp_path / "in").write_text("# orders\n" + "\n".join(lines))
    with pytest.raises(InputError, match=f"in, line {place + 2}: "):
        check_file(tmp_path / "in", tmp_path / "out.parquet")
    assert [one.name for one in tmp_path.iterdir()] == ["in"]


@pytest.mark.long
def test_the_command_reads_standard_input_and_keeps_its_input(tmp_path):
    assert answer("check", "--file", "-", input=EXAMPLE)["feasible"] == 1
    table = rankmod("check", "--file", "-", input=EXAMPLE).stdout
    (path := tmp_path / "orders.csv").write_text(table)
    assert answer("check", "--file", path)["tested"] == 1
    assert "also an input" in rankmod("check", "--file", path, "-o", path, "--force", code=2).stderr
    assert path.read_text() == table


@pytest.mark.parametrize("q, l", [(3, 1), (2, 2), (2, 4), (3, 2), (4, 2), (6, 2), (3, 3), (10, 2)])
def test_one_order_gets_what_the_compiled_paths_give(q, l):
    size, rng = Size(q, l), np.random.default_rng(q + l)
    orders = [rng.permutation(size.grams).tolist() for _ in range(150)]
    orders += [plain.feasible_order(size, rng) for _ in range(100 if q > 2 else 0)]
    compiled = follow(
        (screen, simplex), de_bruijn(size), np.array(orders, np.uint16), True
    ).closed()
    for row, order in enumerate(orders):
        assert decide(size, order).feasible == compiled[row].feasible
        assert plain.holds(size, order, decide(size, order))
        if size.grams <= 36:
            found = check(size.spell_order(order), q, l)
            assert found.profile == (
                shortest_profile(size, order).profile if compiled[row] else None
            )
    with pytest.raises(InputError):
        decide(size, [orders[0][1], *orders[0][1:]])


@pytest.mark.parametrize("words", [[EXAMPLE], [THREE.spell_order(range(9))], ["CA<GA<AC<AT"]])
def test_a_small_check_imports_no_compiler(words):
    script = f"import rankmod, sys; rankmod.check(*{words}); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script]) == b"False\n"


@pytest.mark.parametrize("text", ["TC<GG", "TC<GG<AA", EXAMPLE])
def test_the_words_claim_what_the_json_does(text):
    found = check(text)
    assert ("No shorter string" in str(found)) == found.as_dict()["proved_shortest"]
    assert " 1 letters" not in str(found)
