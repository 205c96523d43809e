import math
from collections import Counter
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

import jobs
from rmcore import Model, Size
from rmcore.compiled import stream
from rmcore.counting.within import by_splitting, by_walking, count_sets, curves, planning
from rmcore.tight.walk import make_walk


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


def test_sets_of_counts_are_counted_and_drawn_uniformly():
    sets = [one for one in combinations(range(9), 3) if sum(one) <= 3 + 4]
    ways = count_sets.partitions(3, 4)
    assert ways[-1, -1] == len(sets)
    walk, walks = make_walk(Size(3, 1), highest=9), 16 * 100 * len(sets)
    ends = np.zeros((walks, 3), np.int32)
    count_sets.walk_sets(walk, 0, ways, stream.key("sets"), ends, np.zeros(walks))
    seen = Counter(map(tuple, np.sort(ends[::16]).tolist()))
    assert sorted(seen) == sets
    assert 70 < min(seen.values()) <= max(seen.values()) < 130


def test_without_its_rarest_gram_a_string_must_still_be_joined():
    orders = np.array([[0, 1], [1, 0], [1, 0]])
    counts = np.array([[0, 1], [0, 1], [1, 2]])
    assert by_walking._are_strings(Model(4, 2, "AG,AT,CG"), orders, counts).tolist() == [
        True,
        False,
        True,
    ]


@pytest.mark.parametrize(
    "change, doubt",
    [
        ({}, None),
        ({"taken": 999}, "the chains took only 6.2% of their moves on the way to 2,000 letters"),
        ({"lost": 32}, "0.2% of the LPs grew too large on the way to 2,000 letters"),
    ],
)
def test_a_level_is_doubted_and_so_is_each_after_it(change, doubt):
    level = by_splitting.LevelTally(2000, 8, 2, 16_000, 1000, 16, checked=1, fitting=1)
    rows = [one._asdict() | {"trials": 4, "sound": 2} for one in (level._replace(**change), level)]
    rows.append(rows[0] | by_splitting.LevelTally(1000)._asdict())
    points = curves.split_points(Size(3, 2), [rows])
    assert [point.doubt for point in points] == [doubt] * 3
    first, second, died = (point.summary(Size(3, 2))["log2_count"] for point in points)
    assert (first - second, died) == (pytest.approx(2), None)


def test_an_exact_curve_runs_from_the_median_to_the_limit():
    histogram = {3: 1, 5: 1, 6: 2}
    assert curves.exact_curve(histogram, 2) == [(5, 2), (4, 1), (3, 1), (2, 0)]
    assert curves.exact_curve(histogram, 9) == [(9, 4)]


def test_only_the_ends_that_are_too_high_are_capped():
    found = {"log2_count": 14.0, "log2_count_low": None, "log2_count_high": 15.0}
    capped = curves.capped(Size(3, 2), found)
    assert [capped[key] for key in found] == [
        pytest.approx(14),
        None,
        pytest.approx(math.log2(30240)),
    ]
    assert curves.capped(Size(3, 2), low := found | {"log2_count_high": 14.5}) is low


@pytest.mark.parametrize(
    "bounds, levels",
    [
        (
            [[90, 80, 70, 60], [10, 50, 70, 70], [20, 50, 50, 50], [49, 49, 49, 49]],
            (80, 50, 49, 40),
        ),
        ([[30, 30, 30, 30]], (40,)),
        ([[60, math.inf, math.inf, math.inf]], (40,)),
    ],
)
def test_the_pilot_keeps_a_half_and_then_quarters_until_it_sticks(monkeypatch, bounds, levels):
    pilot = SimpleNamespace(mix=iter(bounds).__next__, enter=(entered := []).append)
    monkeypatch.setattr(by_splitting, "_Descent", lambda *_: pilot)
    assert by_splitting.levels_for.__wrapped__(Size(3, 2), 40) == tuple(entered) == levels


def test_the_levels_after_one_with_no_survivor_are_empty():
    first, dead, *rest = by_splitting.descend(Size(3, 2), (60, 30, 20, 10), 0, 0)
    assert (first.checked, dead.states, dead.survivors, dead.checked) == (64, 512, 0, 0)
    assert rest == [(20, *[0] * 8), (10, *[0] * 8)]
