import math
import random
from collections import Counter
from itertools import permutations, product

import numpy as np
import plain
import pytest
from scipy import stats

from rmcore import Size
from rmcore.counting.chambers import Chambers, orbits
from rmcore.counting.cycles import zero_cycle_counts
from rmcore.counting.splitting import levels, markov
from rmcore.counting.splitting.replicas import Replicas
from rmcore.errors import RankmodError
from rmcore.feasibility.route import decide_on


def cycles_of(permutation):
    left = set(permutation)
    while left:
        cycle = [left.pop()]
        while permutation[cycle[-1]] in left:
            cycle.append(permutation[cycle[-1]])
            left.remove(cycle[-1])
        yield cycle


@pytest.mark.parametrize("edges, prime", [(3, 2), (6, 5), (7, 3)])
def test_the_subset_dp_against_every_permutation(edges, prime):
    weights = np.random.default_rng(edges).integers(-prime, prime, (11, edges))
    weights[:, 0] -= weights.sum(axis=1)
    every = [list(cycles_of(one)) for one in permutations(range(edges))]
    expected = [
        sum(all(sum(row[e] for e in cycle) % prime == 0 for cycle in one) for one in every)
        for row in weights.tolist()
    ]
    assert zero_cycle_counts(weights, prime) == expected


@pytest.mark.parametrize("q, prime", [(3, 7), (4, 7), (5, 5)])
def test_orbits_against_every_potential(q, prime):
    def name(y):
        maps = product(range(1, prime), range(prime))
        return min(tuple(sorted((a * value + b) % prime for value in y)) for a, b in maps)

    expected = Counter(name((0, *rest)) for rest in product(range(prime), repeat=q - 1))
    found = [orbits(q, prime, largest) for largest in range(prime)]
    named = [(name(y), n) for ys, sizes in found for y, n in zip(ys.tolist(), sizes, strict=True)]
    assert sorted(named) == sorted(expected.items())


def test_the_ranks_are_those_of_the_cycles_and_the_spare_prime_guards_them():
    method, columns = Chambers(Size(3, 2)), plain.incidence(Size(3, 2))[:, [1, 2, 3, 5, 6, 7]]
    ranks = Counter(
        np.linalg.matrix_rank([columns[:, cycle].sum(axis=1) for cycle in cycles_of(one)])
        for one in permutations(range(6))
    )
    rows = method.rows(0, method.units)
    assert method.total(rows)[1]["permutations_by_rank"] == [str(ranks[r]) for r in range(3)]
    rows[-1]["sum"] = str(int(rows[-1]["sum"]) + 1)
    with pytest.raises(RankmodError, match="spare prime 11 disagrees"):
        method.total(rows)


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
