"""The count as the Stirling bound times the share of its gluings that are sound."""

import math
from typing import Any

from rmcore.counting.bounds import count_summary, log2_factorial
from rmcore.counting.intervals import binomial_summary
from rmcore.gluings.stirling import log2_stirling
from rmcore.orders.grams import Size

PILOT = 4096  # the trials that choose how many more to do; the estimate leaves them out
MOST_TRIALS = 10**15
_ROOM = 4.0  # standard deviations


def trial_seconds(q: int, l: int) -> float:
    """The time of one trial, fitted to measurements within about 3x."""
    edges = float(q**l - q)
    rank = float(q ** (l - 1) - 1)
    return 1e-7 * edges * (1 + rank / 100) + 4e-12 * rank**3


def trials_for(pilot_sound: int, error: float) -> int:
    """Enough trials for the relative error, even if both the pilot and they are unlucky."""
    spread = _ROOM * math.sqrt(pilot_sound * (1 - pilot_sound / PILOT) + _ROOM**2 / 4)
    share = max((pilot_sound + _ROOM**2 / 2 - spread) / (PILOT + _ROOM**2), 1e-4)  # Wilson's
    error = max(error, 1e-12)
    hits = 1.96**2 * (1 - share) / (error * error) + 5 / error
    return math.ceil((hits + _ROOM * math.sqrt(hits * (1 - share)) + _ROOM) / share)


def share_summary(size: Size, sound: int, trials: int) -> dict[str, Any]:
    """The count with its Clopper-Pearson interval."""
    share = binomial_summary(sound, trials)
    bound = log2_stirling(size.q, size.l)
    scale = bound - log2_factorial(size.grams)
    logs = (
        scale + math.log2(share[key]) if share[key] else None
        for key in ("fraction", "ci_low", "ci_high")
    )
    return count_summary(size, *logs) | {
        "relative_error": share["relative_error"],
        "trials": trials,
        "sound": sound,
        "log2_stirling": bound,
    }
