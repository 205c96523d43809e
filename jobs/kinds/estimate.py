"""`estimate`: the feasible fraction where it is too small to sample."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from jobs.job import MAX_SEED, Cost, Job, Result, Row, checked_error, next_round
from jobs.reports import wording
from rmcore.counting.splitting.replicas import FEWEST, Replicas
from rmcore.errors import InputError
from rmcore.orders.grams import Size

if TYPE_CHECKING:
    import pyarrow as pa

MAX_GRAMS = 1024
_MAX_SURVIVOR_BYTES = 2e9


@dataclass(frozen=True)
class Estimate(Job):
    """Estimate a tiny feasible fraction by multilevel splitting.

    The result has `fraction`, `ci_low`, `ci_high` and `log2_count`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        seed: The same seed gives the same answer.
        relative_error: Stop when the interval's half-width over the estimate is this.
        max_replicas: The budget. By default a core-hour's worth, or 32 if that is more.
        particles: The chains at each level of a replica. The default depends on the size.
        moves: The swaps tried in each chain. The default depends on the size.
        replicas: Do this many, whatever their spread, as a job array needs.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "estimate"
    unit: ClassVar[str] = "replicas"
    goal_fields: ClassVar[tuple[str, ...]] = ("relative_error", "max_replicas", "replicas")
    optional_fields: ClassVar[tuple[str, ...]] = ("replicas",)
    fixed_budget: ClassVar[str] = "give --replicas N"
    report_table: ClassVar[str] = "counts"
    amount: ClassVar[str] = "replicas"

    q: int
    l: int
    seed: int = 0
    relative_error: float = 0.1
    max_replicas: int | None = None
    particles: int | None = None
    moves: int | None = None
    replicas: int | None = None

    def __post_init__(self) -> None:
        size = self.size
        if size.grams > MAX_GRAMS:
            raise InputError(f"{size} has {size.grams} grams; estimate's limit is {MAX_GRAMS}")
        self._set(q=size.q, l=size.l, relative_error=checked_error(self.relative_error))
        particles, moves = self._effort
        self._set(particles=particles, moves=moves)
        self._whole(seed=(0, MAX_SEED), particles=(1, 10**7), moves=(4, 10**8))
        if particles * moves * size.grams / 2 > _MAX_SURVIVOR_BYTES:
            most = int(2 * _MAX_SURVIVOR_BYTES / size.grams)
            raise InputError(f"particles x moves would not fit in memory; the limit is {most:,}")
        if self.replicas is not None:
            self._whole(replicas=(1, 10**8))
        self._set(max_replicas=self.replicas or self.units)
        self._whole(max_replicas=(1, 10**8))

    @property
    def size(self) -> Size:
        return Size(self.q, self.l)

    @property
    def units(self) -> int:
        if self.max_replicas is None:
            return max(FEWEST, int(3600 / self.cost.seconds))
        return self.max_replicas

    @property
    def _effort(self) -> tuple[int, int]:
        particles, moves = _default_effort(self.size)
        return (
            particles if self.particles is None else self.particles,
            moves if self.moves is None else self.moves,
        )

    @property
    def first_units(self) -> int:
        return self.replicas or min(self.units, FEWEST)

    def wanted_units(self, done: int, result: Result) -> int:
        return min(self.units, next_round(done, result["relative_error"], self.relative_error))

    @property
    def cost(self) -> Cost:
        levels = self.size.vertices
        move = 4e-7 + 1.5e-9 * self.size.grams * levels
        effort = math.prod(self._effort)
        survivors = effort * self.size.grams / 2
        return Cost(1e-3 + levels * effort * move, 20 + 3 * levels, 50 * levels, survivors)

    def warm_up(self) -> None:
        Estimate(4, 2, particles=8, moves=8).compute(0, 1)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.counting.splitting import levels
        from rmcore.io.columns import table_of

        rows, tries = [], levels.tries(*self._effort)
        for replica in range(start, stop):
            counts = levels.survivors_by_level(self.size, *self._effort, self.seed, replica)
            logarithm = levels.log_fraction(counts, tries)
            row = {"replica": replica, "tries": tries, "survivors": [tries, *counts]}
            rows.append(row | {"log_fraction": logarithm})
        return table_of(rows)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
        logs = [value for table in tables for value in table["log_fraction"].to_pylist()]
        alive = [value / math.log(2) for value in logs if value > -math.inf]
        found = Replicas.of(logs).summary(self.size)
        reached = found["relative_error"] is not None
        reached = reached and found["relative_error"] <= self.relative_error
        return {
            "q": self.q,
            "l": self.l,
            **found,
            "log2_fraction_range": [min(alive), max(alive)] if alive else None,
            "died_out": logs.count(-math.inf),
            "stopped_by": "relative_error" if reached else "max_replicas",
        }, {}

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        if table["replica"].to_pylist() != list(range(start, stop)):
            yield "it holds other replicas than the plan gives it"
        for place, row in enumerate(table.to_pylist()):
            logs = (math.log(n / row["tries"]) if n else -math.inf for n in row["survivors"])
            if not math.isclose(sum(logs), row["log_fraction"]):
                yield f"row {place}: its estimate differs from its survivors"

    def describe(self, result: Result, run: str) -> str:
        lines = [f"{result['replicas']:,} replicas, of which {result['died_out']:,} died out"]
        if not result["no_interval"]:
            lines += [wording.fraction_line(result, ".4g"), wording.bits_line(result, 2)]
        elif result["log2_count"] is None:
            lines.append(f"No interval: {result['no_interval']}.")
        else:
            low, high = result["log2_fraction_range"]
            lines += [
                f"Feasible fraction about {wording.fraction(result, digits='.2g')}",
                wording.bits_line(result, 2),
                f"No interval: {result['no_interval']}.",
                f"The living replicas' fractions run from 2^{low:.2f} to 2^{high:.2f}.",
            ]
        if self.q == 2 and self.l > 1:
            return f"{lines[0]}\n{wording.TWO_LETTERS}"
        return "\n".join(lines) + wording.stop_line(result)

    @property
    def pool_key(self) -> Hashable:
        return self._all_but_the_seed

    def pool(self, results: list[Result]) -> Row:
        """Their particles and moves are the same, so every replica deserves the same weight."""
        pool = Replicas.pooled([Replicas(x["replicas"], tuple(x["log_sums"])) for x in results])
        work = f"{pool.count:,} replicas of {self.particles:,} x {self.moves:,}"
        return pool.summary(self.size) | {"method": "estimate", "work": work}


def _default_effort(size: Size) -> tuple[int, int]:
    """Enough to keep one replica's variance small, which grows quickly with the levels."""
    if size.vertices <= 12:
        return 32, 256
    if size.vertices <= 20:
        return 8, 2048
    return 16, 8192 if size.vertices <= 32 else 16384
