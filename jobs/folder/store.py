"""The files of a run, in a folder or under an fsspec URL. Every write is all or nothing."""

import json
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from jobs.errors import RunFailed, describe
from rmcore.errors import InputError, missing_extra

Location = str | os.PathLike[str]
_TEMPORARY = re.compile(r"\..*\.[0-9a-f]{32}\.tmp")
# What file managers, editors and file systems leave in any folder.
_LITTER = re.compile(
    r"\.(_.*|DS_Store|directory|nfs\w+|ipynb_checkpoints|git(keep|ignore)|keep|snapshots?|Trash.*"
    r"|fseventsd|Spotlight-V100|localized)|(eh)?thumbs\.db|desktop\.ini|lost\+found|__MACOSX|@eaDir"
    r"|Icon\r",
    re.IGNORECASE,
)


class Store:
    def __init__(self, location: Location) -> None:
        text = os.fspath(location).removeprefix("file://")
        if not text:
            raise InputError("the run's folder is an empty name")
        self.remote = bool(re.match(r"[A-Za-z][A-Za-z0-9+]+://", text))
        if self.remote and re.search(r"://[^/]*:.*@|\?", text):
            raise InputError(
                "the run's URL holds credentials or a query, which other users could read in "
                "process lists; pass credentials by the environment, such as AWS_ACCESS_KEY_ID"
            )
        self.name = text
        # Workers have their own working directory.
        self.url = text.rstrip("/") if self.remote else os.path.abspath(os.path.expanduser(text))

    @cached_property
    def _files(self) -> Any:
        import fsspec

        protocol = self.url.partition("://")[0] if self.remote else "file"
        try:
            return fsspec.core.url_to_fs(
                self.url if self.remote else "/", use_listings_cache=False
            )[0]
        except ImportError as error:
            if protocol in ("s3", "s3a"):
                raise missing_extra(f"{protocol}://", "s3") from None
            raise InputError(f"{protocol}:// needs another package: {error}") from None
        except ValueError as error:
            raise InputError(f"cannot use {self.name}: {describe(error)}") from None

    @contextmanager
    def _access(self, verb: str, name: str) -> Iterator[str]:
        files = self._files
        try:
            yield files._strip_protocol(f"{self.url}/{name}")
        except (FileNotFoundError, NotADirectoryError, FileExistsError) as error:
            if verb == "write":
                raise RunFailed(f"cannot write in {self.name}: {describe(error)}") from None
        except Exception as error:  # each fsspec back end raises its own types
            raise RunFailed(f"cannot {verb} {self.name}/{name}: {describe(error)}") from None

    def read(self, name: str) -> bytes | None:
        with self._access("read", name) as path:
            return bytes(self._files.cat_file(path))
        return None

    def read_json(self, name: str) -> dict[str, Any] | None:
        """The object in a file, or None if the file is absent or holds none."""
        with suppress(ValueError, RecursionError):
            found = json.loads(self.read(name) or b"")
            return found if isinstance(found, dict) else None
        return None

    def names(self, folder: str = "") -> list[str]:
        """What a folder holds, less its litter. Locally this opens and stats nothing."""
        return [name for name in self._listing(folder) if not _LITTER.fullmatch(name)]

    def _listing(self, folder: str) -> list[str]:
        with self._access("list", folder) as path:
            if not self.remote:
                return os.listdir(path)
            found = (entry.rstrip("/") for entry in self._files.ls(path, detail=False))
            return [entry.rpartition("/")[2] for entry in found if entry != path.rstrip("/")]
        return []

    def write(self, name: str, data: bytes, *, replace: bool = True, sync: bool = False) -> None:
        """Write under a name unique to this attempt, then rename.

        Without `replace`, a file that is already there wins. `sync` waits for the disk.
        """
        with self._access("write", name) as path:
            if self._files.async_impl:  # an object store, where a put is atomic already
                with suppress(FileExistsError):
                    self._files.pipe_file(path, data, mode="overwrite" if replace else "create")
                return
            folder, _, last = path.rpartition("/")
            temporary = f"{folder}/.{last}.{uuid.uuid4().hex}.tmp"
            self._files.makedirs(folder, exist_ok=True)
            try:
                with self._files.open(temporary, "wb") as file:
                    file.write(data)
                    if sync and not self.remote:
                        file.flush()
                        os.fsync(file.fileno())
                self._publish(temporary, path, replace)
            finally:
                with suppress(OSError):
                    self._files.rm_file(temporary)

    def _publish(self, temporary: str, path: str, replace: bool) -> None:
        if not replace and not self.remote:
            with suppress(OSError):  # it exists, or this file system has no hard links
                os.link(temporary, path)
        if replace or not self._files.exists(path):
            (self._files.mv if self.remote else os.replace)(temporary, path)

    def write_json(self, name: str, content: dict[str, Any], **options: bool) -> None:
        self.write(name, json.dumps(content, indent=2).encode() + b"\n", **options)

    def remove(self, name: str) -> None:
        with self._access("remove", name) as path:
            self._files.rm_file(path)

    def is_unused(self) -> bool:
        if not self.remote and Path(self.url).is_file():
            return False
        return all(_TEMPORARY.fullmatch(name) for name in self.names())

    def sweep(self, *folders: str) -> None:
        """Remove what killed writers left behind."""
        for folder in folders:
            for name in filter(_TEMPORARY.fullmatch, self.names(folder)):
                self.remove(f"{folder}/{name}")
