"""What the runner needs from a back end."""

import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Protocol

from rmcore.errors import missing_extra

if TYPE_CHECKING:
    from distributed import Client

DEFAULT_WAIT = 120.0


@dataclass(frozen=True)
class Pool:
    client: "Client"
    wait: float = DEFAULT_WAIT  # the seconds to go on for with no worker
    # Called about once a second with the shards left, and whether each worker, by name, is busy.
    # It returns any fault that is not yet fatal.
    tend: Callable[[int, Mapping[str, bool]], str | None] = lambda left, workers: None


class Backend(Protocol):
    def open(self, shards: int) -> AbstractContextManager[Pool]: ...


@dataclass(frozen=True)
class Borrowed:
    """The caller's own client, which stays open."""

    client: "Client"

    @contextmanager
    def open(self, shards: int) -> Iterator[Pool]:
        yield Pool(self.client)


def check_dashboard(wanted: bool) -> None:
    if wanted and not find_spec("bokeh"):
        raise missing_extra("the dashboard", "dashboard")


@contextmanager
def quiet_dask(stealing: bool = True) -> Iterator[None]:
    """Dask's settings for a cluster of our own. The runner reports every fault that matters."""
    import dask.config
    import distributed  # noqa: F401  (it sets up its loggers on import)

    settings = {
        "logging.distributed": "critical",
        "distributed.admin.low-level-log-length": 100,
        "distributed.admin.log-length": 100,
        "distributed.worker.profile.enabled": False,
        "distributed.scheduler.work-stealing": stealing,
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
        with dask.config.set(settings), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
