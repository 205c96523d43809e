"""`sample`: uniform random orders, and the feasible fraction."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from jobs.fields import GOAL, MAX_SEED, settle, settle_whole
from jobs.job import Cost, RunResult
from jobs.rounds import Rounds, checked_error, next_round
from jobs.sized import SizedJob
from rmcore.counting.intervals import binomial_summary
from rmcore.errors import InputError, one_of
from rmcore.feasibility.planning import SOLVERS, verdict_seconds

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.compiled.arrays import Array
    from rmcore.feasibility.graph import Graph
    from rmcore.feasibility.route import Route

KEEP = ("counts", "feasible", "all")
MAX_SAMPLES = 10**15
_BUDGET = 10**10  # samples; a few core-minutes at (4,2)
_BATCH_GRAMS = 1 << 18  # a kernel call is a few milliseconds, and its orders stay in cache


class SampleResult(RunResult):
    """What a `sample` run returns, beside the keys of `RunResult`.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        tested: The orders drawn and decided.
        feasible: Those that some string has.
        fraction: Their share, or None if there was none.
        ci_low: The lower end of its 95% Clopper-Pearson interval.
        ci_high: The upper end.
        relative_error: The interval's half-width over `fraction`.
        stopped_by: "relative_error" or "samples".
    """

    q: int
    l: int
    tested: int
    feasible: int
    fraction: float | None
    ci_low: float
    ci_high: float
    relative_error: float | None
    stopped_by: str


@dataclass(frozen=True)
class Sample(SizedJob):
    """Estimate the feasible fraction from uniform random orders.

    Its result is a `SampleResult`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        samples: How many orders to draw, such as 1e9. Raising it extends a run.
        seed: The same seed gives the same answer.
        keep: The rows to store: "counts", "feasible" or "all".
        solver: "kernel", or "highs" for the slow reference.
        relative_error: Stop when the interval's half-width over the estimate is this. `samples` is
            then the budget, 1e10 by default.
        forbid: Words that no string may hold, such as "SSS,WWW". They may use IUPAC codes.
        fold: Count each gram together with its mirror, as reads from both strands do.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "sample"
    unit: ClassVar[str] = "samples"

    samples: int | None = field(default=None, metadata=GOAL)
    seed: int = 0
    keep: str = "counts"
    solver: str = "kernel"
    relative_error: float | None = field(default=None, metadata=GOAL)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.samples is None and self.relative_error is None:
            raise InputError("say how far to go, with --samples or --relative-error")
        settle(self, samples=self.units)
        settle_whole(self, samples=(1, MAX_SAMPLES), seed=(0, MAX_SEED))
        one_of("keep", self.keep, KEEP)
        one_of("the solver", self.solver, SOLVERS)
        if self.relative_error is not None:
            settle(self, relative_error=checked_error(self.relative_error))

    @property
    def units(self) -> int:
        return _BUDGET if self.samples is None else self.samples

    @property
    def rounds(self) -> Rounds | None:
        target = self.relative_error
        if target is None:
            return None
        return Rounds(
            first=10_000,
            expected=self.units,
            wanted=lambda done, result: next_round(done, result["relative_error"] or 10.0, target),
            fixed_budget="give --samples N, and drop --relative-error",
            condense=_hits_alone,
        )

    @property
    def cost(self) -> Cost:
        seconds = verdict_seconds(self.size, self.solver)
        grams = self.size.grams
        if self.keep == "counts":
            return Cost(seconds)
        may_keep_all = self.keep == "all" or self.l == 1 or not self.size.is_plain
        kept = 1.0 if may_keep_all else 0.1  # otherwise at most about a tenth are feasible
        return Cost(
            (12 if self.keep == "all" else 4) * seconds,
            disk=kept * (1.2 * grams + 4),
            memory=kept * (12 * grams + 32),
        )

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        """The simplex takes longest to compile, so it gets a worker to itself."""
        return [self._warm_the_simplex, self._warm_drawing_and_screen]

    def _route(self) -> tuple["Route", "Graph", "Array"]:
        """For one order, with the arguments to follow it."""
        import numpy as np

        from rmcore.feasibility.route import route_for
        from rmcore.feasibility.terms import terms_of

        terms = terms_of(self.size)
        orders = terms.completed(np.arange(len(self.size.ranked), dtype=np.uint16)[None])
        return route_for(terms.graph, orders, self.solver), terms.graph, orders

    def _warm_the_simplex(self) -> None:
        from rmcore.feasibility.exact.plain_screen import screen_rows_in_numpy
        from rmcore.feasibility.route import follow

        (_, *solvers), graph, orders = self._route()
        follow((screen_rows_in_numpy, *solvers), graph, orders, proofs=False)

    def _warm_drawing_and_screen(self) -> None:
        from rmcore.feasibility.route import follow

        next(self._candidates(0, 1))
        (screen, *_), graph, orders = self._route()
        follow((screen,), graph, orders, proofs=False)

    def _candidates(self, start: int, stop: int) -> Iterator[tuple["Array", "Array"]]:
        """The numbers of the samples to decide, and their orders as places in `ranked`."""
        import numpy as np

        from rmcore.compiled import stream
        from rmcore.feasibility.kernel import sieve

        family = stream.key("sample", self.seed)
        grams = len(self.size.ranked)
        sifting = self.solver == "kernel" and self.keep != "all" and sieve.suits(self.size)
        batch = _BATCH_GRAMS // grams * (16 if sifting else 1)
        for first in range(start, stop, batch):
            last = min(first + batch, stop)
            if sifting:
                yield sieve.survivors(self.size, family, first, last)
            else:
                orders = stream.random_orders(family, first, last - first, grams)
                yield np.arange(first, last), orders

    def compute(self, start: int, stop: int) -> "pa.Table":
        import numpy as np
        import pyarrow as pa

        from rmcore.feasibility.route import decide_on
        from rmcore.feasibility.terms import terms_of
        from rmcore.feasibility.verdict_table import verdict_table
        from rmcore.io.arrow import table_of

        terms = terms_of(self.size)
        keeps = self.keep != "counts"
        tables = []
        hits = 0
        for numbers, orders in self._candidates(start, stop):
            verdicts = decide_on(terms.graph, terms.completed(orders), self.solver, keeps, terms)
            hits += int(np.count_nonzero(verdicts.feasible))
            if keeps:
                grams = terms.grams(orders)
                tables.append(verdict_table(numbers, grams, verdicts, self.keep == "all"))
        if tables:
            return pa.concat_tables(tables)
        return table_of([{"start": start, "tested": stop - start, "feasible": hits}])

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> SampleResult:
        hits = sum(map(_hits, tables))
        found = binomial_summary(hits, done)
        reached = hits and found["relative_error"] <= (self.relative_error or 0)
        return SampleResult(
            q=self.q,
            l=self.l,
            tested=done,
            feasible=hits,
            fraction=found["fraction"],
            ci_low=found["ci_low"],
            ci_high=found["ci_high"],
            relative_error=found["relative_error"],
            stopped_by="relative_error" if reached else "samples",
        )


def _hits(table: "pa.Table") -> int:
    """The column holds a count, or else a flag for each order."""
    import numpy as np

    return int(np.asarray(table["feasible"]).sum())


def _hits_alone(table: "pa.Table") -> "pa.Table":
    from rmcore.io.arrow import table_of

    return table_of([{"feasible": _hits(table)}])
