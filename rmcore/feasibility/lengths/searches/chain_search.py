"""Short profiles for a chain of some grams, by HiGHS. Each is checked, and none is proved least.

The unknowns are the counts in the string itself, before any folding.
"""

from typing import NamedTuple

import numpy as np
import scipy  # its parts load when they are used

from rmcore.compiled.arrays import Array
from rmcore.orders.balance import is_joined
from rmcore.orders.forbidding import pieces_of
from rmcore.orders.grams import Order, Profile, Size, mirrors

# Limits on the effort, which keep a search to seconds. They count steps, so answers repeat.
_NODES = 2000
_ROUNDS = 30


class ShortChain(NamedTuple):
    profile: Profile  # it uses every ranked gram
    lowest: Profile  # grams may be absent from it


def shorten_chain(size: Size, chain: Order, known: Profile) -> ShortChain:
    """Where grams are absent the rest may fall apart, and no one string has them. The search is
    then repeated, with a gram required to leave each piece.
    """
    cuts = list[Array]()
    profile = _shortest(size, chain, 1, cuts) or known
    grams = np.arange(size.grams)
    for _ in range(_ROUNDS):
        if (found := _shortest(size, chain, 0, cuts)) is None:
            break
        used = set(np.flatnonzero(found).tolist())
        if is_joined(size, used):
            return ShortChain(profile, min(found, profile, key=sum))
        for piece in pieces_of(size, used):
            words = [gram // size.q for gram in piece]
            cuts.append(np.isin(grams // size.q, words) & ~np.isin(grams % size.vertices, words))
    return ShortChain(profile, profile)


def _shortest(size: Size, chain: Order, least: int, cuts: list[Array]) -> Profile | None:
    grams = np.arange(size.grams)
    words, own = (scipy.sparse.eye_array(n, dtype=int).tocsr() for n in (size.vertices, size.grams))
    counted = own + own[list(mirrors(size.l))] if size.fold else own
    ranked = counted[list(size.ranked)]
    balance = (words[grams // size.q] - words[grams % size.vertices]).T
    gaps = counted[list(chain[1:])] - counted[list(chain[:-1])]
    rules = [
        scipy.optimize.LinearConstraint(balance, 0, 0),
        scipy.optimize.LinearConstraint(gaps, 1),
        *([scipy.optimize.LinearConstraint(ranked, least)] if size.fold else []),
        *(scipy.optimize.LinearConstraint(cut[None] @ counted, 1) for cut in cuts),
    ]
    allowed = ranked.sum(axis=0) > 0
    found = scipy.optimize.milp(
        np.ones(size.grams),
        integrality=np.ones(size.grams),
        bounds=scipy.optimize.Bounds(
            0 if size.fold else least * allowed, np.where(allowed, np.inf, 0)
        ),
        constraints=rules,
        options={"node_limit": _NODES, "mip_rel_gap": 0},
    ).x
    if found is None:
        return None
    counts = np.rint(found).astype(np.int64)
    is_flow = counts.min() >= 0 and not (balance @ counts).any() and not counts[~allowed].any()
    holds = is_flow and (gaps @ counts).min() >= 1 and (ranked @ counts).min() >= least
    return tuple((counted @ counts).tolist()) if holds else None
