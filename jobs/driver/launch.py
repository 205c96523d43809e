"""The choice of where a run's shards are computed, checked once."""

import math
import os
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from jobs.backends import Backend, Batch, Borrowed, Local, Running
from jobs.driver.parts import Part
from rmcore.errors import InputError, real

if TYPE_CHECKING:
    from distributed import Client

_FILES = ("cluster", "tls_ca_file", "tls_cert", "tls_key")


@dataclass(frozen=True, kw_only=True)
class Launch:
    """The arguments that `run` and `resume` share. Each but `client` is also a flag."""

    client: "Client | None" = None
    workers: int | None = None
    scheduler: str | os.PathLike[str] | None = None
    cluster: str | os.PathLike[str] | None = None
    part: str | None = None
    tls_ca_file: str | os.PathLike[str] | None = None
    tls_cert: str | os.PathLike[str] | None = None
    tls_key: str | os.PathLike[str] | None = None
    wait: float | None = None
    dashboard: bool = False
    detach: bool = False

    @classmethod
    def among(cls, arguments: dict[str, Any]) -> "Launch":
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    @cached_property
    def place(self) -> Backend | Part:
        """Where the shards run. Raises `InputError` if the arguments do not go together."""
        files = self.tls_ca_file, self.tls_cert, self.tls_key
        keys = [os.fspath(file) if file else None for file in files]
        self._check(any(keys))
        if self.client is not None:
            return Borrowed(self.client, self.wait)
        if self.part is not None:
            return Part.parse(str(self.part), self.workers)
        if self.scheduler is not None:
            return Running(os.fspath(self.scheduler), keys[0], keys[1], keys[2], self.wait)
        if self.cluster is not None:
            return Batch(os.fspath(self.cluster), self.dashboard, self.wait)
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
        launch = replace(self, part=str(self.place)) if self.part is not None else self
        given = {field.name: getattr(launch, field.name) for field in fields(launch)}
        given = {key: value for key, value in given.items() if key != "client" and value}
        is_file = isinstance(self.place, Running) and self.place.is_file
        for key in given.keys() & {*_FILES, *["scheduler"] * is_file}:
            given[key] = os.path.abspath(given[key])
        return given

    @property
    def flags(self) -> list[str]:
        words = []
        for key, value in self.portable().items():
            words += [f"--{key.replace('_', '-')}", *[str(value)] * (value is not True)]
        return words
