import os
import subprocess
import sys
from itertools import permutations

import numpy as np
import plain
import pytest

from rmcore import InputError, Size, audit, parse_order
from rmcore.compiled import stream
from rmcore.feasibility import decide, decide_many, shortest_profile
from rmcore.feasibility.exact.unbounded import decide_unbounded
from rmcore.feasibility.highs import solve_with_highs
from rmcore.feasibility.kernel import basis, decider, sieve
from rmcore.feasibility.route import decide_on, follow, screen, simplex
from rmcore.feasibility.terms import de_bruijn

WITHOUT_LANES = screen, simplex
SIZES = [Size(*size) for size in [(3, 2), (4, 2), (6, 2), (8, 2), (3, 3), (4, 3)]]


def border(size, rng):
    return plain.border_orders(size, rng, lambda path: decide_many(size, path).feasible)


@pytest.mark.parametrize(
    "size",
    [pytest.param(one, marks=[pytest.mark.long] * (one.grams > 16)) for one in SIZES],
    ids=str,
)
def test_every_solver_agrees_with_the_papers_lp(size):
    rng = np.random.default_rng(size.grams)
    orders = [rng.permutation(size.grams).tolist() for _ in range(100)]
    orders += [order for _ in range(15) for order in border(size, rng)]
    kernel, highs = decide_many(size, orders), decide_many(size, orders, "highs")
    assert (decide_many(size, orders, proofs=False).feasible == kernel.feasible).all()
    for row, order in enumerate(orders):
        unscreened = [
            f(de_bruijn(size), np.array(order)) for f in (solve_with_highs, decide_unbounded)
        ]
        expected = plain.feasible(size, order)
        for verdict in (kernel[row], highs[row], *unscreened):
            assert verdict.feasible == expected
            assert plain.holds(size, order, verdict)


@pytest.mark.parametrize("size", [Size(5, 2), Size(16, 2), Size(32, 2), Size(4, 3)], ids=str)
def test_every_proof_in_a_large_batch_holds(size):
    rng = np.random.default_rng(1)
    orders = rng.permuted(np.tile(np.arange(size.grams), (10**6 // size.grams, 1)), axis=1)
    found = decide_many(size, orders)
    by_profile = audit.profiles_hold(size.q, orders, found.profiles)
    assert (by_profile == found.feasible).all()
    assert (audit.potentials_hold(size.q, orders, found.potentials) != found.feasible).all()


@pytest.mark.parametrize("q, l", [(2, 4), (3, 2), (4, 2), (8, 2), (16, 2), (3, 3), (4, 3), (4, 4)])
def test_the_sieve_keeps_what_the_matching_lemma_keeps(q, l):
    size, family, first = Size(q, l), stream.key("sieve"), 10**15 - 77
    every = stream.random_orders(family, first, 4_000_000 // size.grams + 1, size.grams)
    kept = np.ones(len(every), np.bool_)
    for weights in plain.incidence(size).astype(np.int8):
        sums = weights[every[kept]].cumsum(axis=1)
        kept[kept] = (sums > 0).any(axis=1) & (sums < 0).any(axis=1)
    numbers, orders = sieve.survivors(size, family, first, first + len(every))
    assert np.array_equal(numbers, first + np.flatnonzero(kept))
    assert np.array_equal(orders, every[kept])


def test_the_sieve_follows_the_stream_where_a_draw_is_repeated():
    size, family = Size(16, 2), stream.key("sample", 0)
    numbers, orders = sieve.survivors(size, family, 0, 1_500_000)  # about 6 draws are repeated
    for first in range(0, 1_500_000, 50_000):
        here = (first <= numbers) & (numbers < first + 50_000)
        every = stream.random_orders(family, first, 50_000, size.grams)
        assert np.array_equal(every[numbers[here] - first], orders[here])


@pytest.mark.parametrize("size", [Size(4, 2), Size(8, 2), Size(3, 3), Size(4, 3)], ids=str)
@pytest.mark.long
def test_lanes_agree_with_one_order_at_a_time_near_the_border(size):
    rng, graph = np.random.default_rng(3), de_bruijn(size)
    orders = np.array([border(size, rng)[0] for _ in range(20)] * 2000, np.uint16)
    rows = np.arange(len(orders))
    for k in rng.integers(size.grams - 1, size=(6, len(orders))):
        orders[rows, k], orders[rows, k + 1] = orders[rows, k + 1], orders[rows, k]
    found = decide_on(graph, orders)
    assert 0.2 < found.feasible.mean() < 0.99
    assert (found.feasible == follow(WITHOUT_LANES, graph, orders, True).closed().feasible).all()
    assert (audit.profiles_hold(size.q, orders, found.profiles) == found.feasible).all()
    assert (audit.potentials_hold(size.q, orders, found.potentials) != found.feasible).all()
    assert (decide_on(graph, orders[5:].copy()).profiles == found.profiles[5:]).all()


@pytest.mark.long
def test_a_generic_cpu_gives_the_same_rows():
    script = (
        "import hashlib, jobs\n"
        "for job in jobs.Sample(4, 2, 1, keep='feasible'), jobs.Count(3, 3):\n"
        "    print(hashlib.sha256(str(job.compute(0, 50_000).to_pylist()).encode()).digest())"
    )
    native, generic = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | target)
        for target in ({}, {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""})
    )
    assert native == generic


def test_the_border_at_256_grams():
    size = Size(4, 4)
    orders = border(size, np.random.default_rng(2))
    for order, expected in zip(orders, (True, False), strict=True):
        verdict = decide(size, order)
        assert verdict.feasible == expected
        assert plain.holds(size, order, verdict)


@pytest.mark.parametrize("spoil", [1e15, 0.0, np.nan])
def test_overflow_and_doubt_reach_the_exact_path(monkeypatch, spoil):
    size, make_work, calls = Size(3, 3), basis.make_work, []
    orders = [one for seed in range(5) for one in border(size, np.random.default_rng(seed))]

    def spoiled(graph):
        work = make_work(graph)
        return work._replace(floors=work.floors * spoil)

    def counted(graph, order):
        calls.append(order)
        return decide_unbounded(graph, order)

    monkeypatch.setattr(basis, "make_work", spoiled)
    monkeypatch.setattr("rmcore.feasibility.route._MOST_LANE_ROWS", 0)
    monkeypatch.setattr(decider, "_arrays_for", decider._Arrays)
    monkeypatch.setattr("rmcore.feasibility.route.decide_unbounded", counted)
    found = decide_many(size, orders)
    assert len(calls) >= 5
    assert found.feasible.tolist() == [True, False] * 5
    assert all(plain.holds(size, order, found[row]) for row, order in enumerate(orders))
    assert decide_many(size, orders, proofs=False).feasible.tolist() == [True, False] * 5


def test_figure_2():
    size, pattern = Size(3, 2), [3, 6, 1, 2]  # CA < GA < AC < AG
    orders = np.array(list(permutations(range(9))))
    matching = orders[(np.diff(np.argsort(orders, axis=1)[:, pattern]) > 0).all(axis=1)]
    assert len(matching) == 362880 // 24
    assert not decide_many(size, matching).feasible.any()


@pytest.mark.parametrize("solver", ["kernel", "highs"])
@pytest.mark.long
def test_degenerate_sizes(solver):
    assert decide_many(Size(4, 1), list(permutations(range(4))), solver).feasible.all()
    assert not decide_many(Size(2, 2), list(permutations(range(4))), solver).feasible.any()
    assert not decide_many(Size(2, 3), list(permutations(range(8)))[::50], solver).feasible.any()
    assert shortest_profile(*parse_order("G<A<C")).profile == (2, 3, 1)


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="infeasible"):
        shortest_profile(*parse_order("CA GA AC AG AA CC CG GC GG"))
    with pytest.raises(InputError, match="repeats AA"):
        decide_many(Size(3, 2), [[0] * 9])
    for index in (-1, 9, 65536):
        with pytest.raises(InputError, match="gram index"):
            decide_many(Size(3, 2), [range(9), [index, *range(1, 9)]])
    for index in (np.int8(-1), np.uint8(9), np.uint16(64), np.uint16(65535), np.uint32(65536)):
        with pytest.raises(InputError, match="gram index"):
            decide_many(Size(3, 2), np.array([range(9), [index, *range(1, 9)]], index.dtype))
    with pytest.raises(InputError, match="solver"):
        decide(Size(3, 2), range(9), "glpk")
