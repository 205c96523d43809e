"""`count`: the number of feasible orders, exactly where that is possible, or else by gluings."""

import logging
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NotRequired, cast

from jobs.fields import GOAL, IF_SET, MAX_SEED, PYTHON_ONLY, settle, settle_whole
from jobs.job import Cost, RunResult
from jobs.kinds import count_within
from jobs.rounds import Rounds, checked_error
from jobs.sized import SizedJob
from rmcore.counting import shares
from rmcore.counting.chambers import Chambers
from rmcore.counting.exact import ClosedForm, Enumeration, Method, exact_summary
from rmcore.counting.shares import MOST_TRIALS, PILOT, share_summary, trial_seconds, trials_for
from rmcore.errors import InputError, one_of, whole
from rmcore.gluings import MOST_GRAMS
from rmcore.orders.balance import balance_of, dimensions, plain_dimensions
from rmcore.orders.grams import DIGITS, MAX_GRAMS, Size
from rmcore.orders.models import refuse_model
from rmcore.shown import duration

if TYPE_CHECKING:
    import pyarrow as pa

_EXACT: dict[str, type[Method]] = {"enumerate": Enumeration, "chambers": Chambers}
_LOG10_MOST_HOURS = 6
_DEFAULT_ERROR = 0.01
_MOST_ENUMERATED = 12  # edges of a model, by default: 12! orders take about a core-minute


def _log10_hours(size: Size, method: str) -> float:
    return _EXACT[method](size).log10_seconds - math.log10(3600)


def _default_method(size: Size) -> str:
    if size.has_closed_form:
        return "enumerate"
    if not size.is_plain:
        return "enumerate" if dimensions(size).edges <= _MOST_ENUMERATED else "gluing"
    names = list(_EXACT) if size.l == 2 else ["enumerate"]
    fastest = min(names, key=lambda name: _log10_hours(size, name))
    return fastest if _log10_hours(size, fastest) <= _LOG10_MOST_HOURS else "gluing"


def _refuse_past_the_limit(q: int, l: int) -> None:
    """A size past the limit on grams is refused with what it would cost."""
    q = whole("the alphabet size q", q, 2, len(DIGITS))
    l = whole("the window l", l, 1)
    if q > 2 and l <= 40 and q**l > MAX_GRAMS:
        hours = (
            trials_for(PILOT // 2, _DEFAULT_ERROR) * trial_seconds(plain_dimensions(q, l)) / 3600
        )
        raise InputError(
            f"({q},{l}) has {q}^{l} grams, and the limit is {MAX_GRAMS}; counting it to 1% would "
            f"take about {hours:.2g} core-hours. `rankmod bounds` answers at once."
        )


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

    method: str | None = None
    seed: int | None = field(default=None, metadata=IF_SET)
    relative_error: float | None = field(default=None, metadata=GOAL | IF_SET)
    trials: int | None = field(default=None, metadata=GOAL | IF_SET)
    pilot: int | None = field(default=None, kw_only=True, metadata=IF_SET | PYTHON_ONLY)
    max_length: int | None = field(default=None, kw_only=True, metadata=IF_SET)

    def __post_init__(self) -> None:
        _refuse_past_the_limit(self.q, self.l)
        super().__post_init__()
        if self.max_length is None:
            self._settle_unlimited()
            return
        limit = whole("the limit on length", self.max_length, 0, 2**48)
        method = count_within.method_for(self.size, limit, self.method)
        settle(self, max_length=limit, method=method, pilot=None)
        self._settle_goal(count_within.DEFAULT_ERROR, is_exact=method in count_within.EXACT)

    def _settle_goal(self, default_error: float, is_exact: bool) -> None:
        error = default_error if self.relative_error is None else self.relative_error
        settle(self, relative_error=checked_error(error))
        settle(self, seed=whole("seed", 0 if self.seed is None else self.seed, 0, MAX_SEED))
        if self.trials is not None:
            settle_whole(self, trials=(1, MOST_TRIALS))
            settle(self, relative_error=None)
        if is_exact:
            settle(self, seed=None, relative_error=None, trials=None)

    def _settle_unlimited(self) -> None:
        size = self.size
        method = _default_method(size) if self.method is None else self.method
        one_of("the method", method, [*_EXACT, "gluing"])
        settle(self, method=method)
        self._settle_goal(_DEFAULT_ERROR, is_exact=self.exact_method is not None)
        if self.exact_method or size.is_plain:
            settle(self, pilot=None)
        elif len(size.ranked) > MOST_GRAMS and not dimensions(size).is_balanced:
            raise InputError(
                f"{size} is unbalanced, and gluings count such a model only up to {MOST_GRAMS} "
                f"ranked grams; it has {len(size.ranked):,}. `rankmod bounds` answers at once."
            )
        else:
            pilot = shares.pilot_for(size) if self.pilot is None else self.pilot
            settle(self, pilot=whole("pilot", pilot, PILOT, MOST_TRIALS))
        if method == "chambers":
            refuse_model(size, "the method chambers", f"--method {_default_method(size)} does")
        if not size.has_closed_form:
            self._refuse_if_costly(size, method)

    def _refuse_if_costly(self, size: Size, method: str) -> None:
        instead = f"--method {_default_method(size)} can do it"
        if method == "chambers" and size.l != 2:
            raise InputError(f"the method chambers needs l = 2; at {size}, {instead}")
        if method == "gluing":
            hours = math.log10(self._expected_units * self.cost.seconds / 3600)
            instead = "ask for a larger error, or fewer trials"
        else:
            hours = _log10_hours(size, method)
        if hours > _LOG10_MOST_HOURS:
            raise InputError(
                f"counting {size} by the method {method} would take about 1e{hours:.0f} "
                f"core-hours, and the limit is 1e{_LOG10_MOST_HOURS}; {instead}"
            )

    @property
    def within(self) -> count_within.Within | None:
        """With a limit on length, the job that does this one's work."""
        if self.max_length is None:
            return None
        if exact := count_within.EXACT.get(str(self.method)):
            return exact(self.size, self.max_length)
        goal = self.seed or 0, self.relative_error, self.trials
        return count_within.ESTIMATED[str(self.method)](self.size, self.max_length, *goal)

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return self.within.warm_ups if self.within else super().warm_ups

    def check(self) -> None:
        """Where few gluings pass, say what the count will cost."""
        if self.within:
            self.within.check()
        if self._pilot == PILOT:
            return
        passed, trials = shares.probe(self.size)
        about = "about" if passed else "at least"
        seconds = self._expected_units * self.cost.seconds
        logging.getLogger("rankmod").warning(
            f"Few gluings pass at {self.size}: {passed:,} of {trials:,} in a probe. The count will "
            f"cost {about} {self._expected_units:,} trials, and roughly {duration(seconds)} "
            "on one core."
        )

    @property
    def _pilot(self) -> int:
        return self.pilot or PILOT

    @property
    def _expected_units(self) -> int:
        return self._units_after(PILOT // 2 if self._pilot == PILOT else shares.PILOT_HITS)

    @cached_property
    def exact_method(self) -> Method | None:
        if self.size.has_closed_form:
            return ClosedForm(self.size)
        return None if self.method == "gluing" else _EXACT[str(self.method)](self.size)

    @property
    def units(self) -> int:
        if self.within:
            return self.within.units
        return (
            self.exact_method.units
            if self.exact_method
            else self._pilot + (self.trials or MOST_TRIALS)
        )

    @property
    def rounds(self) -> Rounds | None:
        """The pilot, and then as many trials as its share of sound gluings calls for."""
        if self.within:
            return self.within.rounds
        if self.relative_error is None:
            return None
        return Rounds(
            first=self._pilot,
            expected=self._expected_units,
            wanted=lambda done, result: self._units_after(result["pilot_sound"]),
            fixed_budget="give --trials N",
        )

    def _units_after(self, pilot_sound: int) -> int:
        error = self.relative_error
        return self._pilot + trials_for(pilot_sound, error, self._pilot) if error else self.units

    @property
    def cost(self) -> Cost:
        if self.within:
            return self.within.cost
        if not self.exact_method:
            return Cost(
                trial_seconds(dimensions(self.size)), workspace=8 * self.size.grams**2 / self.q
            )
        seconds = 10**self.exact_method.log10_seconds / self.units
        if isinstance(self.exact_method, Chambers):
            return Cost(seconds, disk=30, memory=2, workspace=32 * 2**self.exact_method.edges)
        return Cost(seconds, disk=0.04, memory=2, needs_workers=not self.size.has_closed_form)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.io.arrow import table_of

        if self.within:
            return self.within.compute(start, stop)
        if self.exact_method:
            return table_of(self.exact_method.rows(start, stop))

        from rmcore.gluings.trials import count_sound

        pilot = range(start, min(stop, self._pilot))
        later = range(max(start, self._pilot), stop)
        rows = []
        for trials in filter(None, (pilot, later)):  # the pilot has its own rows
            sound = count_sound(self.size, self.seed or 0, trials.start, trials.stop)
            rows.append({"start": trials.start, "tested": len(trials), "sound": sound})
        return table_of(rows)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> CountResult:
        found: dict[str, Any] = {"q": self.q, "l": self.l, "method": self.method}
        if self.within:
            found["max_length"] = self.max_length
            return cast(CountResult, found | dict(self.within.finish(done, tables)))
        rows = (row for table in tables for row in table.to_pylist())
        if self.exact_method:
            loop_free, working = self.exact_method.total(rows)
            found |= exact_summary(self.size, loop_free * dimensions(self.size).placings)
            if not self.size.is_plain and (tied := balance_of(self.size).tied):
                found["tied"] = list(map(self.size.spell, tied))
            return cast(CountResult, found | {"loop_free_count": str(loop_free), **working})
        pilot_sound = sound = 0
        for row in rows:
            if row["start"] < self._pilot:
                pilot_sound += row["sound"]
            else:
                sound += row["sound"]
        found |= {"exact": False, "count": None}
        found |= share_summary(self.size, sound, done - self._pilot)
        return cast(CountResult, found | {"pilot_trials": self._pilot, "pilot_sound": pilot_sound})
