"""A scheduler of our own, with TLS, and workers from a batch system."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jobs.backends.base import Pool, check_dashboard, quiet_dask
from jobs.backends.cluster_file import ClusterFile, read_cluster_file
from jobs.backends.fleet import Fleet
from jobs.backends.janitor import Janitor
from jobs.errors import RunFailed, describe

_QUEUE_WAIT = 3600.0


@dataclass(frozen=True)
class Batch:
    path: str
    dashboard: bool = False
    wait: float | None = None

    def __post_init__(self) -> None:
        check_dashboard(self.dashboard or bool(self._file().get("dashboard_address")))

    def _file(self) -> ClusterFile:
        return read_cluster_file(self.path)

    def script(self) -> str:
        """A job script, with stand-ins for what a run picks as it starts."""
        file = self._file()
        job = file.job("tls://SCHEDULER:PORT", file.shared_folder / "rankmod-ID", "rankmod-ID-0")
        return str(job.job_script())

    @contextmanager
    def open(self, shards: int) -> Iterator[Pool]:
        from distributed import Client, Scheduler, SpecCluster

        file = self._file()
        wait = self.wait or file.get("wait", _QUEUE_WAIT)
        with quiet_dask(), ExitStack() as stack:
            try:
                file.shared_folder.mkdir(0o700, parents=True, exist_ok=True)
                folder = Path(tempfile.mkdtemp(prefix="rankmod-", dir=file.shared_folder))
                janitor = Janitor(folder, file.job("", folder, "").cancel_command)
                stack.callback(janitor.close)
                file.log(folder, "").parent.mkdir(parents=True, exist_ok=True)
                security = _make_keys(folder)
                options = self._options(file, security)
                scheduler = {"cls": Scheduler, "options": options}
                cluster: Any = SpecCluster(scheduler=scheduler, security=security)
            except (OSError, RuntimeError, ValueError) as error:
                cause = describe(error.__cause__ or error)
                raise RunFailed(f"cannot start a scheduler for {self.path}: {cause}") from None
            stack.enter_context(cluster)
            client = stack.enter_context(Client(cluster, security=security, set_as_default=False))
            if options["dashboard"]:
                host = file.get("dashboard_address", "127.0.0.1:").rpartition(":")[0] or "localhost"
                port = cluster.scheduler.http_server.port
                logging.getLogger("rankmod").info("Dashboard: http://%s:%d/status", host, port)
            yield Pool(client, wait, Fleet(file, cluster.scheduler_address, janitor, wait).tend)

    def _options(self, file: ClusterFile, security: Any) -> dict[str, Any]:
        host = file.get("scheduler_host")
        return {
            "protocol": "tls://",
            "security": security,
            "host": host,
            "interface": None if host else file.get("scheduler_interface", file.get("interface")),
            "port": file.get("scheduler_port", 0),
            "dashboard": self.dashboard or bool(file.get("dashboard_address")),
            "dashboard_address": file.get("dashboard_address", "127.0.0.1:0"),
        }


def _make_keys(folder: Path) -> Any:
    """One fresh key for the scheduler, the client and the workers, for this user alone."""
    from distributed import Security

    security: Any = Security.temporary()
    for name, text in (("cert", security.tls_worker_cert), ("key", security.tls_worker_key)):
        handle = os.open(folder / f"{name}.pem", os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with open(handle, "w") as file:
            file.write(text)
    return security
