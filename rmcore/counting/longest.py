"""The proved upper bound on len(F). docs/theory/lengths.md has the proof."""

from math import ceil, log2

from rmcore.orders.balance import Dimensions


def log2_longest_bound(q: int, shape: Dimensions, fold: bool = False) -> float:
    """N^2 (d + 1) (q sqrt(d))^d, doubled in a folded model so that every sum is even."""
    rank = shape.rank
    minor = rank * (log2(q) + log2(rank) / 2) if rank else 0.0
    return 2 * log2(shape.ranked) + log2(rank + 1) + minor + fold


def rounded_up(log2_bound: float) -> float:
    """To two decimals, so that what is printed is still a bound."""
    return ceil(100 * log2_bound) / 100
