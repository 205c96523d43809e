"""Gluings by their definition, in exact fractions."""

from fractions import Fraction
from itertools import product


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
