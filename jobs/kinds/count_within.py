"""`count --max-length`: the orders that fit in so many letters. `Count` hands its work to these."""

import logging
import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any

from jobs.job import Cost, Job, Result
from jobs.kinds.lengths import Lengths
from jobs.rounds import Rounds, next_round
from rmcore.counting import shares
from rmcore.counting.exact import exact_summary
from rmcore.counting.splitting.replicas import FEWEST
from rmcore.counting.within import curves, planning
from rmcore.errors import InputError, one_of
from rmcore.feasibility.planning import BLOCKS, MOST_LISTED, census_blocks
from rmcore.gluings import MOST_GRAMS
from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Size
from rmcore.orders.models import tie_in

if TYPE_CHECKING:
    import pyarrow as pa

DEFAULT_ERROR = 0.2  # the interval is then under 0.6 bits wide
CLOSED_FORM = "closed form"


@dataclass(frozen=True)
class Within(Job):
    size: Size
    limit: int

    def _exact_result(self, curve: list[tuple[int, int]]) -> Result:
        summaries = [{"letters": letters} | exact_summary(self.size, n) for letters, n in curve]
        return exact_summary(self.size, curve[-1][1]) | {"curve": _curve(summaries), "unproved": 0}


def _curve(summaries: Iterable[Result]) -> list[Result]:
    return [{key: one[key] for key in ("letters", *curves.CURVE_KEYS)} for one in summaries]


class _NoneOrAll(Within):
    units = 1
    cost = Cost(1e-3, needs_workers=False, compiles=False)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.io.arrow import table_of

        return table_of([{"least_length": planning.least_length(self.size)}])

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> Result:
        (_,) = tables
        count = 0 if _has_none(self.size, self.limit) else math.factorial(len(self.size.ranked))
        return self._exact_result([(self.limit, count)])


class _FromCensus(Within):
    """That at (4,2) comes with the package, and any other is the job `lengths`."""

    @property
    def _census(self) -> Lengths | None:
        size = self.size
        is_shipped = BLOCKS.get(size, 1) > 1
        return None if is_shipped else Lengths(size.q, size.l, forbid=size.forbid, fold=size.fold)

    @property
    def units(self) -> int:
        return self._census.units if self._census else 1

    @property
    def cost(self) -> Cost:
        shipped = Cost(0.1, disk=2e6, needs_workers=False, compiles=False)
        return self._census.cost if self._census else shipped

    def compute(self, start: int, stop: int) -> "pa.Table":
        import pyarrow as pa

        from rmcore.feasibility.lengths.census.census_table import COLUMNS, load_shipped
        from rmcore.io.arrow import flat_column

        if self._census:
            return self._census.compute(start, stop)
        return pa.table([flat_column(load_shipped()[name]) for name in COLUMNS], COLUMNS)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> Result:
        histogram = Counter[int]()
        for table in tables:
            columns = (table[name].to_pylist() for name in ("shortest_length", "orders"))
            for length, orders in zip(*columns, strict=True):
                histogram[length] += orders
        return self._exact_result(curves.exact_curve(histogram or {0: 0}, self.limit))


@dataclass(frozen=True)
class ByReplicas(Within):
    seed: int
    error: float | None
    replicas: int | None
    count_revision: int

    @property
    def searches(self) -> int:
        """The revision of those for a shortest profile."""
        return {1: 2, 2: 3}[self.count_revision]

    @abstractmethod
    def _rows(self, replica: int) -> list[dict[str, Any]]: ...

    @abstractmethod
    def _points(self, rows: list[dict[str, Any]]) -> list[curves.Point]: ...

    @property
    def units(self) -> int:
        """By default, at most a core-hour's worth."""
        return self.replicas or max(FEWEST, int(3600 / self.cost.seconds))

    @property
    def rounds(self) -> Rounds | None:
        if self.replicas:
            return None
        expected = min(self.units, max(FEWEST, math.ceil(2 / (self.error or 1) ** 2)))
        return Rounds(
            first=FEWEST, expected=expected, wanted=self._wanted, fixed_budget="give --trials N"
        )

    def _wanted(self, done: int, result: Result) -> int:
        if result["is_lower_estimate"] or result["log2_count"] is None:
            return done
        return next_round(done, result["relative_error"], self.error or 1)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.io.arrow import table_of

        replicas = range(start, stop)
        return table_of([{"replica": one} | row for one in replicas for row in self._rows(one)])

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> Result:
        rows = [row for table in tables for row in table.to_pylist()]
        points = self._points(rows)
        summaries = [one.summary(self.size) for one in points]
        if self.count_revision > 1:
            summaries = [curves.capped(self.size, summary) for summary in summaries]
        both = zip(points, summaries, strict=True)
        curve = _curve({"letters": point.letters} | summary for point, summary in both)
        unproved = sum(row["unproved"] for row in rows)
        found = {"exact": False, "count": None} | summaries[-1]
        return found | {"curve": curve, "unproved": unproved}


class _ByWalk(ByReplicas):
    @property
    def cost(self) -> Cost:
        walks = planning.walks_for(self.size)
        seconds = 0.02 + walks * 2e-8 * len(self.size.ranked)
        return Cost(seconds, disk=40, memory=100, workspace=8 * walks)

    def _rows(self, replica: int) -> list[dict[str, Any]]:
        from rmcore.counting.within.by_walking import walk_replica

        walks = planning.walks_for(self.size)
        walked = walk_replica(self.size, self.limit, self.seed, replica, walks, self.searches)
        return [walked._asdict()]

    def _points(self, rows: list[dict[str, Any]]) -> list[curves.Point]:
        return [curves.walked_point(self.size, self.limit, rows)]


class _BySplitting(ByReplicas):
    @property
    def cost(self) -> Cost:
        return Cost(planning.splitting_seconds(self.size, self.limit), disk=400, memory=1e4)

    def check(self) -> None:
        if cost := shares.cost_of_draws(self.size, FEWEST * planning.effort_for(self.size).chains):
            logging.getLogger("rankmod").warning(cost)

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return [lambda: _BySplitting(Size(3, 2), 40, 0, None, 1, self.count_revision).compute(0, 1)]

    def _rows(self, replica: int) -> list[dict[str, Any]]:
        from rmcore.counting.within.by_splitting import descend, levels_for
        from rmcore.gluings.trials import count_sound

        trials = shares.pilot_for(self.size)
        first = replica * trials
        sound = count_sound(self.size, f"within/{self.seed}", first, first + trials)
        limits = levels_for(self.size, self.limit)
        levels = descend(self.size, limits, self.seed, replica, self.searches)
        return [{"trials": trials, "sound": sound} | level._asdict() for level in levels]

    def _points(self, rows: list[dict[str, Any]]) -> list[curves.Point]:
        replicas = [list(own) for _, own in groupby(rows, lambda row: row["replica"])]
        return curves.split_points(self.size, replicas)


EXACT: dict[str, type[Within]] = {CLOSED_FORM: _NoneOrAll, "census": _FromCensus}
ESTIMATED: dict[str, type[ByReplicas]] = {"walk": _ByWalk, "splitting": _BySplitting}


def _has_none(size: Size, limit: int) -> bool:
    if limit < planning.least_length(size):
        return True
    return size.has_closed_form and (size.l > 1 if size.is_plain else bool(tie_in(size)))


def method_for(size: Size, limit: int, asked: str | None) -> str:
    """The best method, or the one that was asked for if it can work."""
    if asked is not None:
        one_of("with a limit on length, the method", asked, [*ESTIMATED, *EXACT])
    if _has_none(size, limit) or not (dimensions(size).edges or size.fold):
        return CLOSED_FORM
    has_census = census_blocks(size) is not None
    can_estimate = len(size.ranked) <= MOST_GRAMS and dimensions(size).edges > 0
    can_walk = can_estimate and planning.can_walk(size)
    is_near = planning.is_near_the_least(size, limit)
    method = asked or ("census" if has_census else "walk" if can_walk and is_near else "splitting")
    needs = {
        CLOSED_FORM: (False, "a limit that no order meets, or that all do"),
        "census": (has_census, f"(4,2), or up to {MOST_LISTED} ranked grams"),
        "splitting": (can_estimate, f"up to {MOST_GRAMS} ranked grams, not all of them loops"),
        "walk": (
            can_walk and limit <= planning.least_length(size) + 10 * len(size.ranked),
            f"up to {planning.MOST_WALKED} ranked grams, none its own mirror, and a limit within "
            "ten letters a gram of the least",
        ),
    }
    is_met, need = needs[method]
    if not is_met:
        raise InputError(
            f"the method {method} cannot count {size} within {limit:,}: it needs {need}"
        )
    return method
