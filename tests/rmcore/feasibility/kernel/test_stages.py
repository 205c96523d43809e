from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest

from rmcore import InputError, Model, Size
from rmcore.compiled import stream
from rmcore.feasibility import decide, decide_many, shortest_profile
from rmcore.feasibility.exact.plain_screen import screen_in_numpy, screen_rows_in_numpy
from rmcore.feasibility.graph import _in_blocks, make_graph
from rmcore.feasibility.kernel.order_check import first_non_order
from rmcore.feasibility.kernel.screen import screen_rows
from rmcore.feasibility.route import follow, screen, simplex_in_lanes
from rmcore.feasibility.terms import de_bruijn
from rmcore.gluings.draws import feasible_orders


def uniform(count, grams):
    return stream.random_orders(stream.key("stages"), 0, count, grams)


@pytest.mark.parametrize("grams", [2, 4, 7, 8, 9, 16, 27, 32, 33, 64, 100, 256])
def test_the_first_row_that_is_no_order_is_found(grams):
    rng = np.random.default_rng(grams)
    for _ in range(100):
        rows = uniform(70, grams)
        for _ in range(rng.integers(3)):
            wrong = rng.choice([rng.integers(grams), grams, rng.integers(grams) + 32, 65535])
            rows[rng.integers(70), rng.integers(grams)] = wrong
        bad = [n for n, row in enumerate(rows.tolist()) if sorted(row) != list(range(grams))]
        assert first_non_order(rows) == min(bad, default=-1)


@pytest.mark.parametrize("q", [3, 5, 6, 8, 9])
def test_the_screen_has_every_cut(q):
    graph = de_bruijn(Size(q, 2))
    weights = graph.weights.swapaxes(1, 2)
    found = {tuple(cut) for cut in weights.reshape(-1, q * q)}
    every = {
        tuple((tail in cut) - (head in cut) for tail in range(q) for head in range(q))
        for count in range(q + 1)
        for cut in combinations(range(q), count)
    }
    assert found >= every - {(0,) * q * q}


@pytest.mark.parametrize("size", [Size(4, 2), Size(6, 2), Size(8, 2)], ids=str)
@pytest.mark.quick_cases(1)
def test_keeping_proofs_changes_no_verdict(size):
    orders = uniform(50_000, size.grams)
    counted = decide_many(size, orders, proofs=False)
    assert (counted.feasible == decide_many(size, orders).feasible).all()


def test_kept_arrays_carry_nothing_between_calls_or_threads():
    calls = [(Size(q, 2), uniform(count, q * q)) for count in (20_000, 3, 77) for q in (3, 4, 4)]

    def answers(call):
        size, orders = call
        many = decide_many(size, orders)
        shortest = [shortest_profile(size, order) for order in orders[many.feasible][:20]]
        return many, [decide(size, order) for order in orders[:80]], shortest

    expected = [ThreadPoolExecutor(1).submit(answers, call).result() for call in calls]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, calls * 5)) == expected * 5


def assert_screens_agree(graph, orders):
    cuts = follow((screen,), graph, orders, True).cuts
    assert follow((screen_rows_in_numpy,), graph, orders, True).cuts.tolist() == cuts.tolist()
    found = [tuple(graph.cuts[cut - 1]) if cut else None for cut in cuts]
    plain = (screen_in_numpy(graph, order) for order in orders)
    assert found == [None if verdict is None else verdict.potential for verdict in plain]


@pytest.mark.parametrize(
    "size", [Size(2, 2), Size(3, 3), Size(7, 2), Size(4, 6), Model(4, 3, "CG", True)], ids=str
)
@pytest.mark.quick_cases(3)
def test_the_screen_finds_the_plain_screens_cut(size):
    graph = de_bruijn(size)
    assert_screens_agree(graph, uniform(3 if size.l == 6 else 301, len(graph.tail)))


def test_a_running_sum_that_would_saturate_proves_nothing():
    """It dips below zero, and then rises by 299. A byte would end where it began."""
    graph = make_graph(np.repeat([0, 1], 300), np.repeat([1, 0], 300), 1)
    order = np.array([[300, *range(300), *range(301, 600)]], np.uint16)
    assert follow((screen,), graph, order, True).cuts.tolist() == [0]


@pytest.mark.parametrize(
    "weights, cut",
    [([1, 0, -1], 1), ([0, 0, 0], 0), ([1, -1, -1], 0), ([-100, -100, 200], 0)],
    ids=["potential", "always zero", "ends below zero", "wraps"],
)
def test_only_a_cut_that_a_byte_can_check_is_used(weights, cut):
    cuts, order = np.zeros(1, np.int16), np.arange(3, dtype=np.uint16)
    screen_rows(_in_blocks(np.array([weights]).T), order[None], cuts, np.zeros(1, np.int64))
    assert cuts.tolist() == [cut]


@pytest.mark.parametrize("size", [Size(4, 2), Size(4, 3), Size(5, 3)], ids=str)
@pytest.mark.quick_cases(1)
def test_the_lanes_settle_feasible_orders_each_by_itself(size):
    graph = de_bruijn(size)
    orders = np.array(list(feasible_orders(size, 0, 0, 21)), np.uint16)
    together = follow((screen, simplex_in_lanes), graph, orders, True).closed()
    assert together.feasible.all()
    assert decide_many(size, orders[::-2]).profiles.tolist() == together.profiles[::-2].tolist()


@pytest.mark.parametrize("start", [[0, 1, 3, 6, 2, 4, 5, 7], range(8)], ids=["feasible", "cut"])
def test_one_order_is_checked_though_the_kernel_goes_first(start):
    for wrong in 0, *range(9, 100), 65535, 65536 + 8, -1, 8.5, None:
        with pytest.raises(InputError):
            decide(Size(3, 2), [*start, wrong])


@pytest.mark.parametrize("size", [Size(4, 2), Size(3, 3), Size(12, 2), Size(4, 4)], ids=str)
def test_the_check_finds_the_cuts_that_the_screen_does(size):
    graph, orders = de_bruijn(size), uniform(1003, size.grams)
    cuts = np.zeros(len(orders), np.int16)
    assert first_non_order(orders, graph, cuts) == -1
    plain = follow((screen_rows_in_numpy,), graph, orders, True).cuts
    assert cuts.any()
    assert (cuts[:1000] == np.where(plain <= cuts.max(), plain, 0)[:1000]).all()


@pytest.mark.parametrize("grams", [27, 256])
def test_no_one_wrong_entry_passes_for_an_order(grams):
    rows = uniform(132, grams)
    for place, right in enumerate(rows[129].tolist()):
        for wrong in (right + 1, right ^ 7, right + grams, right + 2**14, right + 2**15):
            rows[129, place] = wrong
            assert first_non_order(rows) == 129
        rows[129, place] = right
