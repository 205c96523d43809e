import math

import numpy as np
import pytest

import jobs
from rmcore import Model, Size
from rmcore.counting.within import by_splitting, planning


def test_a_gram_that_is_its_own_mirror_takes_the_highest_counts_in_the_least_length():
    """Six pairs take 0 to 5, and the four others 6 to 9, at half a letter each."""
    assert planning.least_length(Model(4, 2, fold=True)) == 15 + 30 // 2


def test_an_order_fits_by_its_length_and_not_by_its_bound(monkeypatch):
    def loose(size, orders, **_):
        found = shortest_rows(size, orders)
        lengths.extend(found.shortest_lengths)
        return found._replace(bounds=found.bounds - 1000)

    lengths, shortest_rows = [], by_splitting.shortest_rows
    monkeypatch.setattr(by_splitting, "shortest_rows", loose)
    descent = by_splitting._Descent(Size(3, 2), 0, 0)
    descent.mix()
    level = descent.checked(descent.enter(60)._replace(letters=44), revision=3)
    fitting = int((np.array(lengths) <= 44).sum())
    assert 0 < fitting < level.checked
    assert (level.fitting, level.unproved) == (fitting, level.checked - fitting)


@pytest.mark.parametrize("seed", [1, 3])  # their unbiased estimates are too high
def test_no_estimate_has_more_orders_than_are_feasible(seed):
    job = jobs.Count(3, 2, "walk", seed, trials=32, max_length=100)
    found = job.finish(32, [job.compute(0, 32)])
    ends = [found["log2_count"], found["log2_count_high"] or 0, found["curve"][-1]["log2_count"]]
    assert math.log2(30240) - 1 < max(ends) <= math.log2(30240) + 1e-6
