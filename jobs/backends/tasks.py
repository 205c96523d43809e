"""The tasks that run on a Dask worker."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import lru_cache, partial
from typing import Any

from jobs.errors import RunFailed, describe
from jobs.folder import shards
from jobs.folder.plan import Plan, plan_from_message
from jobs.folder.store import Store
from rmcore.compiled import waits


def make_task() -> Callable[..., None]:
    """The function that Dask runs.

    A nested function travels by value, so it can name the fault even on a worker that has another
    rankmod, or none. Every task checks, so late joiners are caught too. An error gets a note with
    the name of its worker. A `RuntimeError` means that the worker is unfit for any shard.
    """

    def task(*arguments: Any) -> None:
        from distributed import get_worker

        try:
            checked(*arguments)
        except Exception as error:
            error.add_note(str(get_worker().name))
            raise

    def checked(version: str, action: str, *arguments: Any) -> None:
        import importlib

        try:
            packages = importlib.import_module("rankmod._packages")
        except ImportError:
            found = "older, or not installed,"
        else:
            packages.claim("rmcore", "jobs")
            found = packages.import_own("rmcore").__version__
        if found != version:
            raise RuntimeError(f"rankmod is {found} on a worker and {version} on the driver")
        getattr(packages.import_own("jobs.backends.tasks"), action)(*arguments)

    return task


@lru_cache(maxsize=8)
def _open(url: str, token: str, plan: str) -> tuple[Store, Plan]:
    """The run, once this worker has seen the file that the driver has just written in it."""
    store = Store(url)
    for pause in (0, 0.5, 1, 2, 4):  # a network file system may show it late
        time.sleep(pause)
        if store.read(token) is not None:
            return store, plan_from_message(plan)
    raise RuntimeError(
        f"a worker cannot see the run's folder {url}; put --out on a shared file system or on S3"
    )


def probe(url: str, token: str, plan: str) -> None:
    """Check that this worker can see the run, and start on the slow imports."""
    try:
        _, opened = _open(url, token, plan)
    except RunFailed as error:
        raise RuntimeError(f"a worker cannot see the run's folder: {error}") from None
    load_arrow()
    if opened.job.cost.compiles:
        load_compiler()


def load_arrow() -> None:
    import pyarrow.compute
    import pyarrow.parquet  # noqa: F401


def load_compiler() -> None:
    from rmcore.compiled.jit import start_numba

    start_numba()


def _telling_of_waits(token: str) -> AbstractContextManager[None]:
    """The driver listens to the topic that is named after its file."""
    from distributed import get_worker

    return waits.told_by(partial(get_worker().log_event, token, "compiling"))


def warm_up(url: str, token: str, plan: str, number: int) -> None:
    _, opened = _open(url, token, plan)
    with _telling_of_waits(token):
        opened.job.warm_ups[number]()


def write_shard(url: str, token: str, plan: str, shard: int) -> None:
    store, opened = _open(url, token, plan)
    try:
        with _telling_of_waits(token):
            shards.write(store, opened, shard)
    except Exception as error:
        raise RunFailed(describe(error)) from None
