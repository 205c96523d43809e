"""Many orders on their way through the solvers, and the verdicts that they end in."""

from dataclasses import dataclass, field

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, whole
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import DOUBT, FEASIBLE, INFEASIBLE, Graph


@dataclass(frozen=True)
class Verdicts:
    """The verdicts on many orders. `verdicts[i]` is the `Verdict` on row `i`.

    Attributes:
        feasible: A NumPy array with a flag for each row.
        profiles: A row of counts for each order, which is zeros unless it is feasible.
        potentials: A row for each order, which is zeros unless it is infeasible.
        wide: By row, the verdicts whose proofs do not fit those int64 arrays.
    """

    feasible: Array
    profiles: Array = field(repr=False)
    potentials: Array = field(repr=False)
    wide: dict[int, Verdict] = field(repr=False)

    def __len__(self) -> int:
        return len(self.feasible)

    def __bool__(self) -> bool:
        raise InputError("many verdicts have no one truth; use .feasible.all() or .feasible.any()")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Verdicts):
            return NotImplemented
        names = "feasible", "profiles", "potentials"
        alike = all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)
        return alike and self.wide == other.wide

    def __getitem__(self, row: int) -> Verdict:
        row = range(len(self))[whole("the row", row, None)]
        if not len(self.profiles):
            raise InputError("these proofs were checked but not kept; pass proofs=True")
        if row in self.wide:
            return self.wide[row]
        if self.feasible[row]:
            return Verdict(profile=tuple(self.profiles[row].tolist()))
        return Verdict(potential=tuple(self.potentials[row].tolist()))


class Docket:
    """How far a matrix of orders has come. A solver takes the rows in doubt, and leaves fewer.

    Where no proof is to be kept, the arrays of proofs have no rows.
    """

    def __init__(self, graph: Graph, orders: Array, proofs: bool) -> None:
        kept = len(orders) if proofs else 0
        self.orders = orders
        self.doubted: Array = np.arange(len(orders))
        self.verdicts = np.zeros(len(orders), np.int8)  # INFEASIBLE, until a solver says otherwise
        self.profiles = np.zeros((kept, len(graph.tail)), np.int64)
        self.potentials = np.zeros((kept, graph.rows + 1), np.int64)
        self._wide: dict[int, Verdict] = {}

    def record(self, row: int, verdict: Verdict | None) -> None:
        if verdict is None:
            self.verdicts[row] = DOUBT
            return
        self.verdicts[row] = FEASIBLE if verdict.feasible else INFEASIBLE
        if not len(self.profiles):
            return
        proof = verdict.profile or verdict.potential or ()
        if max(map(abs, proof)) < 2**63:
            (self.profiles if verdict.feasible else self.potentials)[row] = proof
        else:
            self._wide[row] = verdict

    def drop_settled(self) -> None:
        self.doubted = self.doubted[self.verdicts[self.doubted] == DOUBT]

    def closed(self) -> Verdicts:
        if len(self.doubted):
            raise AssertionError("the last solver left an order in doubt")
        return Verdicts(self.verdicts == FEASIBLE, self.profiles, self.potentials, self._wide)
