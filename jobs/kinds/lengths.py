"""`lengths`: the proved shortest length of every feasible order."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, ClassVar

from jobs.job import Cost, RunResult
from jobs.sized import SizedJob
from rmcore.errors import InputError
from rmcore.feasibility.planning import BLOCKS, MOST_LISTED, census_blocks, listed_block
from rmcore.orders.models import tie_in

if TYPE_CHECKING:
    import pyarrow as pa


class LengthsResult(RunResult):
    """What a `lengths` run returns, beside the keys of `RunResult`.

    A length is the fewest letters of a circular string with the order, which is the paper's len.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        count: The feasible orders, in decimal.
        shortest: The least length.
        median: The least length that half of the orders do not exceed.
        longest: The greatest length, which is the paper's len(F).
        longest_order: The grams of an order that needs it, from least to most frequent.
        best_density: The most bits a letter of any code whose strings have a limit on their length.
        best_density_length: That limit.
        histogram: The orders of each length, by that length in decimal.
    """

    q: int
    l: int
    count: str
    shortest: int
    median: int
    longest: int
    longest_order: list[str]
    best_density: float
    best_density_length: int
    histogram: dict[str, int]


@dataclass(frozen=True)
class Lengths(SizedJob):
    """Find the proved shortest length of every feasible order, at (4,2) or up to 12 ranked grams.

    Its result is a `LengthsResult`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        forbid: Words that no string may hold, such as "SSS,WWW". They may use IUPAC codes.
        fold: Count each gram together with its mirror, as reads from both strands do.

    Raises:
        InputError: The size has no census.
    """

    kind: ClassVar[str] = "lengths"
    unit: ClassVar[str] = "blocks"

    def __post_init__(self) -> None:
        super().__post_init__()
        if tie := tie_in(self.size):
            raise InputError(f"no order is feasible at {self.size}, so none has a length: {tie}")
        if census_blocks(self.size) is None:
            raise InputError(
                f"lengths takes (4,2), or up to {MOST_LISTED} ranked grams. At {self.size}, use a "
                f"sample: rankmod draw -q {self.q} -l {self.l} --samples 1000 --out RUN"
            )

    @property
    def units(self) -> int:
        return census_blocks(self.size) or 0

    @property
    def cost(self) -> Cost:
        seconds = 0.05 if self.size in BLOCKS else 1e-6 * listed_block(self.size)
        return Cost(seconds, disk=2500, memory=1e5, workspace=6e7)

    def compute(self, start: int, stop: int) -> "pa.Table":
        import numpy as np
        import pyarrow as pa

        from rmcore.feasibility.lengths.census import any_census
        from rmcore.feasibility.lengths.census_table import COLUMNS
        from rmcore.io.columns import flat_column

        census = any_census(self.size)
        rows = [
            (block, length, orders)
            for block in range(start, stop)
            for length, orders in census.histogram_of(block).items()
        ]
        columns = np.array(rows, np.int64).reshape(-1, len(COLUMNS)).T
        return pa.table(list(map(flat_column, columns)), COLUMNS)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> LengthsResult:
        from rmcore.feasibility.lengths.census import any_census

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

        from rmcore.feasibility.lengths import census_table

        return {census_table.FILE_NAME: census_table.to_bytes(pa.concat_tables(tables))}
