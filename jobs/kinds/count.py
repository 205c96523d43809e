"""`count`: the number of feasible orders, exactly where that is possible, or else by gluings."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from jobs.job import MAX_SEED, Cost, Job, Result, Row, checked_error
from jobs.reports import wording
from rmcore.counting.chambers import Chambers
from rmcore.counting.exact import Enumeration, Evident, Method, exact_summary
from rmcore.counting.shares import MOST_TRIALS, PILOT, share_summary, trial_seconds, trials_for
from rmcore.errors import InputError, RankmodError, one_of, whole
from rmcore.orders.grams import DIGITS, MAX_GRAMS, Size

if TYPE_CHECKING:
    import pyarrow as pa

_EXACT: dict[str, type[Method]] = {"enumerate": Enumeration, "chambers": Chambers}
_LOG10_MOST_HOURS = 6
_DEFAULT_ERROR = 0.01


def _log10_hours(size: Size, method: str) -> float:
    return _EXACT[method](size).log10_seconds - math.log10(3600)


def _default_method(size: Size) -> str:
    if size.has_closed_form:
        return "enumerate"
    names = list(_EXACT) if size.l == 2 else ["enumerate"]
    fastest = min(names, key=lambda name: _log10_hours(size, name))
    return fastest if _log10_hours(size, fastest) <= _LOG10_MOST_HOURS else "gluing"


def _checked_size(q: int, l: int) -> Size:
    """A size past the limit on grams is refused with what it would cost."""
    q, l = whole("the alphabet size q", q, 2, len(DIGITS)), whole("the window l", l, 1)
    if q > 2 and l <= 40 and q**l > MAX_GRAMS:
        hours = trials_for(PILOT // 2, _DEFAULT_ERROR) * trial_seconds(q, l) / 3600
        raise InputError(
            f"({q},{l}) has {q}^{l} grams, and the limit is {MAX_GRAMS}; counting it to 1% would "
            f"take about {hours:.2g} core-hours. `rankmod bounds` answers at once."
        )
    return Size(q, l)


def exact_row(results: list[Result]) -> Row:
    """The report's row for the exact counts of one size, which must agree."""
    counts = {int(one["count" if "count" in one else "feasible"]) for one in results}
    size = Size(results[0]["q"], results[0]["l"])
    if len(counts) > 1:
        raise RankmodError(f"the runs disagree about {size}: {sorted(counts)}; verify each")
    work = ", ".join(sorted({one.get("method", "build") for one in results}))
    ends = dict.fromkeys(("log2_count_low", "log2_count_high"))
    return exact_summary(size, counts.pop()) | ends | {"method": "exact", "work": work}


@dataclass(frozen=True)
class Count(Job):
    """Count the feasible orders: exactly, or else with an interval.

    The result has `exact`, `count` (None unless exact), `fraction`, `log2_count`, `log2_count_low`
    and `log2_count_high`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        method: "enumerate", "chambers" or "gluing". By default, an exact one if it is in reach.
        seed: For gluings, 0 by default. The same seed gives the same answer.
        relative_error: For gluings, the interval's half-width over the estimate; 0.01 by default.
        trials: For gluings, do this many, as a job array needs.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "count"
    unit: ClassVar[str] = "units"
    goal_fields: ClassVar[tuple[str, ...]] = ("relative_error", "trials")
    optional_fields: ClassVar[tuple[str, ...]] = ("seed", "relative_error", "trials")
    fixed_budget: ClassVar[str] = "give --trials N"
    report_table: ClassVar[str] = "counts"
    amount: ClassVar[str] = "trials"

    q: int
    l: int
    method: str | None = None
    seed: int | None = None
    relative_error: float | None = None
    trials: int | None = None

    def __post_init__(self) -> None:
        size = _checked_size(self.q, self.l)
        method = _default_method(size) if self.method is None else self.method
        one_of("the method", method, [*_EXACT, "gluing"])
        error = _DEFAULT_ERROR if self.relative_error is None else self.relative_error
        self._set(q=size.q, l=size.l, method=method, relative_error=checked_error(error))
        self._set(seed=whole("seed", self.seed or 0, 0, MAX_SEED))
        if self.trials is not None:
            self._whole(trials=(1, MOST_TRIALS))
            self._set(relative_error=None)
        if self._exact:
            self._set(seed=None, relative_error=None, trials=None)
        if not size.has_closed_form:
            self._refuse_if_costly(size, method)

    def _refuse_if_costly(self, size: Size, method: str) -> None:
        instead = f"--method {_default_method(size)} can do it"
        if method == "chambers" and size.l != 2:
            raise InputError(f"the method chambers needs l = 2; at {size}, {instead}")
        if method == "gluing":
            hours = math.log10(self.expected_units * self.cost.seconds / 3600)
            instead = "ask for a larger error, or fewer trials"
        else:
            hours = _log10_hours(size, method)
        if hours > _LOG10_MOST_HOURS:
            raise InputError(
                f"counting {size} by the method {method} would take about 1e{hours:.0f} "
                f"core-hours, and the limit is 1e{_LOG10_MOST_HOURS}; {instead}"
            )

    @property
    def size(self) -> Size:
        return Size(self.q, self.l)

    @cached_property
    def _exact(self) -> Method | None:
        if self.size.has_closed_form:
            return Evident(self.size)
        return None if self.method == "gluing" else _EXACT[str(self.method)](self.size)

    @property
    def needs_workers(self) -> bool:
        return not self.size.has_closed_form

    @property
    def units(self) -> int:
        return self._exact.units if self._exact else PILOT + (self.trials or MOST_TRIALS)

    @property
    def first_units(self) -> int:
        return PILOT if self.relative_error else self.units

    @property
    def expected_units(self) -> int:
        return self._units_after(PILOT // 2)

    def wanted_units(self, done: int, result: Result) -> int:
        return min(self.units, self._units_after(result.get("pilot_sound", 0)))

    def _units_after(self, pilot_sound: int) -> int:
        error = self.relative_error
        return PILOT + trials_for(pilot_sound, error) if error else self.units

    @property
    def cost(self) -> Cost:
        if not self._exact:
            return Cost(trial_seconds(self.q, self.l), workspace=8 * self.size.grams**2 / self.q)
        seconds = 10**self._exact.log10_seconds / self.units
        if isinstance(self._exact, Chambers):
            return Cost(seconds, disk=30, memory=2, workspace=32 * 2**self._exact.edges)
        return Cost(seconds, disk=0.04, memory=2)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.io.columns import table_of

        if self._exact:
            return table_of(self._exact.rows(start, stop))

        from rmcore.gluings.trials import count_sound

        spans = (start, min(stop, PILOT)), (max(start, PILOT), stop)  # the pilot has its own rows
        seed = self.seed or 0
        return table_of(
            [
                {"start": a, "tested": b - a, "sound": count_sound(self.size, seed, a, b)}
                for a, b in spans
                if a < b
            ]
        )

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
        rows = (row for table in tables for row in table.to_pylist())
        found: Result = {"q": self.q, "l": self.l, "method": self.method}
        if self._exact:
            loop_free, working = self._exact.total(rows)
            found |= exact_summary(self.size, loop_free * math.perm(self.size.grams, self.q))
            return found | {"loop_free_count": str(loop_free), **working}, {}
        sound = Counter[bool]()
        for row in rows:
            sound[row["start"] < PILOT] += row["sound"]
        found |= {"exact": False, "count": None}
        found |= share_summary(self.size, sound[False], done - PILOT)
        return found | {"pilot_trials": PILOT, "pilot_sound": sound[True]}, {}

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        if isinstance(self._exact, Chambers | Evident):
            return
        for place, row in enumerate(table.to_pylist()):
            if row["start"] != start:
                yield f"row {place}: it counts other units than the plan gives it"
            start += row["tested"]
            if self._exact and int.from_bytes(row["bitmap"]).bit_count() != row["feasible"]:
                yield f"row {place}: its count differs from its bitmap"
            if not 0 <= row.get("sound", 0) <= row["tested"]:
                yield f"row {place}: it has more sound gluings than trials"
        if start != stop:
            yield "it counts other units than the plan gives it"

    def describe(self, result: Result, run: str) -> str:
        if self._exact:
            lines = [f"F{self.size} = {int(result['count']):,}, exactly"]
            lines.append(f"Feasible fraction {result['fraction']:.9g}; method: {result['method']}")
            if "spare_prime" in result:
                lines.append(f"The spare prime {result['spare_prime']} agrees.")
            return "\n".join(lines)
        tally = f"{result['sound']:,} of {result['trials']:,} random gluings were sound"
        lines = [f"F{self.size} is estimated, not exact: {tally}"]
        if not result["sound"]:
            bound = wording.fraction(result, "high", ".3g")
            return f"{lines[0]}\nFeasible fraction below {bound} (upper bound of the 95% interval)"
        lines += [wording.bits_line(result, 4), wording.fraction_line(result, ".5g")]
        asked = f", against {self.relative_error:g}" if self.relative_error else ""
        return "\n".join([*lines, f"Relative error {result['relative_error']:.3g}{asked}"])

    @property
    def pool_key(self) -> Hashable:
        return ("exact" if self._exact else "gluing"), self.q, self.l

    def pool(self, results: list[Result]) -> Row:
        if self._exact:
            return exact_row(results)
        sound, trials = (sum(one[key] for one in results) for key in ("sound", "trials"))
        row = share_summary(self.size, sound, trials)
        return row | {"method": "gluing", "work": f"{trials:,} gluings"}
