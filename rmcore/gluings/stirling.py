"""The Stirling bound U on the feasible orders of the loop-free edges.

docs/theory/counting.md proves it.
With n edges and rank d, U is twice the sum of the coefficients of t^j, for j >= d, in the product
of (t + e) over e = 2 .. n-1. In an unbalanced model edge 1 is like the others: e starts at 1, and
there is no factor of 2.
"""

import math
from functools import cache

from rmcore.orders.balance import Dimensions

_MOST_EDGES = 20_000  # the sum takes edges^2 steps


def first_drawn(shape: Dimensions) -> int:
    """The edges below this one are released in every gluing that is drawn."""
    return 2 if shape.is_balanced else 1


@cache
def tilt_for(shape: Dimensions) -> int:
    """The least whole t at which releasing edge e with chance t / (t + e) releases d on average.

    Stored trials depend on it, so it uses only arithmetic that every machine does alike.
    """
    chances = range(first_drawn(shape), shape.edges)
    low, high = 0, shape.ranked**2
    while high - low > 1:
        middle = (low + high) // 2
        enough = math.fsum(middle / (middle + e) for e in chances) >= shape.rank
        low, high = (low, middle) if enough else (middle, high)
    return high


@cache
def log2_stirling(shape: Dimensions) -> float:
    """The bound with the loops put back, if some order is feasible; at large sizes, one on it."""
    edges, rank, first = shape.edges, shape.rank, first_drawn(shape)
    if edges <= _MOST_EDGES:
        tilt = float(tilt_for(shape))
        share = _tilted_tail(first, edges, rank, tilt)
    else:
        tilt, share = float(rank), 1.0 + 1e-9  # every t >= 1 gives a bound; this finds the best
        for _ in range(50):
            tilt = max(1.0, rank / math.log1p(edges / tilt))
    product = math.lgamma(tilt + edges) - math.lgamma(tilt + first)
    tail = (product - rank * math.log(tilt) + math.log(share)) / math.log(2)
    return shape.is_balanced + tail + math.log2(shape.placings)


def _tilted_tail(first: int, edges: int, rank: int, tilt: float) -> float:
    """The mean of tilt^(rank - j) over j >= rank, where j counts the edges released."""
    import numpy as np

    chances = np.zeros(edges)
    chances[0] = 1.0
    for drawn, edge in enumerate(range(first, edges), 1):
        released = chances[:drawn] * (tilt / (tilt + edge))
        chances[:drawn] -= released
        chances[1 : drawn + 1] += released
        chances[: drawn + 1][chances[: drawn + 1] < 1e-200] = 0.0  # subnormals are slow
    return float(np.polynomial.polynomial.polyval(1 / tilt, chances[rank:]))
