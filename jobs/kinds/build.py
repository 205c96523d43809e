"""`build`: every order at (3,2), and the repository."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import factorial
from typing import TYPE_CHECKING, ClassVar

from jobs.job import Cost, Job, RunResult
from rmcore.errors import one_of
from rmcore.feasibility.planning import SOLVERS
from rmcore.orders.grams import Size

if TYPE_CHECKING:
    import pyarrow as pa

_SIZE = Size(3, 2)
_PROGRAMS = 420  # that pass the screen, up to symmetry: too few to be worth the compiler


class BuildResult(RunResult):
    """What a `build` run returns, beside the keys of `RunResult`.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        tested: The orders decided, which is 9!.
        feasible: Those that some string has.
    """

    q: int
    l: int
    tested: int
    feasible: int


@dataclass(frozen=True)
class Build(Job):
    """Decide all 9! orders at (3,2), and build the repository.

    Its result is a `BuildResult`.

    Args:
        solver: "kernel", or "highs" for the slow reference.

    Raises:
        InputError: There is no such solver.
    """

    kind: ClassVar[str] = "build"

    solver: str = "kernel"

    def __post_init__(self) -> None:
        one_of("the solver", self.solver, SOLVERS)

    @property
    def units(self) -> int:
        return factorial(_SIZE.grams)

    @property
    def cost(self) -> Cost:
        return Cost(1e-4 if self.solver == "highs" else 2e-6, disk=4, memory=400, compiles=False)

    def compute(self, start: int, stop: int) -> "pa.Table":
        import numpy as np

        from rmcore.feasibility.lengths.many import shortest_rows
        from rmcore.feasibility.route import decide_on
        from rmcore.feasibility.terms import de_bruijn
        from rmcore.feasibility.verdict_table import verdict_table
        from rmcore.orders.permutations import permutation_range

        orders = permutation_range(start, stop, _SIZE.grams)
        graph = de_bruijn(_SIZE)
        verdicts = decide_on(graph, orders, self.solver, whole_job=_PROGRAMS)
        least = shortest_rows(_SIZE, orders[verdicts.feasible], whole_job=_PROGRAMS)
        verdicts.profiles[verdicts.feasible] = least.profiles
        return verdict_table(np.arange(start, stop), orders, verdicts, keep_all=True)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> BuildResult:
        tested = feasible = 0
        for table in tables:
            tested += table.num_rows
            feasible += sum(chunk.true_count for chunk in table["feasible"].chunks)
        return BuildResult(q=_SIZE.q, l=_SIZE.l, tested=tested, feasible=feasible)

    def files(self, tables: Iterable["pa.Table"]) -> dict[str, bytes]:
        import pyarrow as pa

        from rmcore import repository
        from rmcore.io.arrow import matrix

        kept = pa.concat_tables(table.filter(table["feasible"]) for table in tables)
        orders, _ = matrix(kept["order"], _SIZE.grams)
        profiles, _ = matrix(kept["profile"], _SIZE.grams)
        return {repository.FILE_NAME: repository.to_bytes(orders, profiles)}
