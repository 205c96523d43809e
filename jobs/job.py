"""What a kind of job tells the runner."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar

from rmcore.errors import real, whole

if TYPE_CHECKING:
    import pyarrow as pa

    from jobs.folder.store import Store

Result = dict[str, Any]
Row = dict[str, Any]  # of a report
MAX_SEED = 2**64 - 1


def checked_error(value: Any) -> float:
    return real("the relative error", value, 0, 1, ends=False)


def next_round(done: int, error: float | None, target: float) -> int:
    """The units in all that a job wants next, on its way to a relative error.

    Few and large rounds keep small the bias that comes of stopping on a good-looking interval.
    """
    if error is not None and error <= target:
        return done
    factor = 2.0 if error is None else 1.1 * (min(error / target, 10.0)) ** 2
    return 2 * math.ceil(done * min(max(factor, 1.25), 8.0) / 2)


@dataclass(frozen=True)
class Cost:
    """Rough figures for one unit of work. They size the shards and feed `--dry-run`."""

    seconds: float
    disk: float = 0.0  # bytes
    memory: float = 0.0  # bytes that a shard holds until it is written
    workspace: float = 0.0  # bytes that a worker needs whatever the shard's size


@dataclass(frozen=True)
class Job(ABC):
    """Numbered units of work. A shard is a range of them.

    A kind is a frozen dataclass. Its fields are its command's flags, and its docstring gives their
    help. It imports its mathematics inside its methods, so that reading a plan stays quick.
    """

    kind: ClassVar[str]
    unit: ClassVar[str]
    # The fields that say how far to go. They are outside the plan's hash, so a run can grow.
    goal_fields: ClassVar[tuple[str, ...]] = ()
    # Fields that are stored only when set, so that the runs from before them keep their hash.
    optional_fields: ClassVar[tuple[str, ...]] = ()
    fixed_budget: ClassVar[str] = ""  # how to make a job that stops by itself do fixed work
    report_table: ClassVar[str] = ""  # where its rows go in a report; by default, its own table
    amount: ClassVar[str] = "shards_total"  # the result's key that says how much a run did
    verified_too: ClassVar[str] = ""  # what else a passed `verify` shows
    other_flags: ClassVar[dict[str, tuple[str, ...]]] = {}  # by field: more names for its flag
    # Columns that `audit` checks and recomputing need not match, since a proof is not unique.
    proof_columns: ClassVar[tuple[str, ...]] = ("profile", "potential", "wide_proof")

    def _set(self, **values: Any) -> None:
        """Store checked values in plain types, so that equal jobs have equal hashes."""
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _whole(self, **ranges: tuple[int, int]) -> None:
        self._set(**{key: whole(key, getattr(self, key), *span) for key, span in ranges.items()})

    @property
    def _stored(self) -> dict[str, Any]:
        unset = {key for key in self.optional_fields if getattr(self, key) is None}
        return {key: value for key, value in asdict(self).items() if key not in unset}

    @property
    def parameters(self) -> dict[str, Any]:
        return {key: value for key, value in self._stored.items() if key not in self.goal_fields}

    @property
    def goal(self) -> dict[str, Any]:
        return {key: self._stored[key] for key in self.goal_fields if key in self._stored}

    @property
    def command(self) -> str:
        """The command that starts this job, less `--out`."""
        words = ["rankmod", self.kind]
        for field in fields(self):
            if (value := getattr(self, field.name)) != field.default:
                dashes = "-" if len(field.name) == 1 else "--"
                words.append(dashes + field.name.replace("_", "-"))
                if value is not True:
                    words.append(str(value))
        return " ".join(words)

    @property
    @abstractmethod
    def units(self) -> int:
        """The most units that the job will do."""

    @property
    def first_units(self) -> int:
        """The units to do before `wanted_units` is asked."""
        return self.units

    @property
    def expected_units(self) -> int:
        """The units that `--dry-run` gives the cost of."""
        return self.units

    def wanted_units(self, done: int, result: Result) -> int:
        """How many units in all the result of the first `done` calls for."""
        return done

    @property
    @abstractmethod
    def cost(self) -> Cost: ...

    @property
    def needs_workers(self) -> bool:
        """If not, the work is too slight for a cluster, and the driver does it."""
        return True

    def check(self) -> None:
        """Refuse bad parameters that take heavy imports to notice, before a plan is made."""
        return

    def warm_up(self) -> None:
        """Compile what `compute` needs."""
        self.compute(0, 1)

    @abstractmethod
    def compute(self, start: int, stop: int) -> "pa.Table":
        """The rows for a range of units: a pure function of the parameters and the range."""

    def condense(self, table: "pa.Table") -> "pa.Table":
        """What `finish` needs of a table. A job that goes in rounds keeps this between them."""
        return table

    @abstractmethod
    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
        """The result of the first `done` units from their tables, in order, and any other files."""

    @property
    def stores_every_proof(self) -> bool:
        """If not, `verify` recomputes a sample of the shards."""
        return False

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        """What is wrong in a shard's rows."""
        return iter(())

    def audit_files(self, store: "Store", expected: dict[str, bytes]) -> Iterator[str]:
        """What is wrong in the other files, given the ones that `finish` makes now."""
        return iter(())

    def describe(self, result: Result, run: str) -> str:
        """The result in words, as the command prints it. By default, a line for each finding."""
        return "\n".join(f"{key}: {value}" for key, value in _findings(result).items())

    @property
    def pool_key(self) -> Hashable:
        """Runs with equal keys make one row of a report. By default, runs of one job do."""
        return self.kind, *self.parameters.items(), *self.goal.items()

    @property
    def _all_but_the_seed(self) -> Hashable:
        return self.kind, *(item for item in self.parameters.items() if item[0] != "seed")

    def pool(self, results: list[Result]) -> Row:
        """The report's row for independent runs with this job's `pool_key`."""
        return self.parameters | _findings(results[0])


def _findings(result: Result) -> Result:
    """What `finish` gave, without what the runner adds to it."""
    added = "format kind state shards_done shards_total parameters goal hash rankmod"
    return {key: value for key, value in result.items() if key not in added.split()}
