"""Short profiles for a chain of some grams, by HiGHS. Each is checked, and none is proved least."""

from itertools import pairwise

import numpy as np
import scipy  # its parts load when they are used

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import is_profile
from rmcore.feasibility.chains import links_of
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import Best
from rmcore.orders.grams import Profile

# Limits on the effort, which keep a search to seconds. They count steps, so answers repeat.
_NODES = 2000
_ROUNDS = 30


def shorten_chain(graph: Graph, chain: Array, margin: int, best: Best) -> Best:
    """Where grams are absent the rest may fall apart, and no one string has them. The search is
    then repeated, with a gram required to leave each piece.
    """
    cuts = list[Array]()
    best = best._replace(profile=_shortest(graph, chain, 1, cuts) or best.profile)
    for _ in range(_ROUNDS):
        if (found := _shortest(graph, chain, 0, cuts)) is None:
            break
        used = np.flatnonzero(found)
        pieces = scipy.sparse.csgraph.connected_components(links_of(graph, used), directed=False)[1]
        inside = [pieces == piece for piece in np.unique(pieces[graph.tail[used]])]
        if len(inside) == 1:
            return best._replace(lowest=min(found, best.profile or found, key=sum))
        cuts += [words[graph.tail] & ~words[graph.head] for words in inside]
    return best


def _shortest(graph: Graph, chain: Array, least: int, cuts: list[Array]) -> Profile | None:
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
    holds = min(profile) >= least and is_profile(graph, chain, [n + 1 for n in profile])
    return profile if holds else None
