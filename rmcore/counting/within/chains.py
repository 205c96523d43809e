"""Markov chains on the orders whose LP is within a level."""

from typing import NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.feasibility.exact.tableau import Tableau
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import LengthCosts
from rmcore.feasibility.lengths.neighbours import LOST, copy, disturb, relaxed_length

_REACH = 3  # places that a move spans, on average
APART = 8  # moves between a chain's states


class Chains(NamedTuple):
    starts: Array  # uint16: each chain's first order of the edges
    proposal: Array
    states: Array  # uint16: chain by chain
    bounds: Array  # by state


@compiled
def run_chains(
    graph: Graph, costs: LengthCosts, tableau: Tableau, chains: Chains, most: float, family: Array
) -> tuple[int, int]:
    """Return the moves that were taken, and lost. A move is symmetric, so chains stay uniform."""
    each = len(chains.states) // len(chains.starts)
    taken = lost = 0
    for chain in range(len(chains.starts)):
        order, state = chains.starts[chain], stream.start(family, chain)
        bound = np.inf
        for move in range(each * APART + 1):
            copy(order, chains.proposal)
            if move:  # the first turn finds the start's own bound
                state = disturb(chains.proposal, _REACH, state)
            proposed = relaxed_length(graph, chains.proposal, costs, tableau, most)
            lost += proposed == LOST
            if proposed > 0.0:
                copy(chains.proposal, order)
                bound = proposed
                taken += move > 0
            if move and move % APART == 0:
                row = chain * each + move // APART - 1
                copy(order, chains.states[row])
                chains.bounds[row] = bound
    return taken, lost
