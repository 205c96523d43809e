import math
import random

import numpy as np
import plain
import pytest
from scipy import stats

from rmcore import Size
from rmcore.counting.splitting import levels, markov
from rmcore.counting.splitting.replicas import Replicas
from rmcore.feasibility.route import decide_on


def test_a_level_balances_its_first_vertices():
    size, rng = Size(3, 3), np.random.default_rng(0)
    grams = np.array([gram for gram in range(27) if gram % 13])
    for k in (2, 4):
        orders = np.array([rng.permutation(24) for _ in range(60)], np.uint16)
        found = decide_on(levels.level_graphs(size)[k - 1], orders).feasible
        assert found.tolist() == [
            plain.feasible(size, [*grams[order], 0, 13, 26], k) for order in orders
        ]
        assert found.any()


def plain_chains(level, following, walk, steps):
    """The same chains, with every move and every try left in doubt for the exact solver."""
    (progress,), order = walk.progress, walk.order
    if progress["steps"] == steps:
        progress["chain"], progress["steps"] = progress["chain"] + 1, 0
    if progress["chain"] == len(walk.starts):
        return True
    if progress["steps"] == 0:
        order[:], plain_chains.draw = (
            walk.starts[progress["chain"]],
            plain.draws(walk.family, progress["chain"]),
        )
    progress["steps"] += 1
    draw = plain_chains.draw
    if progress["steps"] % 5:
        first, second = draw(len(order)), draw(len(order) - 1)
        walk.swapped[:] = first, second + (second >= first)
        order[walk.swapped] = order[walk.swapped[::-1]]
    else:
        edge, place = walk.free[draw(len(walk.free))], draw(len(order))
        order[:] = np.insert(order[order != edge], place, edge)
    return False


@pytest.mark.parametrize("q, l", [(4, 2), (3, 3), (4, 3)])
@pytest.mark.long
def test_warm_chains_against_unbounded_verdicts(q, l, monkeypatch):
    fast = levels.survivors_by_level(Size(q, l), 2, 100, 1, 0)
    monkeypatch.setattr(markov, "run_chains", plain_chains)
    assert levels.survivors_by_level(Size(q, l), 2, 100, 1, 0) == fast
    assert fast[2] > 0


@pytest.mark.long
def test_tiny_replicas_are_unbiased_with_their_dead():
    size, tries = Size(3, 2), levels.tries(1, 8)
    counts = [levels.survivors_by_level(size, 1, 8, 0, replica) for replica in range(3000)]
    logs = [levels.log_fraction(one, tries) for one in counts]
    assert logs.count(-math.inf) > 1000
    assert Replicas.of(logs).summary(size)["fraction"] == pytest.approx(30240 / 362880, rel=0.12)


def test_the_interval_against_plain_floats():
    values = np.random.default_rng(1).lognormal(-9, 0.3, 200)
    parts = [Replicas.of(np.log(part)) for part in (values[:50], values[50:])]
    found = Replicas.pooled(parts).summary(Size(4, 2))
    half = stats.t.ppf(0.975, 199) * stats.sem(values) / values.mean()
    assert found["fraction"] == pytest.approx(values.mean())
    assert found["ci_high"] == pytest.approx(values.mean() * math.exp(half))
    tiny = Replicas.of(np.log(values) - 5000).summary(Size(4, 5))
    assert tiny["relative_error"] == pytest.approx(found["relative_error"])


@pytest.mark.parametrize(
    "logs, reason",
    [
        ([-1.0, -1.1] * 5, "too few"),
        ([random.Random(n).gauss(-40, 3) for n in range(60)], "skewness"),
        ([-math.inf] * 50, "died out"),
    ],
)
def test_a_doubtful_interval_is_withheld(logs, reason):
    found = Replicas.of(logs).summary(Size(4, 3))
    assert (found["ci_low"], found["ci_high"]) == (None, None)
    assert reason in found["no_interval"]
