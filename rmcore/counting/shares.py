"""The count as the Stirling bound times the share of its gluings that are sound."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from rmcore.counting.bounds import count_summary
from rmcore.counting.factorials import log2_factorial
from rmcore.counting.intervals import binomial_summary
from rmcore.errors import InputError
from rmcore.gluings.stirling import log2_stirling
from rmcore.orders.balance import Dimensions, dimensions
from rmcore.orders.grams import Size
from rmcore.shown import duration

PILOT = 4096  # the trials that choose how many more to do; the estimate leaves them out
MOST_TRIALS = 10**15
_ROOM = 4.0  # standard deviations
PILOT_HITS = 200  # that a longer pilot aims at
_PROBE_HITS = 25  # these give the share to within about a fifth
_PROBE_SECONDS = 20.0  # by `trial_seconds`; a trial that fails takes much less


class Probe(NamedTuple):
    passed: int
    trials: int


def trial_seconds(shape: Dimensions) -> float:
    """The time of one trial, fitted to measurements within about 3x."""
    return 1e-7 * shape.edges * (1 + shape.rank / 100) + 4e-12 * float(shape.rank) ** 3


@lru_cache(maxsize=4)
def probe(size: Size) -> Probe:
    """A rough share of the gluings that pass, in a few seconds. It is the same for every seed."""
    from rmcore.gluings.trials import count_sound

    most = max(64, _PROBE_SECONDS / trial_seconds(dimensions(size)))
    passed = trials = 0
    while passed < _PROBE_HITS and trials < most:
        more = max(64, trials // 2)
        passed += count_sound(size, "probe", trials, trials + more)
        trials += more
    return Probe(passed, trials)


def pilot_for(size: Size) -> int:
    """In a model few gluings may pass, and then the usual pilot would find too few."""
    if size.is_plain:
        return PILOT
    passed, trials = probe(size)
    return max(PILOT, PILOT_HITS * trials // max(passed, 1))


def cost_of_draws(size: Size, draws: int) -> str | None:
    """In words, if few gluings pass. Where the probe finds none, drawing is refused."""
    if size.is_plain or size.has_closed_form or pilot_for(size) == PILOT:
        return None
    passed, trials = probe(size)
    if not passed:
        raise InputError(
            f"none of {trials:,} gluings passed at {size}, so drawing a feasible order might never "
            "end; rankmod sample --keep feasible may find some"
        )
    seconds = draws * trials / passed * trial_seconds(dimensions(size))
    if seconds < 10:
        return None
    return (
        f"Few gluings pass at {size}: {passed:,} of {trials:,} in a probe. Finding {draws:,} will "
        f"cost roughly {duration(seconds)} on one core."
    )


def trials_for(pilot_sound: int, error: float, pilot: int = PILOT) -> int:
    """Enough trials for the relative error, even if both the pilot and they are unlucky."""
    spread = _ROOM * math.sqrt(pilot_sound * (1 - pilot_sound / pilot) + _ROOM**2 / 4)
    wilson = (pilot_sound + _ROOM**2 / 2 - spread) / (pilot + _ROOM**2)
    share = max(wilson, 1e-4 * (PILOT / pilot))
    error = max(error, 1e-12)
    hits = 1.96**2 * (1 - share) / (error * error) + 5 / error
    return math.ceil((hits + _ROOM * math.sqrt(hits * (1 - share)) + _ROOM) / share)


def share_summary(size: Size, sound: int, trials: int) -> dict[str, Any]:
    """The count with its Clopper-Pearson interval."""
    share = binomial_summary(sound, trials)
    bound = log2_stirling(dimensions(size))
    scale = bound - log2_factorial(len(size.ranked))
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
