"""95% intervals."""

from typing import Any

TAIL = 0.025


def binomial_interval(hits: int, trials: int) -> tuple[float, float]:
    """The exact (Clopper-Pearson) interval. With no hits it is 0 to an upper bound."""
    if not trials:
        return 0.0, 1.0

    from scipy.special import betaincinv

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
