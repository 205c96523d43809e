"""The caller's own Dask client or cluster, which stays open."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from jobs.backends.base import DEFAULT_WAIT, Backend, WorkerSource
from jobs.backends.scheduler import close, connect
from jobs.errors import RunFailed, describe
from jobs.folder.plan import Plan
from jobs.folder.store import Store

_QUEUE_WAIT = 86400.0  # for a cluster that has asked for workers, which may stand in a queue


def is_client(thing: object) -> bool:
    return hasattr(thing, "submit") and hasattr(thing, "scheduler")


def is_cluster(thing: object) -> bool:
    return hasattr(type(thing), "scheduler_address") or hasattr(thing, "scheduler_address")


@dataclass(frozen=True)
class Borrowed(Backend):
    lent: Any
    wait: float | None = None

    @contextmanager
    def open(self, shards: int, plan: Plan, store: Store) -> Iterator[WorkerSource]:

        with ExitStack() as stack:
            client = self.lent
            if not is_client(client):
                try:
                    client = connect(self.lent)
                except (OSError, RuntimeError) as error:
                    raise RunFailed(f"cannot use that cluster: {describe(error)}") from None
                stack.callback(close, client)
            asked = any(getattr(client.cluster, name, None) for name in ("plan", "_adaptive"))
            yield WorkerSource(client, self.wait or (_QUEUE_WAIT if asked else DEFAULT_WAIT))
