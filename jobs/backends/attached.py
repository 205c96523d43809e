"""A Dask cluster that someone else has started."""

import json
import logging
import os
import re
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from jobs import clock
from jobs.backends.base import DEFAULT_WAIT, Backend, WorkerSource
from jobs.backends.scheduler import close, connect
from jobs.backends.settings import quiet_dask
from jobs.errors import RunFailed, describe, without_secrets
from jobs.folder.plan import Plan
from jobs.folder.store import Store
from rmcore.errors import InputError
from rmcore.io.text import read_text

_FILE_WAIT = 30.0  # seconds; a scheduler that was started just before us has written its file
_ADDRESS = re.compile(r"(\w+://)?[^\s/@]+:([0-9]{1,5})/?")


@dataclass(frozen=True)
class Attached(Backend):
    """`scheduler` is an address or a scheduler file. Without keys, Dask's configuration applies."""

    scheduler: str
    ca_file: str | None = None
    cert: str | None = None
    key: str | None = None
    wait: float | None = None

    def __post_init__(self) -> None:
        if not self.is_file:
            self._checked(self.scheduler)
        if not (self.ca_file or self.cert or self.key):
            return
        if not (self.ca_file and self.cert):
            raise InputError("TLS needs --tls-ca-file and --tls-cert, and usually --tls-key")
        try:
            ssl.create_default_context(cafile=self.ca_file).load_cert_chain(self.cert, self.key)
        except OSError as error:
            named = ", ".join(filter(None, (self.ca_file, self.cert, self.key)))
            raise InputError(f"cannot load the TLS files {named}: {error.strerror}") from None

    @property
    def is_file(self) -> bool:
        return os.path.isfile(self.scheduler) or not re.search(r"://|:\d*$|^$", self.scheduler)

    def _checked(self, address: str) -> str:
        found = _ADDRESS.fullmatch(address)
        if not found or int(found[2]) > 65535:
            shown = without_secrets(address)
            raise InputError(f"{shown!r} is neither a scheduler file nor like tcp://HOST:PORT")
        return address if found[1] else f"{'tls' if self.cert else 'tcp'}://{address}"

    def _address(self) -> str:
        """A scheduler that is still starting has written no file yet, or half of one."""
        if not self.is_file:
            return self._checked(self.scheduler)
        patience = self.wait or _FILE_WAIT
        began = clock.now()
        if not os.path.exists(self.scheduler):
            logging.getLogger("rankmod").info("Waiting for the scheduler file %s", self.scheduler)
        while clock.now() - began < patience:
            if os.path.exists(self.scheduler):
                with suppress(json.JSONDecodeError):
                    stored = json.loads(read_text(self.scheduler))
                    if isinstance(stored, dict) and "address" in stored:
                        return self._checked(str(stored["address"]))
                    break
            time.sleep(0.2)
        if os.path.exists(self.scheduler):
            raise InputError(f"the scheduler file {self.scheduler} has no address in it")
        raise InputError(
            f"{without_secrets(self.scheduler)!r} is not like tcp://HOST:PORT, and no scheduler "
            f"file of that name has appeared in {patience:g} s"
        )

    def await_file(self) -> None:
        self._address()

    @contextmanager
    def open(self, shards: int, plan: Plan, store: Store) -> Iterator[WorkerSource]:
        address = self._address()
        security = None
        with quiet_dask():
            from distributed import Security

            try:
                if self.cert:
                    security = Security(
                        require_encryption=True,
                        tls_ca_file=self.ca_file,
                        tls_client_cert=self.cert,
                        tls_client_key=self.key,
                    )
                client = connect(address, security)
            except Exception as error:  # each transport raises its own types
                keys = "" if self.cert else " If it uses TLS, give the three --tls flags."
                cause = describe(error.__cause__ or error)
                raise RunFailed(
                    f"cannot reach the scheduler at {address} ({cause}).{keys}"
                ) from None
            try:
                yield WorkerSource(client, self.wait or DEFAULT_WAIT)
            finally:
                close(client)
