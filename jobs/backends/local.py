"""Worker processes on this machine, listening on 127.0.0.1 only."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from jobs.backends.base import Pool, check_dashboard, quiet_dask
from jobs.signals import deaf_children
from rmcore.errors import whole


@dataclass(frozen=True)
class Local:
    workers: int | None = None  # one for each core by default
    dashboard: bool = False
    wait: float | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole("the number of workers", self.workers, 1, 1024)
        check_dashboard(self.dashboard)

    @contextmanager
    def open(self, shards: int) -> Iterator[Pool]:
        from dask.system import CPU_COUNT
        from distributed import Client, LocalCluster

        with quiet_dask(stealing=False), ExitStack() as stack:
            with deaf_children():
                cluster = LocalCluster(
                    n_workers=self.workers or min(CPU_COUNT, shards),
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    worker_dashboard_address=None,
                    scheduler_kwargs={"dashboard": self.dashboard},
                    silence_logs=logging.CRITICAL,
                    memory_limit=0,
                    death_timeout=60,
                    preload=["jobs.backends.local_worker"],
                )
                stack.enter_context(cluster)
                client = stack.enter_context(Client(cluster, set_as_default=False))
            if self.dashboard:
                logging.getLogger("rankmod").info("Dashboard: %s", cluster.dashboard_link)
            yield Pool(client, self.wait or 60.0)
