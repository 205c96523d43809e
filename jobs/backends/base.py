"""What the runner needs from a back end."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import TYPE_CHECKING

from jobs.folder.plan import Plan
from jobs.folder.store import Store
from rmcore.errors import missing_extra

if TYPE_CHECKING:
    from distributed import Client

DEFAULT_WAIT = 120.0  # seconds; enough for a cluster's workers to start


@dataclass(frozen=True)
class WorkerStatus:
    """How the supply of workers stands."""

    fault: str | None = None  # one that is not yet fatal
    is_accepted: bool = True  # whether the work has been taken, so that `--detach` can return
    is_queueing: bool = False  # whether workers may be on their way, so that none is no fault
    has_frozen_workers: bool = False  # of a suspended job; they hold shards until they are dropped
    batch_jobs: list[dict[str, str | None]] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)  # by job id: why it waits


class Supervisor:
    """What keeps the workers coming. This one leaves that to the cluster's owner."""

    def tend(self, left: int, workers: Mapping[str, bool]) -> WorkerStatus:
        """Called about once a second with the shards left, and whether each worker is busy."""
        return WorkerStatus()

    def notice_silence(self) -> None:
        """Called when a worker that is connected falls silent, or is heard again."""

    def reject(self, worker: str, fault: str) -> bool:
        """Replace a worker that cannot do the work, and say whether that is in our power."""
        return False

    def is_rejected(self, worker: str) -> bool:
        return False


@dataclass(frozen=True)
class WorkerSource:
    """A client, and what supplies it with workers."""

    client: "Client"
    wait: float = DEFAULT_WAIT  # the seconds to go on for with no worker
    supervisor: Supervisor = field(default_factory=Supervisor)


class Backend(ABC):
    def check(self, plan: Plan) -> None:
        """Refuse a plan that cannot run here, before anything is written or submitted."""
        return

    @abstractmethod
    def open(self, shards: int, plan: Plan, store: Store) -> AbstractContextManager[WorkerSource]:
        """Workers for at most this many shards."""


def check_dashboard(wanted: bool) -> None:
    if wanted and not find_spec("bokeh"):
        raise missing_extra("the dashboard", "dashboard")
