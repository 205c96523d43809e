"""What a kind of job tells the runner."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypedDict

from jobs.rounds import Rounds

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.codes.catalogue import CodeSpec

Result = dict[str, Any]


class RunResult(TypedDict, total=False):
    """The keys that the runner adds to the result of every finished run.

    Attributes:
        format: The version of the run's format.
        kind: The kind of job, which is also its command.
        state: "done".
        shards_done: The shards that were computed.
        shards_total: The same number.
        parameters: The job's fields that fix its rows.
        goal: The job's fields that say how far it went.
        hash: The SHA-256 of the kind and the parameters.
        inputs: With a user's code, a digest of it and of each file that it read.
        rankmod: The version that wrote the result.
        fold: In a model, whether it is folded.
        forbid: In a model, its forbidden words.
        dropped: In a model, the other grams that can never occur.
    """

    format: int
    kind: str
    state: str
    shards_done: int
    shards_total: int
    parameters: dict[str, Any]
    goal: dict[str, Any]
    hash: str
    inputs: dict[str, str]
    rankmod: str
    fold: bool
    forbid: list[str]
    dropped: list[str]


@dataclass(frozen=True)
class Cost:
    """Rough figures for one unit of work. They size the shards and feed `--dry-run`."""

    seconds: float
    disk: float = 0.0  # bytes
    memory: float = 0.0  # bytes that a shard holds until it is written
    workspace: float = 0.0  # bytes that a worker needs whatever the shard's size
    needs_workers: bool = True  # if not, the driver does the work itself
    compiles: bool = True  # if not, its workers load no compiler


@dataclass(frozen=True)
class Job(ABC):
    """Numbered units of work. A shard is a range of them.

    A kind is a frozen dataclass. Its fields are its command's flags, and its docstring gives their
    help. Every command imports every kind, so a kind imports NumPy, Arrow and compiled code inside
    its methods.
    """

    kind: ClassVar[str]
    unit: ClassVar[str] = "units"  # their name, for messages
    # Raise this when `compute` changes its rows. A stored run keeps the one it began with.
    revision: ClassVar[int] = 1
    spec: ClassVar["CodeSpec | None"] = None  # a job that runs a code settles its own

    @property
    @abstractmethod
    def units(self) -> int:
        """The most units that the job will do."""

    @property
    @abstractmethod
    def cost(self) -> Cost:
        """What one unit takes."""

    @abstractmethod
    def compute(self, start: int, stop: int) -> "pa.Table":
        """The rows for a range of units: a pure function of the parameters and the range."""

    @abstractmethod
    def finish(self, done: int, tables: Iterable["pa.Table"]) -> Mapping[str, Any]:
        """The result of the first `done` units, from their tables in order."""

    # Few kinds need what follows.

    @property
    def rounds(self) -> Rounds | None:
        """How the job decides from its own data when to stop. By default it does every unit."""
        return None

    def files(self, tables: Iterable["pa.Table"]) -> dict[str, bytes]:
        """What to store beside the result, by file name."""
        return {}

    def check(self) -> None:
        """Refuse bad parameters that are slow to notice. It is called once, as a run starts."""
        return

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        """Quick calls that together compile what `compute` needs. Each may get its own worker."""
        return [partial(self.compute, 0, 1)] if self.cost.compiles else []
