"""Tight orders by brute force."""

from functools import cache
from itertools import permutations

import numpy as np

from rmcore import InputError
from rmcore.dna import euler_string


def profile(model, order):
    counts = [0] * model.grams
    for count, gram in enumerate(order, 1):
        for strand in model.strands_of(gram):
            counts[strand] = count
    return counts


def has_a_string(model, counts):
    try:
        return bool(euler_string(model, counts))
    except InputError:
        return False


@cache
def tight_orders(model):
    """Try every way to give out the counts, and build a string for each that balances."""
    counts = np.array(list(permutations(range(1, len(model.ranked) + 1))), np.int16)
    columns = np.zeros((len(model.ranked), model.vertices), np.int16)
    for column, ranked in zip(columns, model.ranked, strict=True):
        for gram in model.strands_of(ranked):
            column[gram // model.q] += 1
            column[gram % model.vertices] -= 1
    balanced = counts[~(counts @ columns).any(axis=1)]
    orders = map(tuple, np.array(model.ranked)[balanced.argsort(axis=1)].tolist())
    return {order for order in orders if has_a_string(model, profile(model, order))}


def within(order, swaps):
    """Every order that so many swaps of neighbours reach."""
    reached = {tuple(order)}
    for _ in range(swaps):
        reached |= {
            (*one[:at], one[at + 1], one[at], *one[at + 2 :])
            for one in reached
            for at in range(len(one) - 1)
        }
    return reached


def balances(size, order):
    counts = np.reshape(profile(size, order), (-1, size.q))
    return (counts.sum(axis=1) == counts.reshape(size.q, -1).sum(axis=0)).all()
