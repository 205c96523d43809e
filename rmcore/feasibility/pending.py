"""Many orders on their way through the solvers, and the verdicts that they end in."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, whole
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import DOUBT, FEASIBLE, INFEASIBLE, Graph
from rmcore.feasibility.terms import Terms

_WIDE = 2**62  # a smaller count still fits in int64 when it is doubled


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

    def __getattr__(self, name: str) -> Any:
        """The proofs of `decide_many` are written out in full when they are first read."""
        if name not in ("profiles", "potentials", "wide") or "_write_out" not in vars(self):
            raise AttributeError(f"'Verdicts' object has no attribute {name!r}")
        vars(self)[name] = vars(self)["_write_out"](name)
        return vars(self)[name]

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


class PendingVerdicts:
    """How far a matrix of orders has come. The screen takes every row, and leaves some as *cases*.
    Each later solver takes the cases that are in doubt, and leaves fewer.

    A proof is kept as it was found: a cut's number, or else a row of `proofs`.
    """

    def __init__(self, graph: Graph, orders: Array, keeps_proofs: bool, cuts: Array) -> None:
        self.graph = graph
        self.orders = orders
        self.keeps_proofs = keeps_proofs
        self.cuts = cuts  # int16, by row: 1 + the cut's number; or 0
        self.wide: dict[int, Verdict] = {}  # by row

    def open_cases(self, rows: Array) -> None:
        self.rows = rows  # by case
        self.doubted: Array = np.arange(len(rows))
        self.verdicts = np.empty(len(rows), np.int8)  # by case
        width = max(len(self.graph.tail), self.graph.rows + 1)  # for a profile or a potential
        self.proofs = np.empty((len(rows) if self.keeps_proofs else 0, width), np.int64)

    def record(self, case: int, verdict: Verdict | None) -> None:
        if verdict is None:
            self.verdicts[case] = DOUBT
            return
        self.verdicts[case] = FEASIBLE if verdict.feasible else INFEASIBLE
        if not self.keeps_proofs:
            return
        proof = verdict.profile or verdict.potential or ()
        if max(map(abs, proof)) < _WIDE:
            self.proofs[case, : len(proof)] = proof
        else:
            self.proofs[case] = 0
            self.wide[int(self.rows[case])] = verdict

    def drop_settled(self) -> None:
        self.doubted = self.doubted[self.verdicts[self.doubted] == DOUBT]

    def closed(self, terms: Terms | None = None) -> Verdicts:
        """The verdicts, with their proofs in these terms or else in the graph's."""
        if len(self.doubted):
            raise AssertionError("the last solver left an order in doubt")
        feasible = np.zeros(len(self.orders), np.bool_)
        feasible[self.rows] = self.verdicts == FEASIBLE
        del self.orders  # they are the caller's
        verdicts = object.__new__(Verdicts)
        vars(verdicts).update(feasible=feasible, _write_out=partial(self._write_out, terms))
        return verdicts

    def _write_out(self, terms: Terms | None, name: str) -> Any:
        if name == "wide":
            return {row: terms.verdict(one) if terms else one for row, one in self.wide.items()}
        if name == "profiles":
            profiles = np.zeros(
                (len(self.cuts) * self.keeps_proofs, len(self.graph.tail)), np.int64
            )
            self._fill(profiles, FEASIBLE)
            return terms.witnesses(profiles) if terms else profiles
        by_number = np.pad(self.graph.cuts.astype(np.int64), ((1, 0), (0, 0)))
        potentials = by_number.take(self.cuts if self.keeps_proofs else self.cuts[:0], axis=0)
        self._fill(potentials, INFEASIBLE)
        return terms.potentials(potentials) if terms else potentials

    def _fill(self, matrix: Array, verdict: int) -> None:
        if self.keeps_proofs:
            cases = self.verdicts == verdict
            matrix[self.rows[cases]] = self.proofs[cases, : matrix.shape[1]]
