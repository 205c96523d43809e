"""`count` with no limit on length: exactly, or by gluings. `Count` hands its work to these."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from jobs.job import Cost, Job, Result
from jobs.rounds import Rounds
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

DEFAULT_ERROR = 0.01
_EXACT: dict[str, type[Method]] = {"enumerate": Enumeration, "chambers": Chambers}
_LOG10_MOST_HOURS = 6
_MOST_ENUMERATED = 12  # edges of a model, by default: 12! orders take about a core-minute


@dataclass(frozen=True)
class Exactly(Job):
    size: Size
    name: str  # of the method

    @cached_property
    def method(self) -> Method:
        return (ClosedForm if self.size.has_closed_form else _EXACT[self.name])(self.size)

    @property
    def units(self) -> int:
        return self.method.units

    @property
    def cost(self) -> Cost:
        seconds = 10**self.method.log10_seconds / self.units
        if isinstance(self.method, Chambers):
            return Cost(seconds, disk=30, memory=2, workspace=32 * 2**self.method.edges)
        return Cost(seconds, disk=0.04, memory=2, needs_workers=not self.size.has_closed_form)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.io.arrow import table_of

        return table_of(self.method.rows(start, stop))

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> Result:
        loop_free, working = self.method.total(row for one in tables for row in one.to_pylist())
        found = exact_summary(self.size, loop_free * dimensions(self.size).placings)
        if not self.size.is_plain and (tied := balance_of(self.size).tied):
            found["tied"] = list(map(self.size.spell, tied))
        return found | {"loop_free_count": str(loop_free), **working}


@dataclass(frozen=True)
class ByGluings(Job):
    """A pilot, and then as many trials as its share of sound gluings calls for."""

    size: Size
    seed: int
    error: float | None
    trials: int | None
    pilot: int

    def check(self) -> None:
        """Where few gluings pass, say what the count will cost."""
        if self.pilot == PILOT:
            return
        passed, trials = shares.probe(self.size)
        about = "about" if passed else "at least"
        seconds = self.expected_units * self.cost.seconds
        logging.getLogger("rankmod").warning(
            f"Few gluings pass at {self.size}: {passed:,} of {trials:,} in a probe. The count will "
            f"cost {about} {self.expected_units:,} trials, and roughly {duration(seconds)} "
            "on one core."
        )

    def _units_after(self, pilot_sound: int) -> int:
        if self.error is None:
            return self.units
        return self.pilot + trials_for(pilot_sound, self.error, self.pilot)

    @property
    def expected_units(self) -> int:
        return self._units_after(PILOT // 2 if self.pilot == PILOT else shares.PILOT_HITS)

    @property
    def units(self) -> int:
        return self.pilot + (self.trials or MOST_TRIALS)

    @property
    def rounds(self) -> Rounds | None:
        if self.error is None:
            return None
        return Rounds(
            first=self.pilot,
            expected=self.expected_units,
            wanted=lambda done, result: self._units_after(result["pilot_sound"]),
            fixed_budget="give --trials N",
        )

    @property
    def cost(self) -> Cost:
        workspace = 8 * self.size.grams**2 / self.size.q
        return Cost(trial_seconds(dimensions(self.size)), workspace=workspace)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.gluings.trials import count_sound
        from rmcore.io.arrow import table_of

        pilot = range(start, min(stop, self.pilot))
        later = range(max(start, self.pilot), stop)
        rows = []
        for trials in filter(None, (pilot, later)):  # the pilot has its own rows
            sound = count_sound(self.size, self.seed, trials.start, trials.stop)
            rows.append({"start": trials.start, "tested": len(trials), "sound": sound})
        return table_of(rows)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> Result:
        pilot_sound = sound = 0
        for row in (row for table in tables for row in table.to_pylist()):
            if row["start"] < self.pilot:
                pilot_sound += row["sound"]
            else:
                sound += row["sound"]
        found = {"exact": False, "count": None} | share_summary(self.size, sound, done - self.pilot)
        return found | {"pilot_trials": self.pilot, "pilot_sound": pilot_sound}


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


def refuse_hours(size: Size, method: str, log10_hours: float, instead: str) -> None:
    if log10_hours > _LOG10_MOST_HOURS:
        raise InputError(
            f"counting {size} by the method {method} would take about 1e{log10_hours:.0f} "
            f"core-hours, and the limit is 1e{_LOG10_MOST_HOURS}; {instead}"
        )


def method_for(size: Size, asked: str | None) -> str:
    """The best method, or the one that was asked for if it can work."""
    if asked is None:
        return _default_method(size)
    one_of("the method", asked, [*_EXACT, "gluing"])
    instead = f"--method {_default_method(size)}"
    if asked == "chambers":
        refuse_model(size, "the method chambers", f"{instead} does")
    if asked in _EXACT and not size.has_closed_form:
        if asked == "chambers" and size.l != 2:
            raise InputError(f"the method chambers needs l = 2; at {size}, {instead} can do it")
        refuse_hours(size, asked, _log10_hours(size, asked), f"{instead} can do it")
    return asked


def pilot_in_a_model(size: Size, asked: int | None) -> int:
    if len(size.ranked) > MOST_GRAMS and not dimensions(size).is_balanced:
        raise InputError(
            f"{size} is unbalanced, and gluings count such a model only up to {MOST_GRAMS} "
            f"ranked grams; it has {len(size.ranked):,}. `rankmod bounds` answers at once."
        )
    return whole("pilot", shares.pilot_for(size) if asked is None else asked, PILOT, MOST_TRIALS)


def refuse_past_the_limit(q: int, l: int) -> None:
    """A size past the limit on grams is refused with what it would cost."""
    q = whole("the alphabet size q", q, 2, len(DIGITS))
    l = whole("the window l", l, 1)
    if q > 2 and l <= 40 and q**l > MAX_GRAMS:
        seconds = trials_for(PILOT // 2, DEFAULT_ERROR) * trial_seconds(plain_dimensions(q, l))
        raise InputError(
            f"({q},{l}) has {q}^{l} grams, and the limit is {MAX_GRAMS}; counting it to 1% would "
            f"take about {seconds / 3600:.2g} core-hours. `rankmod bounds` answers at once."
        )
