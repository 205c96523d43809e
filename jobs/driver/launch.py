"""How a run is launched: the options, declared and checked once."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING

from jobs.backends import Attached, Backend, BatchBackend, Borrowed, Local
from jobs.backends.borrowed import is_client, is_cluster
from jobs.driver.parts import Part
from jobs.fields import PYTHON_ONLY, flag_words
from rmcore.errors import InputError, real

if TYPE_CHECKING:
    from distributed import Client
    from distributed.deploy.cluster import Cluster

File = str | os.PathLike[str] | None
_FILES = ("cluster", "tls_ca_file", "tls_cert", "tls_key")


@dataclass(frozen=True, kw_only=True)
class Launch:
    """The options of `run` and `resume`. The flags of every job, and their help, come from here.

    Args:
        client: A Dask client or cluster of your own, which stays open.
        workers: The number of local workers. By default, as many as fit this process's share of the
            cores and the memory.
        scheduler: The address of a running Dask scheduler, or its scheduler file.
        cluster: A cluster file, for SLURM, PBS, SGE or LSF.
        part: "I/N", "auto", "auto/N" or "auto+OFFSET/N": compute one share here, as a task of a
            job array.
        tls_ca_file: With `scheduler`, its certificate authority.
        tls_cert: With `scheduler`, our certificate.
        tls_key: With `scheduler`, our key.
        wait: The seconds to go on for with no worker.
        dashboard: Serve Dask's dashboard on 127.0.0.1.
        detach: Go on in a process of its own, and return once the work has been accepted.
        dry_run: Write nothing, and give the cost of what is left to do, and any job script.
        progress: Called with the shards done and the shards in all.
    """

    client: "Client | Cluster | None" = field(default=None, metadata=PYTHON_ONLY)
    workers: int | None = None
    dry_run: bool = False
    detach: bool = False
    scheduler: File = field(default=None, metadata={"metavar": "ADDRESS"})
    cluster: File = field(default=None, metadata={"metavar": "FILE"})
    part: str | None = field(default=None, metadata={"metavar": "I/N|auto[+OFFSET][/N]"})
    tls_ca_file: File = field(default=None, metadata={"metavar": "FILE"})
    tls_cert: File = field(default=None, metadata={"metavar": "FILE"})
    tls_key: File = field(default=None, metadata={"metavar": "FILE"})
    wait: int | float | None = field(default=None, metadata={"metavar": "SECONDS"})
    dashboard: bool = False
    progress: Callable[[int, int], None] | None = field(default=None, metadata=PYTHON_ONLY)

    def __post_init__(self) -> None:
        if self.client is None and (is_cluster(self.cluster) or is_client(self.cluster)):
            object.__setattr__(self, "client", self.cluster)
            object.__setattr__(self, "cluster", None)
        if not (self.client is None or is_client(self.client) or is_cluster(self.client)):
            raise InputError(
                f"client must be a Dask client or cluster, not {self.client!r:.60}; "
                "an address goes in scheduler="
            )
        for name in ("scheduler", *_FILES):
            if not isinstance(getattr(self, name), str | os.PathLike | None):
                raise InputError(f"{name} must be text or a path, not {getattr(self, name)!r:.60}")

    @cached_property
    def place(self) -> Backend | Part:
        """Where the shards run. Raises `InputError` if the arguments do not go together."""
        files = self.tls_ca_file, self.tls_cert, self.tls_key
        ca_file, cert, key = (os.fspath(file) if file else None for file in files)
        self._check(keys=any(files))
        if self.client is not None:
            return Borrowed(self.client, self.wait)
        if self.part is not None:
            return Part.parse(str(self.part), self.workers)
        if self.scheduler is not None:
            return Attached(os.fspath(self.scheduler), ca_file, cert, key, self.wait)
        if self.cluster is not None:
            return BatchBackend(os.fspath(self.cluster), self.dashboard, self.wait)
        return Local(self.workers, self.dashboard, self.wait)

    def _check(self, keys: bool) -> None:
        here = self.workers if self.part is None else self.part
        chosen = sum(one is not None for one in (here, self.scheduler, self.cluster))
        if self.client is not None and chosen:
            raise InputError("give a client or a number of workers or a cluster, not both")
        if self.client is not None and self.detach:
            raise InputError("a detached driver cannot share a client; give its scheduler")
        if chosen > 1:
            raise InputError("give only one of --workers, --scheduler, --cluster and --part")
        if keys and self.scheduler is None:
            raise InputError("the --tls flags go with --scheduler; --cluster makes its own keys")
        if self.dashboard and (self.scheduler is not None or self.client is not None):
            raise InputError("a running scheduler has its own dashboard; drop --dashboard")
        if self.part is not None and self.dashboard:
            raise InputError("a part has no scheduler, and so no dashboard; drop --dashboard")
        if self.part is not None and self.detach:
            raise InputError("a part must end with its batch job; drop --detach")
        if self.wait is not None:
            real("the seconds to wait", self.wait, 1e-9, math.inf)

    def portable(self) -> dict[str, str | float | bool]:
        """The arguments that were given, as they would be given from any other folder."""
        names = [one.name for one in fields(self) if "python_only" not in one.metadata]
        given = {name: getattr(self, name) for name in names if getattr(self, name)}
        if self.part is not None:
            given["part"] = str(self.place)  # "auto" means nothing outside this task
        if isinstance(self.place, Attached) and self.place.is_file:
            given["scheduler"] = os.path.abspath(given["scheduler"])
        for name in given.keys() & _FILES:
            given[name] = os.path.abspath(given[name])
        return given

    @property
    def flags(self) -> list[str]:
        return [word for option in self.portable().items() for word in flag_words(*option)]
