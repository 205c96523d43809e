"""95% intervals."""

from bisect import bisect_left
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from itertools import accumulate
from typing import Any

from rmcore.io.address_space import check_room_for_scipy

TAIL = 0.025  # on each side


@cache
def special() -> Any:
    """SciPy's special functions, which are slow to import."""
    check_room_for_scipy()
    return import_module("scipy.special")


def binomial_interval(hits: int, trials: int) -> tuple[float, float]:
    """The interval of Clopper and Pearson (1934). With no hits it is 0 to an upper bound."""
    if not trials:
        return 0.0, 1.0

    betaincinv = special().betaincinv
    low = float(betaincinv(hits, trials - hits + 1, TAIL)) if hits else 0.0
    high = float(betaincinv(hits + 1, trials - hits, 1 - TAIL)) if hits < trials else 1.0
    return low, high


def binomial_summary(hits: int, trials: int) -> dict[str, Any]:
    """A fraction with its interval. No hit gives a bound, and not an estimate."""
    low, high = binomial_interval(hits, trials)
    return {
        "fraction": hits / trials if hits else None,
        "ci_low": low,
        "ci_high": high,
        "relative_error": (high - low) / 2 * trials / hits if hits else None,
    }


def quantile_summary(seen: Mapping[int, int]) -> tuple[dict[str, int], list[int | None]]:
    """Quantiles of some values, given how often each was seen, and an interval on the median.

    A quantile is the least value that so large a share does not exceed. Under six values give no
    interval.
    """
    bdtr = special().bdtr
    values = sorted(seen)
    ranks = list(accumulate(seen[value] for value in values))
    total = ranks[-1]

    def ranked(rank: int) -> int:
        return values[bisect_left(ranks, rank)]

    shares = 0, 5, 25, 50, 75, 95, 100
    quantiles = {f"{share / 100:g}": ranked(-(-total * share // 100)) for share in shares}
    low = bisect_left(range(total), True, key=lambda below: bdtr(below, total, 0.5) > TAIL)
    return quantiles, [ranked(rank) if low else None for rank in (low, total + 1 - low)]
