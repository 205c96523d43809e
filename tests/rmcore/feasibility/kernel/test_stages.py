from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest

from rmcore import Size
from rmcore.compiled import stream
from rmcore.feasibility import decide, decide_many
from rmcore.feasibility.kernel.order_check import first_non_order
from rmcore.feasibility.terms import de_bruijn


def uniform(count, grams):
    return stream.random_orders(stream.key("stages"), 0, count, grams)


@pytest.mark.parametrize("grams", [2, 4, 7, 8, 9, 16, 27, 32, 33, 64, 100, 256])
def test_the_first_row_that_is_no_order_is_found(grams):
    rng = np.random.default_rng(grams)
    for _ in range(300):
        rows = uniform(6, grams)
        for _ in range(rng.integers(3)):
            wrong = rng.choice([rng.integers(grams), grams, rng.integers(grams) + 32, 65535])
            rows[rng.integers(6), rng.integers(grams)] = wrong
        bad = [n for n, row in enumerate(rows.tolist()) if sorted(row) != list(range(grams))]
        assert first_non_order(rows) == min(bad, default=-1)


@pytest.mark.parametrize("q", [3, 5, 6, 8, 9])
def test_the_screen_has_every_cut(q):
    graph = de_bruijn(Size(q, 2))
    weights = graph.weights.swapaxes(1, 2)
    found = {tuple(sign * cut) for cut in weights.reshape(-1, q * q) for sign in (1, -1)}
    every = {
        tuple((tail in cut) - (head in cut) for tail in range(q) for head in range(q))
        for count in range(q + 1)
        for cut in combinations(range(q), count)
    }
    assert found >= every - {(0,) * q * q}


@pytest.mark.parametrize("size", [Size(6, 2), Size(8, 2)], ids=str)
def test_keeping_proofs_changes_no_verdict(size):
    orders = uniform(50_000, size.grams)
    counted = decide_many(size, orders, proofs=False)
    assert (counted.feasible == decide_many(size, orders).feasible).all()


def test_kept_arrays_carry_nothing_between_calls_or_threads():
    calls = [(Size(q, 2), uniform(count, q * q)) for count in (20_000, 3, 77) for q in (3, 4, 4)]

    def answers(call):
        size, orders = call
        return decide_many(size, orders), [decide(size, order) for order in orders[:80]]

    expected = [ThreadPoolExecutor(1).submit(answers, call).result() for call in calls]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, calls * 5)) == expected * 5
