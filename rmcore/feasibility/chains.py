"""Chains of some of the grams, with the other counts free.

Free grams can carry any imbalance between the words that they join. So contracting them leaves a
smaller graph, whose edges are the chain, and the usual solvers decide it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy  # its parts load when they are used

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import one_of
from rmcore.feasibility.certificates import Verdict, is_profile
from rmcore.feasibility.exact.unbounded import MOST_UNCOMPILED, decide_uncompiled
from rmcore.feasibility.graph import Graph, de_bruijn, make_graph
from rmcore.feasibility.planning import SOLVERS
from rmcore.feasibility.verdicts import decide_on
from rmcore.orders.grams import Profile, Size

_NODES = 2000  # of each search for a short profile
_CUTS = 30


def _links(graph: Graph, grams: Array) -> "scipy.sparse.csr_array":
    ends = graph.tail[grams].astype(np.int32), graph.head[grams].astype(np.int32)
    return scipy.sparse.csr_array((np.ones(len(grams)), ends), (graph.rows + 1,) * 2)


@typed
def decide_chain(size: Size, grams: Iterable[int], solver: str = "kernel") -> Verdict:
    """Decide whether some string's counts rise along some of the grams, with the others free.

    Args:
        size: The alphabet and the window.
        grams: Two or more distinct gram indices, from least to most frequent.
        solver: "kernel", or "highs" for the slow reference.

    Returns:
        The verdict. A potential gives the weight 0 to every gram outside the chain.

    Raises:
        InputError: A gram is repeated or out of range.
    """
    one_of("the solver", solver, SOLVERS)
    graph = de_bruijn(size)
    chain = np.array(size.checked_chain(grams))
    free = np.setdiff1d(np.arange(size.grams), chain)
    pieces = scipy.sparse.csgraph.connected_components(_links(graph, free), directed=False)[1]
    small = make_graph(pieces[graph.tail[chain]], pieces[graph.head[chain]])
    order = np.arange(len(chain), dtype=np.uint16)[None]
    if solver == "kernel" and len(chain) <= MOST_UNCOMPILED:
        verdict = decide_uncompiled(small, order[0])
    else:
        verdict = decide_on(small, order, solver, in_lanes=False)[0]
    if verdict.potential is not None:
        potential = tuple(verdict.potential[piece] for piece in pieces)
        return Verdict(potential=potential)._about(size, tuple(chain.tolist()))
    counts = np.zeros(size.grams, object)
    counts[chain] = verdict.profile
    for root in np.unique(pieces, return_index=True)[1]:
        _balance(size, counts, free, root)
    profile = tuple((counts + 1 - counts.min()).tolist())
    if not is_profile(graph, chain, profile):
        raise AssertionError("the free grams did not restore the balance")
    return Verdict(profile=profile)._about(size, tuple(chain.tolist()))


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


@dataclass(frozen=True)
class ShortProfiles:
    """Checked profiles of a chain, as short as HiGHS found them, with no proof of that."""

    positive: Profile  # every gram is used
    lowest: Profile  # any gram may be absent


def short_profiles(size: Size, chain: Sequence[int], witness: Profile) -> ShortProfiles:
    """Shorten a profile that has the chain.

    Where grams are absent the rest may fall apart, and no one string has them. The search is then
    repeated, with a gram required to leave each piece.
    """
    graph = de_bruijn(size)
    cuts = list[Array]()
    positive = _shortest(graph, chain, 1, cuts) or witness
    for _ in range(_CUTS):
        if (found := _shortest(graph, chain, 0, cuts)) is None:
            break
        used = np.flatnonzero(found)
        pieces = scipy.sparse.csgraph.connected_components(_links(graph, used), directed=False)[1]
        inside = [pieces == piece for piece in np.unique(pieces[graph.tail[used]])]
        if len(inside) == 1:
            return ShortProfiles(positive, min(found, positive, key=sum))
        cuts += [words[graph.tail] & ~words[graph.head] for words in inside]
    return ShortProfiles(positive, positive)


def _shortest(graph: Graph, chain: Sequence[int], least: int, cuts: list[Array]) -> Profile | None:
    edges = len(graph.tail)
    words, grams = (
        scipy.sparse.eye_array(graph.rows + 1).tocsr(),
        scipy.sparse.eye_array(edges).tocsr(),
    )
    lower, upper = np.array(list(pairwise(chain))).T
    rules = [
        scipy.optimize.LinearConstraint((words[graph.tail] - words[graph.head]).T, 0, 0),
        scipy.optimize.LinearConstraint(grams[upper] - grams[lower], 1),
        *(scipy.optimize.LinearConstraint(cut[None].astype(float), 1) for cut in cuts),
    ]
    counts = scipy.optimize.milp(
        np.ones(edges),
        integrality=np.ones(edges),
        bounds=scipy.optimize.Bounds(least),
        constraints=rules,
        options={"node_limit": _NODES, "mip_rel_gap": 0},
    ).x
    if counts is None:
        return None
    profile = tuple(round(count) for count in counts.tolist())
    holds = min(profile) >= least and is_profile(graph, np.array(chain), [n + 1 for n in profile])
    return profile if holds else None
