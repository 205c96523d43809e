"""The integer programs behind a model's two lengths, and how their answers combine.

One length uses every ranked gram, and the other may leave out the rarest. Where a constant is the
profile of a string, taking 1 from every count leads from one to the other. In a folded or
unbalanced model they are two programs.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import Bests, LengthCosts
from rmcore.feasibility.terms import Terms, terms_of
from rmcore.orders.balance import dimensions, even_sums, is_joined
from rmcore.orders.grams import Order, Size

Search = Callable[[Graph, Array, LengthCosts], Bests]
Decide = Callable[[Graph, Array], Array]  # a flag for each row


class Form(NamedTuple):
    terms: Terms
    length_costs: LengthCosts


class Found(NamedTuple):
    """By row. The profiles have a count for each gram."""

    profiles: Array  # with every ranked gram
    lowest: Array  # the shortest of all that were found
    shortest_lengths: Array  # of those
    proved: Array  # whether neither profile can be shorter
    bounds: Array  # proved, on the shortest length


def is_one_program(size: Size) -> bool:
    return not size.fold and dimensions(size).is_balanced


def _without(grams: Order, absent: int | None) -> Order:
    return tuple(gram for gram in grams if gram != absent)


@lru_cache(maxsize=300)
def form_of(size: Size, margin: int = 1, absent: int | None = None) -> Form:
    listed = _without(size.ranked, absent)
    gaps = [margin] * (len(listed) - 1)
    if is_one_program(size):
        costs = LengthCosts(letters=np.ones(len(listed), np.int64), floors=np.array([1, *gaps]))
        return Form(terms_of(size), costs)
    evens = [kept for grams in even_sums(size) if (kept := _without(grams, absent))]
    terms = Terms(size, listed, evens=evens, is_grounded=True)
    # A gram that is its own mirror is counted twice. So its letters are its pair's gap.
    own_letters = [len(size.strands_of(gram)) // size.strands for gram in listed]
    pair_letters = (-1, 1) if size.l % 2 == 0 else (0, 0)
    letters = terms.by_edge(listed=own_letters, pair=pair_letters, virtual=-sum(own_letters))
    rarest_count = 1 if absent is None else margin
    floors = terms.by_place(virtual=1, listed=[rarest_count, *gaps], paired=1)
    return Form(terms, LengthCosts(letters, floors))


@lru_cache(maxsize=300)
def _terms_without(size: Size, absent: int) -> Terms | None:
    """None if the other grams fall apart."""
    listed = _without(size.ranked, absent)
    return Terms(size, listed, is_grounded=True) if is_joined(size, set(listed)) else None


def shortest_in(size: Size, orders: Array, margin: int, search: Search, decide: Decide) -> Found:
    """For a uint16 matrix of feasible orders of the ranked grams."""
    terms, length_costs = form_of(size, margin)
    counts, bounds = search(terms.graph, terms.orders(orders), length_costs)
    lengths = counts @ length_costs.letters
    proved = lengths == bounds
    profiles = terms.profiles(counts)
    if is_one_program(size):
        lowest = terms.profiles(counts - 1)
        return Found(
            profiles, lowest, lengths - len(size.ranked), proved, bounds - len(size.ranked)
        )
    lowest = profiles.copy()
    for rarest in np.unique(orders[:, 0]).tolist():
        others = _terms_without(size, rarest)
        if others is None:
            continue
        rows = np.flatnonzero(orders[:, 0] == rarest)
        if not dimensions(size).is_balanced:
            rows = rows[decide(others.graph, others.orders(orders[rows, 1:]))]
        terms, length_costs = form_of(size, margin, rarest)
        counts, own_bounds = search(terms.graph, terms.orders(orders[rows, 1:]), length_costs)
        own_lengths = counts @ length_costs.letters
        is_shorter = own_lengths < lengths[rows]
        lowest[rows[is_shorter]] = terms.profiles(counts[is_shorter])
        lengths[rows] = np.minimum(lengths[rows], own_lengths)
        bounds[rows] = np.minimum(bounds[rows], own_bounds)
    return Found(profiles, lowest, lengths, proved & (lengths == bounds), bounds)
