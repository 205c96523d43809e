"""`build`: every order at (3,2), and the repository."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from math import factorial
from typing import TYPE_CHECKING, ClassVar

from jobs.folder.store import Store
from jobs.job import Cost, Job, Result, Row
from jobs.kinds.count import exact_row
from jobs.reports import wording
from rmcore.errors import InputError, one_of
from rmcore.feasibility.solvers import SOLVERS
from rmcore.orders.grams import Size

if TYPE_CHECKING:
    import pyarrow as pa

_SIZE = Size(3, 2)


@dataclass(frozen=True)
class Build(Job):
    """Decide all 9! orders at (3,2), and build the repository.

    The result has `tested` and `feasible`.

    Args:
        solver: "kernel", or "highs" for the slow reference.

    Raises:
        InputError: There is no such solver.
    """

    kind: ClassVar[str] = "build"
    unit: ClassVar[str] = "orders"
    report_table: ClassVar[str] = "counts"
    verified_too: ClassVar[str] = (
        "Every order appears once, and every profile in the repository is the least."
    )

    solver: str = "kernel"

    def __post_init__(self) -> None:
        one_of("the solver", self.solver, SOLVERS)

    @property
    def units(self) -> int:
        return factorial(_SIZE.grams)

    @property
    def cost(self) -> Cost:
        return Cost(1e-4 if self.solver == "highs" else 2e-6, disk=4, memory=400)

    def compute(self, start: int, stop: int) -> "pa.Table":
        import numpy as np

        from rmcore.feasibility.checks.verdict_table import verdict_table
        from rmcore.feasibility.graph import de_bruijn
        from rmcore.feasibility.lengths.three_letters import least_profiles
        from rmcore.feasibility.verdicts import decide_on
        from rmcore.orders.permutations import permutation_range

        orders = permutation_range(start, stop, _SIZE.grams)
        verdicts = decide_on(de_bruijn(_SIZE), orders, self.solver)
        verdicts.profiles[verdicts.feasible] = least_profiles(orders[verdicts.feasible])
        return verdict_table(np.arange(start, stop), orders, verdicts, keep_all=True)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
        import pyarrow as pa

        from rmcore import repository
        from rmcore.io.columns import matrix

        verdicts = pa.concat_tables(tables)
        kept = verdicts.filter(verdicts["feasible"])
        orders, profiles = (matrix(kept[name], _SIZE.grams)[0] for name in ("order", "profile"))
        result = {"q": _SIZE.q, "l": _SIZE.l, "tested": len(verdicts), "feasible": len(kept)}
        return result, {repository.FILE_NAME: repository.to_bytes(orders, profiles)}

    @property
    def stores_every_proof(self) -> bool:
        return True

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        import numpy as np

        from rmcore.audit import listed_orders
        from rmcore.feasibility.checks.verdict_table import audit_verdicts

        orders = listed_orders(_SIZE.grams, start, stop)
        return audit_verdicts(_SIZE, table, np.arange(start, stop), orders)

    def audit_files(self, store: Store, expected: dict[str, bytes]) -> Iterator[str]:
        from rmcore.audit import are_least
        from rmcore.repository import FILE_NAME, from_bytes

        data = store.read(FILE_NAME)
        if data is None:
            yield f"{FILE_NAME} is missing"
            return
        try:
            stored, fresh = from_bytes(data, FILE_NAME), from_bytes(expected[FILE_NAME], "shards")
        except InputError as error:
            yield str(error)
            return
        faults = {
            "its profile is not the least": ~are_least(stored.orders, stored.profiles),
            "it differs from the shards": (stored.profiles != fresh.profiles).any(axis=1),
        }
        for fault, rows in faults.items():
            yield from (f"{FILE_NAME}, row {row}: {fault}" for row in rows.nonzero()[0])

    def describe(self, result: Result, run: str) -> str:
        return f"{wording.tally(result)}\nRepository: {run.rstrip('/')}/repository.parquet"

    @property
    def pool_key(self) -> Hashable:
        return "exact", _SIZE.q, _SIZE.l

    def pool(self, results: list[Result]) -> Row:
        return exact_row(results)
