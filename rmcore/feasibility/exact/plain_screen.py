"""The screen as it is defined, in NumPy. It needs no compiler."""

import numpy as np
from numpy.typing import ArrayLike

from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.pending import PendingVerdicts


def screen_in_numpy(graph: Graph, order: ArrayLike) -> Verdict | None:
    """The first cut whose running sum is never negative, and ends at zero."""
    sums = graph.weights[:, np.asarray(order)].cumsum(axis=1)
    hits = np.flatnonzero((sums >= 0).all(axis=1) & sums.any(axis=1) & (sums[:, -1] == 0))
    return Verdict(potential=tuple(graph.cuts[hits[0]].tolist())) if len(hits) else None


def screen_rows_in_numpy(graph: Graph, pending: PendingVerdicts) -> None:
    """The same for many orders. Each cut takes what the last one left."""
    rows = np.arange(len(pending.orders))
    by_place = np.ascontiguousarray(pending.orders.T)
    by_cut = graph.weights.transpose(0, 2, 1).reshape(-1, len(by_place)).astype(np.int16)
    for number, weights in enumerate(by_cut, 1):
        sums = weights.take(by_place)
        for place in range(1, len(sums)):  # NumPy's cumsum is slower along this axis
            sums[place] += sums[place - 1]
        holds = (sums.min(axis=0) == 0) & sums.any(axis=0) & (sums[-1] == 0)
        pending.cuts[rows[holds]] = number
        rows, by_place = rows[~holds], by_place[:, ~holds]
        if not len(rows):
            break
    pending.open_cases(rows)
