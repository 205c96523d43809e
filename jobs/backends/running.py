"""A Dask cluster that someone else has started."""

import json
import os
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from jobs.backends.base import DEFAULT_WAIT, Pool, quiet_dask
from jobs.errors import RunFailed, describe, without_secrets
from rmcore.errors import InputError
from rmcore.text import read_text

_CONNECT_SECONDS = 15


@dataclass(frozen=True)
class Running:
    """`scheduler` is an address or a scheduler file. Without keys, Dask's configuration applies."""

    scheduler: str
    ca_file: str | None = None
    cert: str | None = None
    key: str | None = None
    wait: float | None = None

    def __post_init__(self) -> None:
        self._address()
        if not (self.ca_file or self.cert or self.key):
            return
        if not (self.ca_file and self.cert):
            raise InputError("TLS needs --tls-ca-file and --tls-cert, and usually --tls-key")
        try:
            ssl.create_default_context(cafile=self.ca_file).load_cert_chain(self.cert, self.key)
        except OSError as error:
            named = ", ".join(filter(None, (self.ca_file, self.cert, self.key)))
            raise InputError(f"cannot load the TLS files {named}: {error.strerror}") from None

    def _address(self) -> str:
        address = self.scheduler
        if os.path.isfile(address):
            try:
                address = str(json.loads(read_text(address))["address"])
            except (json.JSONDecodeError, KeyError, TypeError):
                raise InputError(f"the scheduler file {address} has no address in it") from None
        found = re.fullmatch(r"(\w+://)?[^\s/@]+:([0-9]{1,5})/?", address)
        if not found or int(found[2]) > 65535:
            shown = without_secrets(address)
            raise InputError(f"{shown!r} is neither a scheduler file nor like tcp://HOST:PORT")
        return address if found[1] else f"{'tls' if self.cert else 'tcp'}://{address}"

    @contextmanager
    def open(self, shards: int) -> Iterator[Pool]:
        from distributed import Client, Security

        address, security = self._address(), None
        if self.cert:
            security = Security(
                require_encryption=True,
                tls_ca_file=self.ca_file,
                tls_client_cert=self.cert,
                tls_client_key=self.key,
            )
        with quiet_dask():
            try:
                client = Client(
                    address, security=security, timeout=_CONNECT_SECONDS, set_as_default=False
                )
            except Exception as error:  # each transport raises its own types
                keys = "" if self.cert else " If it uses TLS, give the three --tls flags."
                cause = describe(error.__cause__ or error)
                raise RunFailed(
                    f"cannot reach the scheduler at {address} ({cause}).{keys}"
                ) from None
            try:
                yield Pool(client, self.wait or DEFAULT_WAIT)
            finally:
                client.close(timeout=_CONNECT_SECONDS)
