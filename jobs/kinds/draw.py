"""`draw`: uniform feasible orders, and the lengths of their strings."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from jobs.job import MAX_SEED, Cost, Job, Result, Row
from rmcore.counting.intervals import quantile_summary
from rmcore.errors import InputError
from rmcore.gluings import MOST_GRAMS, order_seconds
from rmcore.orders.grams import Size

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.orders.grams import Order


@dataclass(frozen=True)
class Draw(Job):
    """Draw uniform feasible orders, each with a checked profile.

    The result has `drawn`, `median_length` and `quantiles`. The orders are in the run's shards.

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
    goal_fields: ClassVar[tuple[str, ...]] = ("samples",)
    report_table: ClassVar[str] = "draws"
    amount: ClassVar[str] = "drawn"
    proof_columns: ClassVar[tuple[str, ...]] = ("profile", "length", "proved_shortest")

    q: int
    l: int
    samples: int
    seed: int = 0

    def __post_init__(self) -> None:
        self._set(q=self.size.q, l=self.size.l)
        self._whole(samples=(1, 10**12), seed=(0, MAX_SEED))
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
        return Cost(order_seconds(self.size), disk=4 * grams, memory=100 * grams)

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

        from rmcore.feasibility import shortest_profile
        from rmcore.io.columns import flat_column, list_column

        orders = self._orders(start, stop)
        found = [shortest_profile(self.size, order) for order in orders]
        columns = {
            "number": flat_column(np.arange(start, stop)),
            "order": list_column(np.array(orders, np.int16)),
            "profile": list_column(np.array([one.profile for one in found], np.int64)),
            "length": flat_column(np.array([one.length for one in found], np.int64)),
            "proved_shortest": flat_column(np.array([one.proved for one in found])),
        }
        return pa.Table.from_pydict(columns)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
        lengths, proved = Counter[int](), 0
        for table in tables:
            lengths.update(table["length"].to_pylist())
            proved += sum(table["proved_shortest"].to_pylist())
        quantiles, (low, high) = quantile_summary(lengths)
        return {
            "q": self.q,
            "l": self.l,
            "drawn": done,
            "proved_shortest": proved,
            "median_length": quantiles["0.5"],
            "median_low": low,
            "median_high": high,
            "quantiles": quantiles,
        }, {}

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        import numpy as np

        from rmcore import audit
        from rmcore.io.columns import matrix

        if table["number"].to_pylist() != list(range(start, stop)):
            yield "it holds other draws than the plan gives it"
            return
        orders, profiles = (matrix(table[key], self.size.grams)[0] for key in ("order", "profile"))
        usable = audit.are_orders(orders)
        faults = {
            "its order is no order": ~usable,
            "its profile does not hold": ~audit.profiles_hold(
                self.q, orders * usable[:, None], profiles
            ),
            "its length is not its profile's": profiles.sum(axis=1) != np.asarray(table["length"]),
        }
        for fault, rows in faults.items():
            yield from (f"row {row}: {fault}" for row in np.flatnonzero(rows))

    def describe(self, result: Result, run: str) -> str:
        median, low, high = (result[f"median_{key}"] for key in ("length", "low", "high"))
        interval = "" if low is None else f" (95% interval {low:,} to {high:,})"
        spread = (f"{float(at):.0%} {length:,}" for at, length in result["quantiles"].items())
        return (
            f"{result['drawn']:,} uniform feasible orders at {self.size}\n"
            f"Median length {median:,} letters{interval}, with every gram used; "
            f"{result['proved_shortest']:,} lengths are proved shortest\n"
            f"Quantiles: {', '.join(spread)}"
        )

    @property
    def pool_key(self) -> Hashable:
        """Quantiles do not add up, so each seed keeps its own row."""
        return self.kind, self.q, self.l, self.seed

    def pool(self, results: list[Result]) -> Row:
        (result,) = results
        keys = "drawn", "proved_shortest", "median_length", "median_low", "median_high"
        ends = {f"length_{at}": result["quantiles"][at] for at in ("0.05", "0.25", "0.75", "0.95")}
        return {key: result[key] for key in keys} | ends
