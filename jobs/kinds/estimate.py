"""`estimate`: the feasible fraction where it is too small to sample."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, cast

from jobs.fields import GOAL, IF_SET, MAX_SEED, settle, settle_whole
from jobs.job import Cost, RunResult
from jobs.rounds import Rounds, checked_error, next_round
from jobs.sized import SizedJob
from rmcore.counting.splitting.replicas import FEWEST, Replicas
from rmcore.errors import InputError
from rmcore.orders.grams import Size
from rmcore.orders.models import refuse_model

if TYPE_CHECKING:
    import pyarrow as pa

MAX_GRAMS = 1024
_MAX_SURVIVOR_BYTES = 2e9


class EstimateResult(RunResult):
    """What an `estimate` run returns, beside the keys of `RunResult`.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        fraction: The estimate of the feasible fraction, if a float can hold it.
        ci_low: The lower end of its 95% interval, if there is one.
        ci_high: The upper end.
        log2_fraction: The base-2 logarithm of the fraction.
        rate: The count's logarithm over that of all orders.
        rate_low: The lower end of its interval.
        rate_high: The upper end.
        log2_count: That of the number of feasible orders.
        log2_count_low: The lower end of its 95% interval.
        log2_count_high: The upper end.
        relative_error: The interval's half-width over the estimate.
        no_interval: The reason, if there is no interval.
        replicas: The independent replicas that were run.
        died_out: Those in which a level had no survivor.
        skewness: That of the replicas' estimates.
        log_sums: The natural logarithms of the sums of their first three powers.
        log2_fraction_range: The least and the greatest of the living replicas.
        stopped_by: "relative_error" or "max_replicas".
    """

    q: int
    l: int
    fraction: float | None
    ci_low: float | None
    ci_high: float | None
    log2_fraction: float | None
    rate: float | None
    rate_low: float | None
    rate_high: float | None
    log2_count: float | None
    log2_count_low: float | None
    log2_count_high: float | None
    relative_error: float | None
    no_interval: str | None
    replicas: int
    died_out: int
    skewness: float | None
    log_sums: list[float]
    log2_fraction_range: list[float] | None
    stopped_by: str


@dataclass(frozen=True)
class Estimate(SizedJob):
    """Estimate a tiny feasible fraction by multilevel splitting.

    Its result is an `EstimateResult`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        seed: The same seed gives the same answer.
        relative_error: Stop when the interval's half-width over the estimate is this.
        max_replicas: The budget. By default a core-hour's worth, or 32 if that is more.
        particles: The chains at each level of a replica. The default depends on the size.
        moves: The swaps tried in each chain. The default depends on the size.
        replicas: Do this many, whatever their spread, as a job array needs.
        forbid: Refused, since splitting takes no model; rankmod count does.
        fold: Refused likewise.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "estimate"
    unit: ClassVar[str] = "replicas"

    seed: int = 0
    relative_error: float = field(default=0.1, metadata=GOAL)
    max_replicas: int | None = field(default=None, metadata=GOAL)
    particles: int | None = None
    moves: int | None = None
    replicas: int | None = field(default=None, metadata=GOAL | IF_SET)

    def __post_init__(self) -> None:
        super().__post_init__()
        size = self.size
        refuse_model(size, "estimate", "count and sample do")
        if size.grams > MAX_GRAMS:
            raise InputError(f"{size} has {size.grams} grams; estimate's limit is {MAX_GRAMS}")
        settle(self, relative_error=checked_error(self.relative_error))
        particles, moves = self._effort
        settle(self, particles=particles, moves=moves)
        settle_whole(self, seed=(0, MAX_SEED), particles=(1, 10**7), moves=(4, 10**8))
        if particles * moves * size.grams / 2 > _MAX_SURVIVOR_BYTES:
            most = int(2 * _MAX_SURVIVOR_BYTES / size.grams)
            raise InputError(f"particles x moves would not fit in memory; the limit is {most:,}")
        if self.replicas is not None:
            settle_whole(self, replicas=(1, 10**8))
        settle(self, max_replicas=self.replicas or self.units)
        settle_whole(self, max_replicas=(1, 10**8))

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
    def rounds(self) -> Rounds | None:
        if self.replicas is not None:
            return None
        return Rounds(
            first=FEWEST,
            expected=self.units,
            wanted=self._wanted,
            fixed_budget="give --replicas N",
        )

    def _wanted(self, done: int, result: EstimateResult) -> int:
        return next_round(done, result["relative_error"], self.relative_error)

    @property
    def cost(self) -> Cost:
        levels = self.size.vertices
        move = 4e-7 + 1.5e-9 * self.size.grams * levels
        effort = math.prod(self._effort)
        survivors = effort * self.size.grams / 2
        seconds = 1e-3 + levels * effort * move
        return Cost(seconds, disk=20 + 3 * levels, memory=50 * levels, workspace=survivors)

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return [lambda: Estimate(4, 2, particles=8, moves=8).compute(0, 1)]

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.counting.splitting import levels
        from rmcore.io.arrow import table_of

        rows = []
        tries = levels.tries(*self._effort)
        for replica in range(start, stop):
            counts = levels.survivors_by_level(self.size, *self._effort, self.seed, replica)
            logarithm = levels.log_fraction(counts, tries)
            row = {"replica": replica, "tries": tries, "survivors": [tries, *counts]}
            rows.append(row | {"log_fraction": logarithm})
        return table_of(rows)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> EstimateResult:
        logs = [value for table in tables for value in table["log_fraction"].to_pylist()]
        alive = [value / math.log(2) for value in logs if value > -math.inf]
        found = Replicas.of(logs).summary(self.size)
        error = found["relative_error"]
        reached = error is not None and error <= self.relative_error
        result = {
            "q": self.q,
            "l": self.l,
            **found,
            "log2_fraction_range": [min(alive), max(alive)] if alive else None,
            "died_out": logs.count(-math.inf),
            "stopped_by": "relative_error" if reached else "max_replicas",
        }
        return cast(EstimateResult, result)


def _default_effort(size: Size) -> tuple[int, int]:
    """Enough to keep one replica's variance small, which grows quickly with the levels."""
    if size.vertices <= 12:
        return 32, 256
    if size.vertices <= 20:
        return 8, 2048
    return 16, 8192 if size.vertices <= 32 else 16384
