"""`count`: the exact number of feasible orders."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from jobs.job import Cost, Job, Result
from rmcore.counting.chambers import Chambers
from rmcore.counting.exact import Enumeration, Evident, Method
from rmcore.errors import InputError, one_of
from rmcore.grams import Size

if TYPE_CHECKING:
    import pyarrow as pa

_METHODS: dict[str, type[Method]] = {"enumerate": Enumeration, "chambers": Chambers}
_LOG10_MOST_HOURS = 6


def _counter(size: Size, method: str) -> Method:
    return Evident(size) if size.l == 1 or size.q == 2 else _METHODS[method](size)


@dataclass(frozen=True)
class Count(Job):
    """With no `method`, the faster one is used."""

    kind: ClassVar[str] = "count"
    unit: ClassVar[str] = "units"

    q: int
    l: int
    method: str | None = None

    def __post_init__(self) -> None:
        size = Size(self.q, self.l)
        names = list(_METHODS) if size.l == 2 else ["enumerate"]
        fastest = min(names, key=lambda name: _counter(size, name).log10_seconds)
        self._set(q=size.q, l=size.l, method=fastest if self.method is None else self.method)
        one_of("the method", str(self.method), _METHODS)
        if isinstance(self._counter, Evident):
            return
        instead = f"`rankmod {'sample' if size.l == 2 else 'estimate'}` gives an interval"
        if self.method not in names:
            raise InputError(f"the method chambers needs l = 2; at {size}, {instead}")
        if (hours := self._counter.log10_seconds - math.log10(3600)) > _LOG10_MOST_HOURS:
            if _counter(size, fastest).log10_seconds < _LOG10_MOST_HOURS:
                instead = f"--method {fastest} can do it, and {instead}"
            raise InputError(
                f"counting {size} by the method {self.method} would take about 1e{hours:.0f} "
                f"core-hours, and the limit is 1e{_LOG10_MOST_HOURS}; {instead}"
            )

    @cached_property
    def _counter(self) -> Method:
        return _counter(Size(self.q, self.l), str(self.method))

    @property
    def units(self) -> int:
        return self._counter.units

    @property
    def cost(self) -> Cost:
        seconds = 10**self._counter.log10_seconds / self.units
        if isinstance(self._counter, Chambers):
            return Cost(seconds, disk=30, memory=2, workspace=32 * 2**self._counter.edges)
        return Cost(seconds, disk=0.04, memory=2)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.tables import table_of

        return table_of(self._counter.rows(start, stop))

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
        loop_free, working = self._counter.total(row for one in tables for row in one.to_pylist())
        count = loop_free * math.perm(self.q**self.l, self.q)
        return {
            "q": self.q,
            "l": self.l,
            "method": self.method,
            "count": str(count),
            "log2_count": math.log2(count) if count else None,
            "fraction": count / math.factorial(self.q**self.l),
            "loop_free_count": str(loop_free),
            **working,
        }, {}

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        for row in table.to_pylist() if isinstance(self._counter, Enumeration) else ():
            if (row["start"], row["tested"]) != (start, stop - start):
                yield "row 0: it counts other orders than the plan gives it"
            if int.from_bytes(row["bitmap"]).bit_count() != row["feasible"]:
                yield "row 0: its count differs from its bitmap"
