"""`draw`: uniform feasible orders, and the lengths of their strings."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from math import comb
from typing import TYPE_CHECKING, ClassVar

from jobs.fields import GOAL, MAX_SEED, settle_whole
from jobs.job import Cost, RunResult
from jobs.sized import SizedJob
from rmcore.counting.intervals import quantile_summary
from rmcore.counting.shares import cost_of_draws
from rmcore.errors import InputError
from rmcore.feasibility.planning import search_warm_ups
from rmcore.gluings import MOST_GRAMS
from rmcore.orders.models import tie_in

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.compiled.arrays import Array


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
        median_shortest_length: The median of the paper's len. At a plain size it is `q^l` below
            `median_length`.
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
class Draw(SizedJob):
    """Draw uniform feasible orders, each with a checked profile.

    Its result is a `DrawResult`. The orders are in the run's shards.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        samples: How many orders to draw. Raising it extends a run.
        seed: The same seed gives the same answer.
        forbid: Words that no string may hold, such as "SSS,WWW". They may use IUPAC codes.
        fold: Count each gram together with its mirror, as reads from both strands do.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "draw"
    unit: ClassVar[str] = "orders"
    # Revision 1 has no bounds, and some lengths twice the shortest. Revision 2 proves fewer.
    revision: ClassVar[int] = 3

    samples: int = field(metadata=GOAL)
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_whole(self, samples=(1, 10**12), seed=(0, MAX_SEED))
        if len(self.size.ranked) > MOST_GRAMS:
            raise InputError(
                f"draw goes up to {MOST_GRAMS} grams, as at (4,4), and {self.size} has "
                f"{len(self.size.ranked)}"
            )
        if tie := tie_in(self.size):
            raise InputError(
                f"no order is feasible at {self.size}, so there is none to draw: {tie}"
            )

    def check(self) -> None:
        if cost := cost_of_draws(self.size, self.samples):
            logging.getLogger("rankmod").warning(cost)

    @property
    def units(self) -> int:
        return self.samples

    @property
    def cost(self) -> Cost:
        grams = len(self.size.ranked)
        entries = grams * self.size.vertices  # of an LP
        seconds = min(1.5, 1e-4 + 2e-12 * entries**3)  # fitted to measurements within about 3x
        if not self.size.is_plain:
            seconds *= 5  # two harder programs
        return Cost(seconds, disk=4 * grams, memory=100 * grams)

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return [*super().warm_ups, *search_warm_ups(self.units)]

    def compute(self, start: int, stop: int) -> "pa.Table":
        import numpy as np
        import pyarrow as pa

        from rmcore.feasibility.lengths.shortest import shortest_at_revision
        from rmcore.gluings.draws import feasible_orders
        from rmcore.io.arrow import flat_column, list_column

        orders = list(feasible_orders(self.size, self.seed, start, stop))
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
        if self.stores_lowest:
            columns["lowest"] = list_column(np.array([one.lowest for one in found], np.int64))
        return pa.Table.from_pydict(columns)

    @property
    def stores_lowest(self) -> bool:
        """At a plain size, the lowest profile is the other less 1."""
        return not self.size.is_plain

    def lowest_profiles(self, table: "pa.Table") -> "Array":
        from rmcore.io.arrow import matrix

        if self.stores_lowest:
            return matrix(table["lowest"], self.size.grams)[0]
        return matrix(table["profile"], self.size.grams)[0] - 1

    def _shortest_and_bounds(self, table: "pa.Table") -> Iterable[tuple[int, int]]:
        """Revision 1 stored neither, but distinct counts always need 0 + 1 + 2 + ... letters."""
        if self.revision > 1:
            bounds = table["shortest_length_bound"].to_pylist()
            return zip(table["shortest_length"].to_pylist(), bounds, strict=True)
        grams = self.size.grams
        lengths = (length - grams for length in table["length"].to_pylist())
        rows = zip(lengths, table["proved_shortest"].to_pylist(), strict=True)
        return [(length, length if proved else comb(grams, 2)) for length, proved in rows]

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> DrawResult:
        lengths, shortest, bounds = Counter[int](), Counter[int](), Counter[int]()
        proved = 0
        excess = 0.0
        for table in tables:
            lengths.update(table["length"].to_pylist())
            for length, bound in self._shortest_and_bounds(table):
                shortest[length] += 1
                bounds[bound] += 1
                excess = max(excess, length / bound - 1)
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
            "median_shortest_length": quantile_summary(shortest)[0]["0.5"],
            "median_shortest_length_bound": bound_quantiles["0.5"],
            "largest_excess": excess,
        }
