"""`sample`: uniform random orders, and the feasible fraction."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from jobs.job import MAX_SEED, Cost, Job, Result, Row, checked_error, next_round
from jobs.reports import wording
from rmcore.counting.bounds import count_summary
from rmcore.counting.intervals import binomial_summary
from rmcore.errors import InputError, one_of
from rmcore.feasibility.solvers import SOLVERS, verdict_seconds
from rmcore.orders.grams import Size

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.compiled.arrays import Array

KEEP = ("counts", "feasible", "all")
MAX_SAMPLES = 10**15
_BUDGET = 10**10
_BATCH_GRAMS = 1 << 19  # a kernel call is a few milliseconds, and its orders stay in cache


@dataclass(frozen=True)
class Sample(Job):
    """Estimate the feasible fraction from uniform random orders.

    The result has `tested`, `feasible`, `fraction`, `ci_low` and `ci_high`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        samples: How many orders to draw, such as 1e9. Raising it extends a run.
        seed: The same seed gives the same answer.
        keep: The rows to store: "counts", "feasible" or "all".
        solver: "kernel", or "highs" for the slow reference.
        relative_error: Stop when the interval's half-width over the estimate is this. `samples` is
            then the budget, 1e10 by default.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "sample"
    unit: ClassVar[str] = "samples"
    goal_fields: ClassVar[tuple[str, ...]] = ("samples", "relative_error")
    fixed_budget: ClassVar[str] = "give --samples N, and drop --relative-error"
    report_table: ClassVar[str] = "counts"
    amount: ClassVar[str] = "tested"

    q: int
    l: int
    samples: int | None = None
    seed: int = 0
    keep: str = "counts"
    solver: str = "kernel"
    relative_error: float | None = None

    def __post_init__(self) -> None:
        self._set(q=self.size.q, l=self.size.l)
        if self.samples is None and self.relative_error is None:
            raise InputError("say how far to go, with --samples or --relative-error")
        self._set(samples=self.units)
        self._whole(samples=(1, MAX_SAMPLES), seed=(0, MAX_SEED))
        one_of("keep", self.keep, KEEP)
        one_of("the solver", self.solver, SOLVERS)
        if self.relative_error is not None:
            self._set(relative_error=checked_error(self.relative_error))

    @property
    def size(self) -> Size:
        return Size(self.q, self.l)

    @property
    def units(self) -> int:
        return _BUDGET if self.samples is None else self.samples

    @property
    def first_units(self) -> int:
        return min(self.units, 10_000) if self.relative_error else self.units

    def wanted_units(self, done: int, result: Result) -> int:
        if self.relative_error is None:
            return done
        error = result["relative_error"] or 10.0
        return min(self.units, next_round(done, error, self.relative_error))

    @property
    def cost(self) -> Cost:
        seconds, grams = verdict_seconds(self.size, self.solver), self.size.grams
        if self.keep == "counts":
            return Cost(seconds)
        kept = 1.0 if self.keep == "all" or self.l == 1 else 0.1  # at most about a tenth
        return Cost(
            (12 if self.keep == "all" else 4) * seconds,
            disk=kept * (1.2 * grams + 4),
            memory=kept * (12 * grams + 32),
        )

    def _candidates(self, start: int, stop: int) -> Iterator[tuple["Array", "Array"]]:
        """The numbers and orders of the samples to decide, in batches."""
        import numpy as np

        from rmcore.compiled import stream
        from rmcore.feasibility.kernel import sieve

        family, grams = stream.key("sample", self.seed), self.size.grams
        sifting = self.solver == "kernel" and self.keep != "all" and sieve.suits(self.size)
        batch = _BATCH_GRAMS // grams * (16 if sifting else 1)
        for first in range(start, stop, batch):
            last = min(first + batch, stop)
            if sifting:
                yield sieve.survivors(self.size, family, first, last)
            else:
                yield (
                    np.arange(first, last),
                    stream.random_orders(family, first, last - first, grams),
                )

    def compute(self, start: int, stop: int) -> "pa.Table":
        import numpy as np
        import pyarrow as pa

        from rmcore.feasibility.checks.verdict_table import verdict_table
        from rmcore.feasibility.graph import de_bruijn
        from rmcore.feasibility.verdicts import decide_on
        from rmcore.io.columns import table_of

        graph, tables, hits = de_bruijn(self.size), [], 0
        for numbers, orders in self._candidates(start, stop):
            verdicts = decide_on(graph, orders, self.solver, proofs=self.keep != "counts")
            hits += int(np.count_nonzero(verdicts.feasible))
            if self.keep != "counts":
                tables.append(verdict_table(numbers, orders, verdicts, self.keep == "all"))
        if tables:
            return pa.concat_tables(tables)
        return table_of([{"start": start, "tested": stop - start, "feasible": hits}])

    def condense(self, table: "pa.Table") -> "pa.Table":
        import numpy as np

        from rmcore.io.columns import table_of

        return table_of([{"feasible": int(np.asarray(table["feasible"]).sum())}])

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
        import numpy as np

        hits = sum(int(np.asarray(table["feasible"]).sum()) for table in tables)
        found = binomial_summary(hits, done)
        reached = hits and found["relative_error"] <= (self.relative_error or 0)
        return {
            "q": self.q,
            "l": self.l,
            "tested": done,
            "feasible": hits,
            **found,
            "stopped_by": "relative_error" if reached else "samples",
        }, {}

    @property
    def stores_every_proof(self) -> bool:
        return self.keep == "all"

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        import numpy as np

        from rmcore.audit import sampled_orders
        from rmcore.feasibility.checks.verdict_table import audit_verdicts

        if self.keep == "counts":
            (row,) = table.to_pylist()
            if (row["start"], row["tested"]) != (start, stop - start):
                yield "row 0: it counts other samples than the plan gives it"
            return
        numbers = np.arange(start, stop)
        if self.keep == "feasible":
            numbers = np.unique(np.clip(np.asarray(table["number"]), start, stop - 1))
        orders = sampled_orders(self.size.grams, self.seed, numbers)
        yield from audit_verdicts(self.size, table, numbers, orders)

    def describe(self, result: Result, run: str) -> str:
        stop = wording.stop_line(result)
        if result["feasible"]:
            return f"{wording.tally(result)}\n{wording.fraction_line(result)}{stop}"
        none = f"{result['tested']:,} orders tested, and none was feasible"
        if self.q == 2 and self.l > 1:
            return f"{none}\n{wording.TWO_LETTERS}"
        return (
            f"{none}\nFeasible fraction below {result['ci_high']:.3g} (upper bound of the 95% "
            f"interval){stop}\n`rankmod count` reaches smaller fractions."
        )

    @property
    def pool_key(self) -> Hashable:
        return self.kind, self.q, self.l

    def pool(self, results: list[Result]) -> Row:
        hits, tested = (sum(one[key] for one in results) for key in ("feasible", "tested"))
        found = binomial_summary(hits, tested)
        ends = (found[key] for key in ("fraction", "ci_low", "ci_high"))
        logs = count_summary(self.size, *(math.log2(end) if end else None for end in ends))
        return logs | found | {"method": "sample", "work": f"{tested:,} samples"}
