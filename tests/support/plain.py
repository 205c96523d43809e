"""Slow, plain twins of the fast paths, and orders whose verdict is known by construction."""

import hashlib
from collections import Counter
from itertools import accumulate, combinations, groupby, pairwise

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp


def incidence(size):
    matrix = np.zeros((size.vertices, size.grams))
    for gram in range(size.grams):
        matrix[gram // size.q, gram] += 1
        matrix[gram % size.vertices, gram] -= 1
    return matrix


def steps(order):
    identity = np.eye(len(order))
    return identity[list(order[1:])] - identity[list(order[:-1])]


def feasible(size, order, vertices=None):
    """The paper's LP, in the counts themselves."""
    rows = incidence(size)[:vertices]
    gaps = -np.ones(len(order) - 1)
    found = linprog(np.ones(size.grams), -steps(order), gaps, rows, np.zeros(len(rows)), (1, None))
    return found.status == 0


def shortest_length(size, order, margin=1):
    rules = [LinearConstraint(steps(order), lb=margin), LinearConstraint(incidence(size), 0, 0)]
    ones = np.ones(size.grams)
    options = {"mip_rel_gap": 0}
    found = milp(ones, constraints=rules, integrality=ones, bounds=Bounds(1), options=options)
    return round(found.fun)


def is_profile(size, order, profile, margin=1):
    q, words = size.q, size.vertices
    balanced = all(
        sum(profile[v * q + a] - profile[a * words + v] for a in range(q)) == 0
        for v in range(words)
    )
    rising = all(profile[b] - profile[a] >= margin for a, b in pairwise(order))
    return balanced and rising and min(profile) > 0


def is_potential(size, order, y):
    sums = list(accumulate(y[int(g) // size.q] - y[int(g) % size.vertices] for g in order))
    return min(sums) >= 0 and max(sums) > 0


def holds(size, order, verdict):
    if verdict.feasible:
        return verdict.potential is None and is_profile(size, order, verdict.profile)
    return is_potential(size, order, verdict.potential)


def feasible_order(size, rng):
    """The order of a random real flow."""
    matrix, values = incidence(size), rng.normal(size=size.grams)
    return np.argsort(values - np.linalg.lstsq(matrix, matrix @ values)[0]).tolist()


def border_orders(size, rng, is_feasible):
    """A feasible order and an infeasible one that differ by one swap of neighbours."""
    path = [feasible_order(size, rng)]
    while True:
        for _ in range(50 * size.grams):
            order, k = list(path[-1]), rng.integers(size.grams - 1)
            order[k], order[k + 1] = order[k + 1], order[k]
            path.append(order)
        verdicts = list(is_feasible(path))
        if False in verdicts:
            first = verdicts.index(False)
            return path[first - 1], path[first]
        path = path[-1:]


def mix(z):
    z %= 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def draws(family, number):
    """docs/reference/formats.md, "The random stream", word for word."""
    mask, step = 2**64 - 1, 0x9E3779B97F4A7C15

    a, b = map(int, family)
    state = mix(mix(a + int(number) * step & mask) ^ b)

    def below(bound):
        nonlocal state
        while True:
            state = state + step & mask
            drawn, rest = divmod((mix(state) >> 32) * bound, 2**32)
            if rest >= 2**32 % bound:
                return drawn

    return below


def sample(seed, number, grams):
    digest = hashlib.sha256(f"sample/{seed}".encode()).digest()
    below = draws([int.from_bytes(digest[at : at + 8], "little") for at in (0, 8)], number)
    order = [0]
    for gram in range(1, grams):
        place = below(gram + 1)
        order.append(gram)
        order[place], order[-1] = order[-1], order[place]
    return order


def profile_of(size, text, circular=True):
    padded = text + text[: size.l - 1] if circular else text
    seen = Counter(padded[at : at + size.l] for at in range(len(padded) - size.l + 1))
    return tuple(seen[size.spell(gram)] for gram in range(size.grams))


def kendall(first, second):
    place = {item: at for at, item in enumerate(second)}
    return sum(place[a] > place[b] for a, b in combinations(first, 2))


def swapped(order, swaps, rng):
    order = list(order)
    at = rng.randrange(len(order) - 1)
    for _ in range(swaps):  # near each other, so that they pile up in one part of the code
        at = min(max(at + rng.choice((-1, 1, 1)), 0), len(order) - 2)
        order[at], order[at + 1] = order[at + 1], order[at]
    return order


def longest_run(string):
    return max(len(list(run)) for _, run in groupby(string + string))


def other_strand(string):
    return string[::-1].translate(str.maketrans("ACGT", "TGCA"))
