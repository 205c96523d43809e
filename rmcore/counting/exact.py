"""The ways to count exactly. Each divides into units, and leaves the loops out until the end."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rmcore.feasibility.planning import verdict_seconds
from rmcore.orders.grams import Size

Row = dict[str, Any]


def exact_summary(size: Size, count: int) -> dict[str, Any]:
    """A known count. Its interval is the count itself."""
    bits = math.log2(count) if count else None
    orders = math.factorial(size.grams)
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
        """The grams that are not constant."""
        return self.size.grams - self.size.q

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


class Evident(Method):
    """At l = 1 every gram is a loop. At q = 2, the grams 0..01 and 10..0 always tie."""

    units = 1
    log10_seconds = -3.0

    def rows(self, start: int, stop: int) -> list[Row]:
        return [{"feasible": int(self.size.l == 1)}]

    def total(self, rows: Iterable[Row]) -> tuple[int, dict[str, Any]]:
        return sum(row["feasible"] for row in rows), {"method": "closed form"}


class Enumeration(Method):
    """Decide every order that starts with edge 0. At l = 2, renaming letters gives all the rest."""

    @property
    def units(self) -> int:
        return math.factorial(self.edges - 1)

    @property
    def log10_seconds(self) -> float:
        orders = math.lgamma(self.edges + (self.size.l > 2)) / math.log(10)
        return orders + math.log10(3 * verdict_seconds(self.size))

    def rows(self, start: int, stop: int) -> list[Row]:
        import numpy as np

        from rmcore.feasibility.graph import loop_free
        from rmcore.feasibility.route import decide_on
        from rmcore.orders.permutations import permutation_range

        feasible = np.empty(stop - start, np.bool_)
        batch = 40320
        for first in range(start, stop, batch):
            orders = permutation_range(first, min(first + batch, stop), self.edges)
            verdicts = decide_on(loop_free(self.size), orders, proofs=False)
            feasible[first - start :][:batch] = verdicts.feasible
        hits = int(np.count_nonzero(feasible))
        bitmap = np.packbits(feasible).tobytes()
        return [{"start": start, "tested": stop - start, "feasible": hits, "bitmap": bitmap}]

    def total(self, rows: Iterable[Row]) -> tuple[int, dict[str, Any]]:
        hits = sum(row["feasible"] for row in rows)
        return hits * self.edges, {"orders_decided": self.units, "orders_feasible": hits}
