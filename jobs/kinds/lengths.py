"""`lengths`: the proved shortest length of every feasible order, or a search for the longest."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, ClassVar, NotRequired

from jobs.fields import GOAL, IF_SET, MAX_SEED, settle, settle_whole
from jobs.job import Cost, RunResult
from jobs.sized import SizedJob
from rmcore.counting.longest import log2_longest_bound
from rmcore.counting.shares import cost_of_draws
from rmcore.errors import InputError, one_of
from rmcore.feasibility.planning import (
    BLOCKS,
    MOST_LISTED,
    census_blocks,
    climb_effort,
    listed_block,
)
from rmcore.gluings import MOST_GRAMS
from rmcore.orders.balance import dimensions
from rmcore.orders.models import stream_name, tie_in

if TYPE_CHECKING:
    import pyarrow as pa

_DEFAULT_SECONDS = 90.0  # of a search on one core; with start-up it stays within two minutes


class LengthsResult(RunResult):
    """What a `lengths` run returns, beside the keys of `RunResult`. Some keys go with one method.

    A length is the fewest letters of a circular string with the order, which is the paper's len.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        method: "census" or "search".
        exact: Whether `longest` is the paper's len(F). If not, it is a proved lower bound on that.
        longest: A length that some feasible order is proved to need.
        longest_order: That order's grams, from least to most frequent.
        count: By the census, the feasible orders, in decimal.
        shortest: By the census, the least length.
        median: By the census, the least length that half of the orders do not exceed.
        best_density: By the census, the most bits a letter of a code whose strings have at most so
            many letters.
        best_density_length: By the census, that limit.
        histogram: By the census, the orders of each length, by that length in decimal.
        climbs: By a search, the climbs that were made.
        longest_climb: By a search, the number of the first climb that found `longest`.
        log2_longest_high: By a search, the base-2 logarithm of a proved upper bound on len(F).
    """

    q: int
    l: int
    method: str
    exact: bool
    longest: int
    longest_order: list[str]
    count: NotRequired[str]
    shortest: NotRequired[int]
    median: NotRequired[int]
    best_density: NotRequired[float]
    best_density_length: NotRequired[int]
    histogram: NotRequired[dict[str, int]]
    climbs: NotRequired[int]
    longest_climb: NotRequired[int]
    log2_longest_high: NotRequired[float]


@dataclass(frozen=True)
class Lengths(SizedJob):
    """Find every feasible order's shortest length, or search for the longest.

    Its result is a `LengthsResult`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        method: "census" or "search". By default the census, at (4,2) and up to 12 ranked grams.
        seed: For a search, 0 by default. The same seed gives the same answer.
        climbs: For a search, how many to make; by default, under two core-minutes' worth. Raising
            it extends a run.
        forbid: Words that no string may hold, such as "SSS,WWW". They may use IUPAC codes.
        fold: Count each gram together with its mirror, as reads from both strands do.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "lengths"
    unit: ClassVar[str] = "blocks or climbs"

    method: str | None = field(default=None, metadata=IF_SET)
    seed: int | None = field(default=None, metadata=IF_SET)
    climbs: int | None = field(default=None, metadata=GOAL | IF_SET)

    def __post_init__(self) -> None:
        super().__post_init__()
        size = self.size
        has_census = census_blocks(size) is not None
        method = ("census" if has_census else "search") if self.method is None else self.method
        one_of("the method", method, ("census", "search"))
        if tie := tie_in(size):
            raise InputError(f"no order is feasible at {size}, so none has a length: {tie}")
        if method == "census" and not has_census:
            raise InputError(
                f"the census takes (4,2), or up to {MOST_LISTED} ranked grams. At {size}, --method "
                "search bounds the longest order, and rankmod draw measures typical ones"
            )
        if method == "census":
            if self.climbs is not None:
                raise InputError(f"{size} has a census, which makes no climbs; add --method search")
            settle(self, method=None, seed=None)  # as in the plans from before there was a search
            return
        if len(size.ranked) > MOST_GRAMS:
            raise InputError(
                f"the search goes up to {MOST_GRAMS} grams, as at (4,4), and {size} has "
                f"{len(size.ranked):,}; rankmod bounds gives an upper bound"
            )
        usual = max(1, int(_DEFAULT_SECONDS / climb_effort(size).seconds))
        climbs = usual if self.climbs is None else self.climbs
        settle(self, method=method, seed=0 if self.seed is None else self.seed, climbs=climbs)
        settle_whole(self, seed=(0, MAX_SEED), climbs=(1, 10**10))

    @property
    def is_search(self) -> bool:
        return self.method == "search"

    def check(self) -> None:
        if self.is_search and (cost := cost_of_draws(self.size, self.units)):
            logging.getLogger("rankmod").warning(cost)

    @property
    def units(self) -> int:
        return self.climbs or census_blocks(self.size) or 0

    @property
    def cost(self) -> Cost:
        if self.is_search:
            return Cost(climb_effort(self.size).seconds, disk=8 * self.size.grams, memory=1e4)
        seconds = 0.05 if self.size in BLOCKS else 1e-6 * listed_block(self.size)
        return Cost(seconds, disk=2500, memory=1e5, workspace=6e7)

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return [lambda: self._climbs(0, 1, steps=1)] if self.is_search else super().warm_ups

    def compute(self, start: int, stop: int) -> "pa.Table":
        if self.is_search:
            return self._climbs(start, stop, climb_effort(self.size).most_steps)
        return self._blocks(start, stop)

    def _climbs(self, start: int, stop: int, steps: int) -> "pa.Table":
        import numpy as np
        import pyarrow as pa

        from rmcore.compiled import stream
        from rmcore.feasibility.lengths.climbing import climb_from
        from rmcore.gluings.draws import feasible_orders
        from rmcore.io.arrow import flat_column, list_column

        family = stream.key("climb", stream_name(self.size), self.seed)
        starts = enumerate(feasible_orders(self.size, self.seed or 0, start, stop), start)
        certificates = [
            climb_from(self.size, order, family, number, steps) for number, order in starts
        ]
        orders, profiles, bounds, potentials, denominators = zip(*certificates, strict=True)
        columns = {
            "climb": flat_column(np.arange(start, stop)),
            "order": list_column(np.array(orders, np.int16)),
            "profile": list_column(np.array(profiles, np.int64)),
            "shortest_length_bound": flat_column(np.array(bounds, np.int64)),
            "potential": list_column(np.array(potentials, np.int64)),
            "denominator": flat_column(np.array(denominators, np.int64)),
        }
        return pa.Table.from_pydict(columns)

    def _blocks(self, start: int, stop: int) -> "pa.Table":
        import numpy as np
        import pyarrow as pa

        from rmcore.feasibility.lengths.census.by_symmetry import any_census
        from rmcore.feasibility.lengths.census.census_table import COLUMNS
        from rmcore.io.arrow import flat_column

        census = any_census(self.size)
        rows = [
            (block, length, orders)
            for block in range(start, stop)
            for length, orders in census.histogram_of(block).items()
        ]
        columns = np.array(rows, np.int64).reshape(-1, len(COLUMNS)).T
        return pa.table(list(map(flat_column, columns)), COLUMNS)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> LengthsResult:
        return self._record(done, tables) if self.is_search else self._census(tables)

    def _record(self, done: int, tables: Iterable["pa.Table"]) -> LengthsResult:
        names = ["climb", "order", "shortest_length_bound"]
        rows = (row for table in tables for row in table.select(names).to_pylist())
        best = max(rows, key=lambda row: row["shortest_length_bound"])
        return LengthsResult(
            q=self.q,
            l=self.l,
            method="search",
            exact=False,
            longest=best["shortest_length_bound"],
            longest_order=list(map(self.size.spell, best["order"])),
            climbs=done,
            longest_climb=best["climb"],
            log2_longest_high=log2_longest_bound(self.q, dimensions(self.size), self.fold),
        )

    def _census(self, tables: Iterable["pa.Table"]) -> LengthsResult:
        from rmcore.feasibility.lengths.census.by_symmetry import any_census

        histogram = Counter[int]()
        first_blocks: dict[int, int] = {}
        for table in tables:
            columns = (table[name].to_pylist() for name in ("block", "shortest_length", "orders"))
            for block, length, orders in zip(*columns, strict=True):
                histogram[length] += orders
                first_blocks.setdefault(length, block)
        lengths = sorted(histogram)
        within = dict(zip(lengths, accumulate(map(histogram.__getitem__, lengths)), strict=True))
        longest = lengths[-1]
        densest = max(lengths, key=lambda length: math.log2(within[length]) / length)
        order = any_census(self.size).order_of_length(first_blocks[longest], longest)
        return LengthsResult(
            q=self.q,
            l=self.l,
            method="census",
            exact=True,
            count=str(within[longest]),
            shortest=lengths[0],
            median=next(length for length in lengths if 2 * within[length] >= within[longest]),
            longest=longest,
            longest_order=[self.size.spell(gram) for gram in order],
            best_density=math.log2(within[densest]) / densest,
            best_density_length=densest,
            histogram={str(length): histogram[length] for length in lengths},
        )

    def files(self, tables: Iterable["pa.Table"]) -> dict[str, bytes]:
        import pyarrow as pa

        from rmcore.feasibility.lengths.census import census_table

        if self.is_search:
            return {}
        return {census_table.FILE_NAME: census_table.to_bytes(pa.concat_tables(tables))}
