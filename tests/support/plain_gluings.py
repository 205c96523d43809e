"""Gluings by their definition, in fractions."""

from fractions import Fraction
from itertools import pairwise, product

import numpy as np
from scipy.optimize import linprog


def loop_free(size):
    return [gram for gram in range(size.grams) if gram // size.q != gram % size.vertices]


def all_gluings(size):
    return product(*(range(-1, edge) for edge in range(len(loop_free(size)))))


def _restricted(basis, weigh):
    """The flows among those that `basis` spans whose weight is 0."""
    weights = [weigh(flow) for flow in basis]
    at = next((at for at, weight in enumerate(weights) if weight), None)
    if at is None:
        return basis
    return [
        [a - b * Fraction(weight, weights[at]) for a, b in zip(flow, basis[at], strict=True)]
        for place, (flow, weight) in enumerate(zip(basis, weights, strict=True))
        if place != at
    ]


def flows(size):
    grams = loop_free(size)
    basis = [[int(a == b) for a in grams] for b in grams]
    for v in range(size.vertices):
        signs = [(gram // size.q == v) - (gram % size.vertices == v) for gram in grams]
        basis = _restricted(basis, lambda x, s=signs: sum(a * b for a, b in zip(x, s, strict=True)))
    return basis


def is_sound(basis, parents):
    for edge in reversed(range(len(parents))):
        if any(all(flow[edge] == flow[lower] for flow in basis) for lower in range(edge)):
            return False
        if parents[edge] >= 0:
            basis = _restricted(basis, lambda flow, e=edge: flow[e] - flow[parents[e]])
    return True


def _fits(size, parents, chain):
    """Whether some flow rises along the chain, with each later glued edge equal to its parent."""
    grams, unit = loop_free(size), np.identity(len(parents))
    equal = [
        [(gram // size.q == v) - (gram % size.vertices == v) for gram in grams]
        for v in range(size.vertices)
    ]
    later = range(len(chain), len(parents))
    equal += [unit[edge] - unit[parents[edge]] for edge in later if parents[edge] >= 0]
    steps = [unit[lower] - unit[upper] for lower, upper in pairwise(chain)]
    found = linprog(unit[0] * 0, steps, [-1] * len(steps), equal, [0] * len(equal), (None, None))
    return found.status == 0


def order_for(size, parents):
    order = [0]
    for edge, parent in list(enumerate(parents))[1:]:
        places = [order.index(parent)] if parent >= 0 else range(edge, -1, -1)
        chains = ([*order[:place], edge, *order[place:]] for place in places)
        order = next(chain for chain in chains if _fits(size, parents, chain))
    return order
