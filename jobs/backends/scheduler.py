"""A scheduler of our own, in a thread of the driver."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from jobs import clock
from jobs.backends.resources import open_files_for
from jobs.backends.settings import import_dask, own_settings, quiet_dask
from jobs.errors import RunFailed, describe

PATIENCE = 15  # seconds to connect, and to close


def connect(target: Any, security: Any = None) -> Any:
    """A client of the cluster or the address."""
    from distributed import Client

    make = partial(Client, target, security=security, set_as_default=False)
    return clock.despite_freezes(PATIENCE, lambda seconds: make(timeout=seconds))


def close(thing: Any) -> None:
    """Close a client or a cluster. One that will not close has done its work all the same."""
    with suppress(OSError):  # which includes a timeout
        thing.close(timeout=PATIENCE)


@contextmanager
def own_scheduler(workers: int, stealing: bool, **options: Any) -> Iterator[Any]:
    """The client of a scheduler with these options, for up to this many workers."""
    with open_files_for(workers), own_settings, quiet_dask(), ExitStack() as stack:
        from distributed import Scheduler, SpecCluster

        security = options.get("security")
        stack.enter_context(
            import_dask().config.set({"distributed.scheduler.work-stealing": stealing})
        )
        try:
            scheduler = {"cls": Scheduler, "options": options}
            cluster: Any = SpecCluster(scheduler=scheduler, security=security)
            stack.callback(close, cluster)
            client = connect(cluster, security)
            stack.callback(close, client)
        except (OSError, RuntimeError, ValueError) as error:
            cause = describe(error.__cause__ or error)
            raise RunFailed(f"cannot start a scheduler: {cause}") from None
        if options["dashboard"]:
            host = options["dashboard_address"].rpartition(":")[0] or "localhost"
            port = cluster.scheduler.http_server.port
            logging.getLogger("rankmod").info("Dashboard: http://%s:%d/status", host, port)
        yield client
