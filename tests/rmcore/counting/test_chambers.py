from collections import Counter
from itertools import permutations, product

import numpy as np
import plain
import pytest

from rmcore import Size
from rmcore.counting.chambers import Chambers, orbits
from rmcore.counting.cycles import zero_cycle_counts
from rmcore.errors import RankmodError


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
