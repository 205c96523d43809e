"""`draw`: uniform feasible orders, and the lengths of their strings."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import comb
from typing import TYPE_CHECKING, ClassVar

from jobs.fields import GOAL, MAX_SEED, settle, settle_whole
from jobs.job import Cost, Job, RunResult
from rmcore.counting.intervals import quantile_summary
from rmcore.errors import InputError
from rmcore.gluings import MOST_GRAMS
from rmcore.orders.grams import Size

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.orders.grams import Order


class DrawResult(RunResult):
    """What a `draw` run returns, beside the keys of `RunResult`.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        drawn: The orders drawn.
        proved_shortest: Those whose length is proved shortest.
        median_length: The median letters in a string that uses every gram.
        median_low: The lower end of its 95% interval, which needs six orders.
        median_high: The upper end.
        quantiles: The lengths at the shares "0", "0.05" and so on, up to "1".
        median_shortest_length: The median of the paper's len, which is `q^l` below `median_length`.
        median_shortest_length_bound: The median of the proved lower bounds on it.
        largest_excess: The largest share by which a shortest length is above its bound.
    """

    q: int
    l: int
    drawn: int
    proved_shortest: int
    median_length: int
    median_low: int | None
    median_high: int | None
    quantiles: dict[str, int]
    median_shortest_length: int
    median_shortest_length_bound: int
    largest_excess: float


@dataclass(frozen=True)
class Draw(Job):
    """Draw uniform feasible orders, each with a checked profile.

    Its result is a `DrawResult`. The orders are in the run's shards.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        samples: How many orders to draw. Raising it extends a run.
        seed: The same seed gives the same answer.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "draw"
    unit: ClassVar[str] = "orders"
    revision: ClassVar[int] = 2  # revision 1 has no bounds, and some lengths twice the shortest

    q: int
    l: int
    samples: int = field(metadata=GOAL)
    seed: int = 0

    def __post_init__(self) -> None:
        settle(self, q=self.size.q, l=self.size.l)
        settle_whole(self, samples=(1, 10**12), seed=(0, MAX_SEED))
        if self.q == 2 and self.l > 1:
            raise InputError(f"no order is feasible at {self.size}, so there is none to draw")
        if self.size.grams > MOST_GRAMS:
            raise InputError(
                f"draw goes up to {MOST_GRAMS} grams, as at (4,4), and {self.size} has "
                f"{self.size.grams}"
            )

    @property
    def size(self) -> Size:
        return Size(self.q, self.l)

    @property
    def units(self) -> int:
        return self.samples

    @property
    def cost(self) -> Cost:
        grams = self.size.grams
        entries = grams * self.size.vertices  # of an LP
        seconds = min(1.5, 1e-4 + 2e-12 * entries**3)  # fitted to measurements within about 3x
        return Cost(seconds, disk=4 * grams, memory=100 * grams)

    def _orders(self, start: int, stop: int) -> list["Order"]:
        from rmcore.compiled import stream
        from rmcore.gluings.draws import feasible_orders

        if self.l > 1:
            return list(feasible_orders(self.size, self.seed, start, stop))
        family = stream.key("draw", self.size, self.seed)
        return list(map(tuple, stream.random_orders(family, start, stop - start, self.q).tolist()))

    def compute(self, start: int, stop: int) -> "pa.Table":
        import numpy as np
        import pyarrow as pa

        from rmcore.feasibility.lengths.shortest import shortest_at_revision
        from rmcore.io.columns import flat_column, list_column

        orders = self._orders(start, stop)
        found = [shortest_at_revision(self.size, order, 1, self.revision) for order in orders]
        columns = {
            "number": flat_column(np.arange(start, stop)),
            "order": list_column(np.array(orders, np.int16)),
            "profile": list_column(np.array([one.profile for one in found], np.int64)),
            "length": flat_column(np.array([one.length for one in found], np.int64)),
            "proved_shortest": flat_column(np.array([one.proved for one in found])),
        }
        if self.revision > 1:
            for name in ("shortest_length", "shortest_length_bound"):
                columns[name] = flat_column(np.array([getattr(one, name) for one in found]))
        return pa.Table.from_pydict(columns)

    def _bounds(self, table: "pa.Table") -> list[int]:
        """Revision 1 stored none, but distinct counts always need 0 + 1 + 2 + ... letters."""
        if self.revision > 1:
            return list(table["shortest_length_bound"].to_pylist())
        grams = self.size.grams
        rows = table.select(["length", "proved_shortest"]).to_pylist()
        return [row["length"] - grams if row["proved_shortest"] else comb(grams, 2) for row in rows]

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> DrawResult:
        grams = self.size.grams
        lengths, bounds = Counter[int](), Counter[int]()
        proved = 0
        excess = 0.0
        for table in tables:
            for length, bound in zip(table["length"].to_pylist(), self._bounds(table), strict=True):
                lengths[length] += 1
                bounds[bound] += 1
                excess = max(excess, (length - grams) / bound - 1)
            proved += sum(table["proved_shortest"].to_pylist())
        quantiles, (low, high) = quantile_summary(lengths)
        bound_quantiles, _ = quantile_summary(bounds)
        return {
            "q": self.q,
            "l": self.l,
            "drawn": done,
            "proved_shortest": proved,
            "median_length": quantiles["0.5"],
            "median_low": low,
            "median_high": high,
            "quantiles": quantiles,
            "median_shortest_length": quantiles["0.5"] - grams,
            "median_shortest_length_bound": bound_quantiles["0.5"],
            "largest_excess": excess,
        }
