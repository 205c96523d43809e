"""The ways to count exactly. Each divides into units, and leaves the loops out until the end."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rmcore.feasibility.planning import verdict_seconds
from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Size

Row = dict[str, Any]


def exact_summary(size: Size, count: int) -> dict[str, Any]:
    """A known count. Its interval is the count itself."""
    bits = math.log2(count) if count else None
    orders = math.factorial(len(size.ranked))
    return {
        "exact": True,
        "count": str(count),
        **dict.fromkeys(("log2_count", "log2_count_low", "log2_count_high"), bits),
        **dict.fromkeys(("rate", "rate_low", "rate_high"), bits and bits / math.log2(orders)),
        "fraction": count / orders,
        "log2_fraction": None if bits is None else bits - math.log2(orders),
    }


@dataclass(frozen=True)
class Method(ABC):
    size: Size

    @property
    def edges(self) -> int:
        """The ranked grams that are not loops."""
        return dimensions(self.size).edges

    @property
    @abstractmethod
    def units(self) -> int: ...

    @property
    @abstractmethod
    def log10_seconds(self) -> float:
        """The rough cost of all the units on one core."""

    @abstractmethod
    def rows(self, start: int, stop: int) -> list[Row]: ...

    @abstractmethod
    def total(self, rows: Iterable[Row]) -> tuple[int, dict[str, Any]]:
        """The feasible orders of the loop-free edges, and the working behind that number."""


class ClosedForm(Method):
    """Every gram is a loop, as at l = 1; or two always tie, as 0..01 and 10..0 do at q = 2."""

    units = 1
    log10_seconds = -3.0

    def rows(self, start: int, stop: int) -> list[Row]:
        return [{"feasible": int(not self.edges)}]

    def total(self, rows: Iterable[Row]) -> tuple[int, dict[str, Any]]:
        return sum(row["feasible"] for row in rows), {"method": "closed form"}


class Enumeration(Method):
    """Decide every order of the edges. At a plain size with l = 2, those that start with edge 0
    will do, since renaming letters gives all the rest.
    """

    @property
    def _copies(self) -> int:
        return self.edges if self.size.is_plain and self.size.l == 2 else 1

    @property
    def units(self) -> int:
        return math.factorial(self.edges) // self._copies

    @property
    def log10_seconds(self) -> float:
        orders = math.log10(self.units)
        return orders + math.log10(3 * verdict_seconds(self.size))

    def rows(self, start: int, stop: int) -> list[Row]:
        import numpy as np

        from rmcore.feasibility.route import decide_on
        from rmcore.feasibility.terms import loop_free_terms
        from rmcore.orders.permutations import permutation_range

        feasible = np.empty(stop - start, np.bool_)
        terms = loop_free_terms(self.size)
        batch = 40320
        for first in range(start, stop, batch):
            orders = permutation_range(first, min(first + batch, stop), self.edges)
            verdicts = decide_on(terms.graph, terms.completed(orders), proofs=False)
            feasible[first - start :][:batch] = verdicts.feasible
        hits = int(np.count_nonzero(feasible))
        bitmap = np.packbits(feasible).tobytes()
        return [{"start": start, "tested": stop - start, "feasible": hits, "bitmap": bitmap}]

    def total(self, rows: Iterable[Row]) -> tuple[int, dict[str, Any]]:
        hits = sum(row["feasible"] for row in rows)
        return hits * self._copies, {"orders_decided": self.units, "orders_feasible": hits}
