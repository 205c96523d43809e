"""The Stirling bound U on the feasible orders of the loop-free edges; docs/methods.md proves it.

With n edges, U is twice the sum of the coefficients of t^j, for j >= d = q^(l-1) - 1, in the
product of (t + e) over e = 2 .. n-1.
"""

import math
from functools import cache

_MOST_EDGES = 20_000  # the sum takes edges^2 steps


@cache
def tilt_for(q: int, l: int) -> int:
    """The least whole t at which releasing edge e with chance t / (t + e) releases d on average.

    Stored trials depend on it, so it uses only arithmetic that every machine does alike.
    """
    chances = range(2, q**l - q)
    low, high = 0, int(q**l)
    while high - low > 1:
        middle = (low + high) // 2
        enough = math.fsum(middle / (middle + e) for e in chances) >= q ** (l - 1) - 1
        low, high = (low, middle) if enough else (middle, high)
    return high


def log2_loops(q: int, l: int) -> float:
    """The ways to place the q constant grams among the others."""
    return math.log2(math.perm(q**l, q))


@cache
def log2_stirling(q: int, l: int) -> float:
    """The bound with the loops put back, for q >= 3 and l >= 2; at large sizes, a bound on it."""
    edges = int(q**l - q)
    rank = int(q ** (l - 1) - 1)
    if edges <= _MOST_EDGES:
        tilt = float(tilt_for(q, l))
        share = _tilted_tail(edges, rank, tilt)
    else:
        tilt, share = float(rank), 1.0 + 1e-9  # every t >= 1 gives a bound; this finds the best
        for _ in range(50):
            tilt = max(1.0, rank / math.log1p(edges / tilt))
    product = math.lgamma(tilt + edges) - math.lgamma(tilt + 2)
    return 1 + (product - rank * math.log(tilt) + math.log(share)) / math.log(2) + log2_loops(q, l)


def _tilted_tail(edges: int, rank: int, tilt: float) -> float:
    """The mean of tilt^(rank - j) over j >= rank, where j counts the edges released."""
    import numpy as np

    chances = np.zeros(edges)
    chances[0] = 1.0
    for edge in range(2, edges):
        released = chances[: edge - 1] * (tilt / (tilt + edge))
        chances[: edge - 1] -= released
        chances[1:edge] += released
        chances[:edge][chances[:edge] < 1e-200] = 0.0  # arithmetic on subnormals is slow
    return float(np.polynomial.polynomial.polyval(1 / tilt, chances[rank:]))
