"""The screen as it is defined, in NumPy. It needs no compiler."""

import numpy as np
from numpy.typing import ArrayLike

from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph


def screen_in_numpy(graph: Graph, order: ArrayLike) -> Verdict | None:
    """The first cut whose running sum is never negative, and ends at zero."""
    sums = graph.weights[:, np.asarray(order)].cumsum(axis=1)
    hits = np.flatnonzero((sums >= 0).all(axis=1) & sums.any(axis=1) & (sums[:, -1] == 0))
    return Verdict(potential=tuple(graph.cuts[hits[0]].tolist())) if len(hits) else None
