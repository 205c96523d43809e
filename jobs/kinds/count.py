"""`count`: the number of feasible orders, exactly where that is possible, or else by gluings."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, NotRequired, cast

from jobs.fields import GOAL, IF_SET, MAX_SEED, PYTHON_ONLY, settle, settle_whole
from jobs.job import Cost, Job, RunResult
from jobs.kinds import count_all, count_within
from jobs.rounds import Rounds, checked_error
from jobs.sized import SizedJob
from rmcore.counting.shares import MOST_TRIALS, PILOT
from rmcore.errors import whole

if TYPE_CHECKING:
    import pyarrow as pa


class CountResult(RunResult):
    """What a `count` run returns, beside the keys of `RunResult`. Some keys go with one method.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        method: "enumerate", "chambers", "gluing" or "closed form"; with a limit on length,
            "census", "walk" or "splitting" too.
        exact: Whether the count has no error bar.
        count: If so, the number of feasible orders, in decimal.
        fraction: Their share of all orders, or None if a float cannot hold it.
        log2_fraction: The base-2 logarithm of the fraction.
        rate: The count's logarithm over that of all orders.
        rate_low: The lower end of its interval.
        rate_high: The upper end.
        log2_count: That of the number of feasible orders.
        log2_count_low: The lower end of its 95% interval.
        log2_count_high: The upper end.
        loop_free_count: If exact, the count without the loops.
        tied: In a model where two grams are always tied, those two.
        orders_decided: By enumeration, the orders that were decided.
        orders_feasible: By enumeration, the feasible ones among them.
        primes: By chambers, the primes that fix the polynomial.
        spare_prime: By chambers, the prime that checks it.
        minor_bound: By chambers, the bound that the primes exceed.
        permutations_by_rank: By chambers, the polynomial's coefficients.
        ci_low: By gluings, the lower end of the fraction's interval.
        ci_high: By gluings, its upper end.
        relative_error: By gluings, its half-width over the estimate.
        trials: By gluings, those that the estimate uses.
        sound: By gluings, the sound ones among them. In an unbalanced model they must also admit a
            positive flow.
        pilot_trials: By gluings, those that chose the number of trials.
        pilot_sound: By gluings, the sound ones among those.
        log2_stirling: By gluings, the Stirling bound.
        max_length: The limit on length, if there is one. The keys below go with it.
        curve: For each of some limits, from the median length down to that one, its `letters` and
            the three `log2_count` keys. The walk gives only the last.
        unproved: The sampled orders that were neither proved to fit, nor proved not to.
        replicas: By the walk or splitting, the independent replicas that were run.
        no_interval: The reason, if there is no interval.
        is_lower_estimate: Whether the chains mixed too poorly, so that the count may be far higher.
        skewness: That of the replicas' estimates.
        log_sums: The natural logarithms of the sums of their first three powers.
        log_sums_high: The same, with the unproved orders counted.
    """

    q: int
    l: int
    method: str
    exact: bool
    count: str | None
    fraction: float | None
    log2_fraction: float | None
    rate: float | None
    rate_low: float | None
    rate_high: float | None
    log2_count: float | None
    log2_count_low: float | None
    log2_count_high: float | None
    loop_free_count: NotRequired[str]
    tied: NotRequired[list[str]]
    orders_decided: NotRequired[int]
    orders_feasible: NotRequired[int]
    primes: NotRequired[list[int]]
    spare_prime: NotRequired[int]
    minor_bound: NotRequired[int]
    permutations_by_rank: NotRequired[list[str]]
    ci_low: NotRequired[float | None]
    ci_high: NotRequired[float | None]
    relative_error: NotRequired[float | None]
    trials: NotRequired[int]
    sound: NotRequired[int]
    pilot_trials: NotRequired[int]
    pilot_sound: NotRequired[int]
    log2_stirling: NotRequired[float]
    max_length: NotRequired[int]
    curve: NotRequired[list[dict[str, Any]]]
    unproved: NotRequired[int]
    replicas: NotRequired[int]
    no_interval: NotRequired[str | None]
    is_lower_estimate: NotRequired[bool]
    skewness: NotRequired[float | None]
    log_sums: NotRequired[list[float]]
    log_sums_high: NotRequired[list[float]]


@dataclass(frozen=True)
class Count(SizedJob):
    """Count the feasible orders: exactly, or else with an interval.

    Its result is a `CountResult`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        method: "enumerate", "chambers" or "gluing"; with `max_length`, "census", "walk" or
            "splitting". By default, an exact one if it is in reach.
        seed: For an estimate, 0 by default. The same seed gives the same answer.
        relative_error: For an estimate, the interval's half-width over it; 0.01 by default, or 0.2
            with `max_length`.
        trials: Do this many gluings or, with `max_length`, replicas, as a job array needs.
        max_length: Count only the orders that a string of at most this many letters can have.
        pilot: For gluings in a model, the trials that choose how many more to do. By default,
            enough for about 200 to pass, and at least 4,096.
        forbid: Words that no string may hold, such as "SSS,WWW". They may use IUPAC codes.
        fold: Count each gram together with its mirror, as reads from both strands do.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "count"
    revision: ClassVar[int] = 2  # revision 1 proves fewer lengths, and caps no estimate

    method: str | None = None
    seed: int | None = field(default=None, metadata=IF_SET)
    relative_error: float | None = field(default=None, metadata=GOAL | IF_SET)
    trials: int | None = field(default=None, metadata=GOAL | IF_SET)
    pilot: int | None = field(default=None, kw_only=True, metadata=IF_SET | PYTHON_ONLY)
    max_length: int | None = field(default=None, kw_only=True, metadata=IF_SET)

    def __post_init__(self) -> None:
        count_all.refuse_past_the_limit(self.q, self.l)
        super().__post_init__()
        if self.max_length is None:
            self._settle_unlimited()
        else:
            self._settle_limited()

    def _settle_goal(self, default_error: float, is_exact: bool) -> None:
        error = default_error if self.relative_error is None else self.relative_error
        settle(self, relative_error=checked_error(error))
        settle(self, seed=whole("seed", 0 if self.seed is None else self.seed, 0, MAX_SEED))
        if self.trials is not None:
            settle_whole(self, trials=(1, MOST_TRIALS))
            settle(self, relative_error=None)
        if is_exact:
            settle(self, seed=None, relative_error=None, trials=None)

    def _settle_limited(self) -> None:
        limit = whole("the limit on length", self.max_length, 0, 2**48)
        method = count_within.method_for(self.size, limit, self.method)
        settle(self, max_length=limit, method=method, pilot=None)
        self._settle_goal(count_within.DEFAULT_ERROR, is_exact=method in count_within.EXACT)

    def _settle_unlimited(self) -> None:
        size = self.size
        settle(self, method=count_all.method_for(size, self.method))
        is_exact = size.has_closed_form or self.method != "gluing"
        self._settle_goal(count_all.DEFAULT_ERROR, is_exact)
        needs_pilot = not (is_exact or size.is_plain)
        settle(self, pilot=count_all.pilot_in_a_model(size, self.pilot) if needs_pilot else None)
        if isinstance(way := self.way, count_all.ByGluings):
            log10_hours = math.log10(way.expected_units * way.cost.seconds / 3600)
            instead = "ask for a larger error, or fewer trials"
            count_all.refuse_hours(size, "gluing", log10_hours, instead)

    @property
    def way(self) -> Job:
        """The job that does this one's work, by its method."""
        return _way_of(self, self.revision)

    @property
    def units(self) -> int:
        return self.way.units

    @property
    def cost(self) -> Cost:
        return self.way.cost

    @property
    def rounds(self) -> Rounds | None:
        return self.way.rounds

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return self.way.warm_ups

    def check(self) -> None:
        self.way.check()

    def compute(self, start: int, stop: int) -> "pa.Table":
        return self.way.compute(start, stop)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> CountResult:
        found: dict[str, Any] = {"q": self.q, "l": self.l, "method": self.method}
        if self.max_length is not None:
            found["max_length"] = self.max_length
        return cast(CountResult, found | dict(self.way.finish(done, tables)))


@lru_cache(maxsize=16)
def _way_of(job: Count, revision: int) -> Job:
    """The one place that chooses. Two jobs that differ in their revision are equal."""
    size, method, limit = job.size, str(job.method), job.max_length
    if limit is None and (size.has_closed_form or method != "gluing"):
        return count_all.Exactly(size, method)
    goal = job.seed or 0, job.relative_error, job.trials
    if limit is None:
        return count_all.ByGluings(size, *goal, pilot=job.pilot or PILOT)
    if method in count_within.EXACT:
        return count_within.EXACT[method](size, limit)
    return count_within.ESTIMATED[method](size, limit, *goal, revision)
