import math
import random
from collections import Counter

import numpy as np
import plain_gluings as plain
import pytest
from scipy.stats import binom, chisquare

from rmcore import Size
from rmcore.compiled.jit import compiled
from rmcore.counting import bounds, shares
from rmcore.counting.intervals import binomial_summary
from rmcore.feasibility.graph import loop_free
from rmcore.gluings import draws, modular, stirling
from rmcore.gluings.orders import order_in_wide_integers
from rmcore.gluings.soundness import is_sound, make_factors
from rmcore.gluings.trials import count_sound, distribution_for, draw_gluing
from rmcore.orders.balance import plain_dimensions

EXACT = {4: 1_525_265_763_840, 5: 903_326_768_725_816_578_528_000}


@compiled
def _draw(parents, distribution, state):
    return draw_gluing(parents, distribution, np.uint64(state))


@compiled
def _arithmetic(a, b, c):
    return modular.canonical(modular.multiply_add(a, b, c)), modular.inverse(a)


def drawn(size, count):
    rng, parents = random.Random(1), np.empty(size.grams - size.q, np.int64)
    for _ in range(count):
        _draw(parents, distribution_for(size), rng.getrandbits(63))
        yield parents


def stirling_bound(q, l):
    row = [1]
    for n in range(q**l - q):
        row = [n * same + fewer for same, fewer in zip([*row, 0], [0, *row], strict=True)]
    return 2 * sum(row[q ** (l - 1) + 1 :: 2]) * math.perm(q**l, q)


def test_residues_are_exact():
    rng, p = random.Random(0), modular.PRIME
    ends = [p // 2, -(p // 2), p // 2 + 9, 1, -1]
    for _ in range(5000):
        a, b, c = (rng.choice([rng.choice(ends), rng.randint(-p // 2, p // 2)]) for _ in range(3))
        value, inverse = _arithmetic(float(a), float(b), float(c))
        assert (value, int(inverse) * a % p) == ((a * b + c) % p, 1)


def test_there_are_sixty_sound_gluings_at_3_2():
    size = Size(3, 2)
    basis, work = plain.flows(size), make_factors(loop_free(size))
    verdicts = {parents: plain.is_sound(basis, parents) for parents in plain.all_gluings(size)}
    assert (len(verdicts), sum(verdicts.values())) == (720, 60)
    for parents, sound in verdicts.items():
        assert is_sound(work, np.array([-1, -1, *parents[2:]]), 0) == sound


@pytest.mark.parametrize("q, l, count", [(4, 2, 300), (5, 2, 80), (3, 3, 150), (4, 3, 12)])
@pytest.mark.long
def test_the_compiled_test_agrees_with_fractions(q, l, count):
    size = Size(q, l)
    basis, work = plain.flows(size), make_factors(loop_free(size))
    pairs = {(is_sound(work, one, 7), plain.is_sound(basis, one)) for one in drawn(size, count)}
    assert pairs == {(True, True), (False, False)}


def test_gluings_are_drawn_uniformly():
    seen = Counter(map(tuple, drawn(Size(3, 2), 30_000)))
    assert len(seen) == 172 // 2
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize("q", EXACT)
@pytest.mark.long
def test_the_intervals_cover_the_exact_counts(q):
    size, covered = Size(q, 2), 0
    for seed in range(200):
        trials = shares.trials_for(count_sound(size, seed, 0, shares.PILOT), 0.05)
        sound = count_sound(size, seed, shares.PILOT, shares.PILOT + trials)
        found = shares.share_summary(size, sound, trials)
        assert found["relative_error"] <= 0.05
        covered += found["log2_count_low"] <= math.log2(EXACT[q]) <= found["log2_count_high"]
    assert 182 <= covered <= 198


@pytest.mark.parametrize("share", [0.05, 0.35, 0.9, 0.999])
@pytest.mark.parametrize("error", [0.9, 0.1, 0.001])
def test_an_unlucky_run_still_meets_its_error(share, error):
    trials = shares.trials_for(int(binom.ppf(0.999, shares.PILOT, share)), error)
    assert binomial_summary(int(binom.ppf(0.001, trials, share)), trials)["relative_error"] <= error


@pytest.mark.parametrize("q, l", [(3, 2), (4, 2), (12, 2), (3, 3), (4, 3), (4, 4), (4, 5)])
def test_the_stirling_bound_is_its_sum(q, l, monkeypatch):
    exact = math.log2(stirling_bound(q, l))
    assert bounds(q, l).log2_stirling == pytest.approx(exact, rel=1e-12)
    monkeypatch.setattr(stirling, "_MOST_EDGES", 0)
    assert exact < stirling.log2_stirling.__wrapped__(plain_dimensions(q, l)) < exact + 6


@pytest.mark.parametrize("q, l", [(3, 2), (100, 2), (3, 9), (3, 10), (4, 50), (100, 100)])
def test_the_bounds_are_in_order(q, l):
    found = bounds(q, l)
    assert found.log2_systematic < found.log2_stirling < found.log2_upper
    if l >= 50:
        assert found.log2_stirling / found.log2_orders == pytest.approx(1 - 1 / q, abs=0.01)


@pytest.mark.parametrize("size, count", [(Size(4, 2), 200), (Size(3, 3), 40), (Size(4, 3), 10)])
@pytest.mark.quick_cases(1)
def test_the_compiled_placing_matches_wide_integers(size, count, monkeypatch):
    fast = list(draws.feasible_orders(size, 5, 0, count))
    monkeypatch.setattr(draws, "order_for", order_in_wide_integers)
    assert list(draws.feasible_orders(size, 5, 0, count)) == fast


def test_residues_without_a_fused_step():
    rng, half = np.random.default_rng(0), modular.PRIME // 2
    cases = [
        *rng.integers(-2 * half, 2 * half, (3000, 3)).tolist(),
        [half, -half, half],
        [0, 0, 8 * half],
    ]
    for left, right, addend in cases:
        residue = modular._split(float(left), float(right), float(addend))
        assert (left * right + addend - int(residue)) % modular.PRIME == 0
        assert abs(residue) < 0.6 * modular.PRIME
