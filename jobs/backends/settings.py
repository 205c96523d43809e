"""Dask's settings: its defaults and ours, and on a cluster of our own nobody else's."""

import copy
import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from jobs.errors import describe
from rmcore.errors import InputError

# Dask's default hands every freed batch back to the system, to be faulted in again.
WORKER_ENVIRONMENT = {
    "MALLOC_TRIM_THRESHOLD_": str(1 << 27),
    "MALLOC_MMAP_THRESHOLD_": str(1 << 25),
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "NUMBA_DISABLE_JIT": "0",
}
_OURS = {
    "distributed.admin.low-level-log-length": 100,
    "distributed.admin.log-length": 100,
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.allowed-failures": 5,
}
_LOGGERS = ["distributed", "distributed.client", "tornado", "tornado.application"]
_LOGGERS += ["asyncio", "bokeh"]


def import_dask() -> Any:
    """Dask reads the user's configuration files as it is imported, and fails on a broken one."""
    try:
        with warnings.catch_warnings(action="ignore"):
            import dask.config
            import dask.system
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"Dask cannot read its configuration: {describe(error)}") from None
    return dask


def use_own_settings() -> None:
    """Drop what the user's files and DASK_ variables say, in the whole of this process."""
    dask = import_dask()
    dask.config.refresh(paths=[], env={})
    import distributed  # noqa: F401  (it adds its defaults, and sets up its loggers)

    dask.config.set(_OURS)


class _OwnSettings:
    """Our settings, for as long as any thread needs them. Then the user's come back."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._theirs: dict[str, Any] = {}

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._theirs = copy.deepcopy(import_dask().config.config)
                use_own_settings()
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                config = import_dask().config
                config.refresh(paths=[], env={})
                config.update(config.config, self._theirs)


own_settings = _OwnSettings()


@contextmanager
def quiet_dask() -> Iterator[None]:
    """Silence Dask's logs and warnings. The runner reports every fault that matters."""
    import_dask()
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="distributed|dask")
        try:
            import distributed  # noqa: F401  (it sets up its loggers on import)
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(f"Dask cannot use its configuration: {describe(error)}") from None
        for logger in map(logging.getLogger, _LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield
