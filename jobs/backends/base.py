"""What the runner needs from a back end."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import TYPE_CHECKING

from jobs.folder.plan import Plan
from rmcore.errors import missing_extra

if TYPE_CHECKING:
    from distributed import Client

DEFAULT_WAIT = 120.0


class Supervisor:
    """What keeps a pool supplied with workers. This one leaves that to the cluster's owner."""

    def tend(self, left: int, workers: Mapping[str, bool]) -> str | None:
        """Called about once a second with the shards left, and whether each worker is busy.

        It returns any fault that is not yet fatal.
        """
        return None

    def is_queueing(self) -> bool:
        """Whether workers are known to be on their way, so that having none is no fault."""
        return False

    def batch_jobs(self) -> list[dict[str, str | None]]:
        return []


@dataclass(frozen=True)
class Pool:
    client: "Client"
    wait: float = DEFAULT_WAIT  # the seconds to go on for with no worker
    supervisor: Supervisor = field(default_factory=Supervisor)


class Backend(ABC):
    def check(self, plan: Plan) -> None:
        """Refuse a plan that cannot run here, before anything is written or submitted."""
        return

    @abstractmethod
    def open(self, shards: int) -> AbstractContextManager[Pool]:
        """A pool for at most this many shards. Once it is open, its work has been accepted."""


@dataclass(frozen=True)
class Borrowed(Backend):
    """The caller's own client, which stays open."""

    client: "Client"
    wait: float | None = None

    @contextmanager
    def open(self, shards: int) -> Iterator[Pool]:
        yield Pool(self.client, self.wait or DEFAULT_WAIT)


def check_dashboard(wanted: bool) -> None:
    if wanted and not find_spec("bokeh"):
        raise missing_extra("the dashboard", "dashboard")
