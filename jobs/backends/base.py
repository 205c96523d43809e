"""What the runner needs from a back end."""

import logging
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class Pool:
    client: "Client"
    wait: float = 300.0  # the seconds to go on for with no worker
    # Called about once a second, with the shards left and the names of the workers.
    tend: Callable[[int, Collection[str]], None] = lambda left, workers: None


class Backend(Protocol):
    def open(self, shards: int) -> AbstractContextManager[Pool]: ...


@dataclass(frozen=True)
class Borrowed:
    """The caller's own client, which stays open."""

    client: "Client"

    @contextmanager
    def open(self, shards: int) -> Iterator[Pool]:
        yield Pool(self.client)


@contextmanager
def quiet_dask() -> Iterator[None]:
    """Dask's settings for a cluster of our own. The runner reports every fault that matters."""
    import dask.config
    import distributed  # noqa: F401  (it sets up its loggers on import)

    settings = {
        "logging.distributed": "critical",
        "distributed.admin.low-level-log-length": 100,
        "distributed.admin.log-length": 100,
        "distributed.worker.profile.enabled": False,
        "distributed.scheduler.work-stealing": False,
        "distributed.scheduler.allowed-failures": 5,
        # Dask's default hands every freed batch back to the system, to be faulted in again.
        "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 1 << 27,
        "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 1 << 25,
    }
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado", "asyncio", "bokeh")]
    loggers += [logging.getLogger(name) for name in ("distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with dask.config.set(settings):
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
