"""Chains of some of the grams, with the other counts free.

Free grams can carry any imbalance between the words that they join. So contracting them leaves a
smaller graph, whose edges are the chain, and the usual solvers decide it. In a model that need not
be so, and each free gram is a pair of edges instead.
"""

from collections.abc import Iterable

import numpy as np
import scipy  # its parts load when they are used

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import one_of
from rmcore.feasibility.certificates import Verdict, is_profile
from rmcore.feasibility.graph import Graph, make_graph
from rmcore.feasibility.planning import SOLVERS
from rmcore.feasibility.route import decide_one
from rmcore.feasibility.terms import Terms, de_bruijn
from rmcore.orders.grams import Order, Size


def _links(graph: Graph, grams: Array) -> "scipy.sparse.csr_array":
    ends = graph.tail[grams].astype(np.int32), graph.head[grams].astype(np.int32)
    return scipy.sparse.csr_array((np.ones(len(grams)), ends), (graph.rows + 1,) * 2)


@typed
def decide_chain(size: Size, grams: Iterable[int], solver: str = "kernel") -> Verdict:
    """Decide whether some string's counts rise along some of the grams, with the others free.

    Args:
        size: The alphabet and the window, or a `Model`.
        grams: Two or more distinct gram indices, from least to most frequent.
        solver: "kernel", or "highs" for the slow reference.

    Returns:
        The verdict. A potential gives the weight 0 to every gram outside the chain or, in an
        unbalanced model, 0 or less.

    Raises:
        InputError: A gram is repeated or out of range.
    """
    one_of("the solver", solver, SOLVERS)
    chain = size.checked_chain(grams)
    decide = _by_contraction if size.is_plain else _by_pairs
    return decide(size, chain, solver)._about(size, chain)


def _by_pairs(size: Size, chain: Order, solver: str) -> Verdict:
    terms = Terms(size, chain, free=tuple(sorted(set(size.ranked) - set(chain))))
    return terms.verdict(decide_one(terms.graph, terms.order(chain), solver, whole_job=1))


def _by_contraction(size: Size, grams: Order, solver: str) -> Verdict:
    graph = de_bruijn(size)
    chain = np.array(grams)
    free = np.setdiff1d(np.arange(size.grams), chain)
    pieces = scipy.sparse.csgraph.connected_components(_links(graph, free), directed=False)[1]
    small = make_graph(pieces[graph.tail[chain]], pieces[graph.head[chain]], int(pieces.max()))
    verdict = decide_one(small, tuple(range(len(chain))), solver, whole_job=1)
    if verdict.potential is not None:
        potential = tuple(verdict.potential[piece] for piece in pieces)
        return Verdict(potential=potential)
    counts = np.zeros(size.grams, object)
    counts[chain] = verdict.profile
    for root in np.unique(pieces, return_index=True)[1]:
        _balance(size, counts, free, root)
    profile = tuple((counts + 1 - counts.min()).tolist())
    if not is_profile(graph, chain, profile):
        raise AssertionError("the free grams did not restore the balance")
    return Verdict(profile=profile)


def _balance(size: Size, counts: Array, free: Array, root: int) -> None:
    """Balance the words that free grams join to `root`, along a tree of those grams."""
    graph = de_bruijn(size)
    joining = {(gram // size.q, gram % size.vertices): gram for gram in free.tolist()}
    reached, parents = scipy.sparse.csgraph.breadth_first_order(
        _links(graph, free), root, directed=False
    )
    for word in reached[:0:-1].tolist():
        excess = counts[graph.tail == word].sum() - counts[graph.head == word].sum()
        if (parents[word], word) in joining:
            counts[joining[parents[word], word]] += excess
        else:
            counts[joining[word, parents[word]]] -= excess
