"""The files of a run, in a folder or under an fsspec URL. Every write is all or nothing."""

import errno
import json
import os
import re
import time
import uuid
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from jobs.errors import RunFailed, describe, without_secrets
from rmcore.errors import InputError, missing_extra

T = TypeVar("T")
Location = str | os.PathLike[str]
_TEMPORARY = re.compile(r"\..*\.[0-9a-f]{32}\.tmp")
# What file managers, editors and file systems leave in any folder.
_LITTER = re.compile(
    r"\.(_.*|DS_Store|directory|nfs\w+|ipynb_checkpoints|git(keep|ignore)|keep|snapshots?|Trash.*"
    r"|fseventsd|Spotlight-V100|localized)|(eh)?thumbs\.db|desktop\.ini|lost\+found|__MACOSX|@eaDir"
    r"|Icon\r",
    re.IGNORECASE,
)
# What a shared file system gives for a moment, as when another host replaces a file.
_PASSING = {errno.ESTALE, errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT, errno.ENOLCK}
_PAUSES = (0, 0.01, 0.05, 0.2, 0.5, 1, 2, 4, 8)  # seconds
_PRIVATE = {"memory", "data", "dask"}  # schemes whose files live in a process
_SETTLING = 2.0  # seconds for a rival's put to land, where it cannot be kept out
_LOST_RACE = "PreconditionFailed", "412", "ConditionalRequestConflict"  # the last is S3's 409


def _temporary(path: str) -> str:
    folder, _, last = path.rpartition("/")
    return f"{folder}/.{last}.{uuid.uuid4().hex}.tmp"


def _write_local(path: str, data: bytes, replace: bool, sync: bool) -> None:
    """As a rule this is two calls that name a path, since a thousand drivers may share a folder."""
    temporary = _temporary(path)
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
    try:
        try:
            handle = os.open(temporary, flags, 0o666)
        except FileNotFoundError:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            handle = os.open(temporary, flags, 0o666)
        with open(handle, "wb") as file:
            file.write(data)
            if sync:
                file.flush()
                os.fsync(handle)
        if not replace:
            with suppress(OSError):  # it exists, or this file system has no hard links
                os.link(temporary, path)
        if replace or not os.path.exists(path):
            os.replace(temporary, path)
            temporary = ""
    finally:
        if temporary:
            with suppress(OSError):
                os.unlink(temporary)


def _is_url(text: str) -> bool:
    """What looks like a URL is never a local folder, so one that we cannot use is refused."""
    found = re.match(r"\s*([A-Za-z][\w+.-]+)(:+/*|//)", text)
    scheme, mark = (found[1].lower(), found[2]) if found else ("", "")
    if mark == "://" and text[0].isalpha() and not re.search(r"::\w+(://|::)", text):
        if scheme in _PRIVATE:
            raise InputError(f"only one process can see {scheme}://, and a run must outlive it")
        return True
    is_near_miss = mark == ":/" or (mark == "//" and scheme == "s3")
    if "://" in text or is_near_miss or (":" in mark and scheme in _schemes()):
        fault = (
            "a chain of URLs, whose cache would hide other writers" if "::" in text else "no URL"
        )
        raise InputError(
            f"{without_secrets(text)!r} is {fault}. Give one like s3://BUCKET/PATH; for a folder "
            "of that name, put ./ before it"
        )
    return False


def _schemes() -> Collection[str]:
    from fsspec.registry import known_implementations

    return list(known_implementations)


def _is_unimplemented(error: Exception) -> bool:
    said = f"{type(error).__name__} {error} {error.__cause__}"
    return bool(re.search(r"(?i)not ?implemented|\b501\b", said))


def _is_lost_race(error: Exception) -> bool:
    """s3fs knows a 412 for one only if it names the condition, and MinIO's does not."""
    reply = getattr(error.__cause__, "response", None) or {}
    return reply.get("Error", {}).get("Code") in _LOST_RACE


class Store:
    def __init__(self, location: Location) -> None:
        text = os.fspath(location).removeprefix("file://")
        if not text:
            raise InputError("the run's folder is an empty name")
        if text == "-":
            raise InputError(
                "a folder is needed here, and '-' is none; write ./- for one of that name"
            )
        self.remote = _is_url(text)
        if self.remote and re.search(r"^[^:]*+://[^/:]*+:.*@|\?", text):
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

        protocol = self.url.partition("://")[0]
        try:
            return fsspec.core.url_to_fs(self.url, use_listings_cache=False)[0]
        except ImportError as error:
            if protocol in ("s3", "s3a"):
                raise missing_extra(f"{protocol}://", "s3") from None
            raise InputError(f"{protocol}:// needs another package: {error}") from None
        except ValueError as error:
            raise InputError(f"cannot use {self.name}: {describe(error)}") from None

    def _do(self, verb: str, name: str, action: Callable[[str], T]) -> T | None:
        """Act on a file's path, and try again after a passing fault. None means no such file."""
        path = f"{self.url}/{name}"
        path = self._files._strip_protocol(path) if self.remote else path
        pauses = iter(_PAUSES)
        while True:
            try:
                return action(path)
            except (FileNotFoundError, NotADirectoryError, FileExistsError) as error:
                if verb != "write":
                    return None
                raise RunFailed(f"cannot write in {self.name}: {describe(error)}") from None
            except Exception as error:  # each fsspec back end raises its own types
                pause = next(pauses, None) if getattr(error, "errno", None) in _PASSING else None
                if pause is None:
                    raise RunFailed(
                        f"cannot {verb} {self.name}/{name}: {describe(error)}"
                    ) from None
                time.sleep(pause)

    def read(self, name: str) -> bytes | None:
        if self.remote:
            return self._do("read", name, lambda path: bytes(self._files.cat_file(path)))
        return self._do("read", name, lambda path: Path(path).read_bytes())

    def read_json(self, name: str) -> dict[str, Any] | None:
        """The object in a file, or None if the file is absent or holds none."""
        with suppress(ValueError, RecursionError):
            found = json.loads(self.read(name) or b"")
            return found if isinstance(found, dict) else None
        return None

    def names(self, folder: str = "") -> list[str]:
        """What a folder holds, less its litter. Locally this opens and stats nothing."""
        listing = self._do("list", folder, self._list_remote if self.remote else os.listdir)
        return [name for name in listing or () if not _LITTER.fullmatch(name)]

    def _list_remote(self, path: str) -> list[str]:
        found = (entry.rstrip("/") for entry in self._files.ls(path, detail=False))
        return [entry.rpartition("/")[2] for entry in found if entry != path.rstrip("/")]

    def write(self, name: str, data: bytes, *, replace: bool = True, sync: bool = False) -> None:
        """Write under a name unique to this attempt, then rename.

        Without `replace`, a file that is already there wins. `sync` waits for the disk.
        """
        if self.remote:
            self._do("write", name, lambda path: self._write_remote(path, data, replace))
        else:
            self._do("write", name, lambda path: _write_local(path, data, replace, sync))

    def _write_remote(self, path: str, data: bytes, replace: bool) -> None:
        if self._files.async_impl:  # an object store, where a put is atomic already
            if replace:
                self._files.pipe_file(path, data, mode="overwrite")
            else:
                self._create_object(path, data)
            return
        temporary = _temporary(path)
        self._files.makedirs(path.rpartition("/")[0], exist_ok=True)
        try:
            self._files.pipe_file(temporary, data)
            if replace or not self._files.exists(path):
                self._files.mv(temporary, path)
        finally:
            with suppress(OSError):
                self._files.rm_file(temporary)

    def _create_object(self, path: str, data: bytes) -> None:
        """In a store with no If-None-Match the last of two rivals wins, so each waits to see."""
        try:
            self._files.pipe_file(path, data, mode="create")
        except FileExistsError:
            pass
        except Exception as error:
            if _is_lost_race(error):
                self._await_rival(path, data)
                return
            if not _is_unimplemented(error):
                raise
            if not self._files.exists(path):
                self._files.pipe_file(path, data, mode="overwrite")
            time.sleep(_SETTLING)

    def _await_rival(self, path: str, data: bytes) -> None:
        """A rival's put that is still under way may yet fail."""
        for pause in _PAUSES:
            if self._files.exists(path):
                return
            time.sleep(pause)
        with suppress(FileExistsError):
            self._files.pipe_file(path, data, mode="create")

    def write_json(self, name: str, content: dict[str, Any], **options: bool) -> None:
        self.write(name, json.dumps(content, indent=2).encode() + b"\n", **options)

    def remove(self, name: str) -> None:
        self._do("remove", name, self._files.rm_file if self.remote else os.unlink)

    def is_unused(self, but: str) -> bool:
        """Whether it holds nothing, except perhaps the file FOLDER/NAME."""
        if not self.remote and Path(self.url).is_file():
            return False
        folder, _, file = but.partition("/")
        if not self.remote and Path(self.url, folder).is_file():
            return False
        others = {*self.names()} - {folder} | {*self.names(folder)} - {file}
        return all(map(_TEMPORARY.fullmatch, others))

    def sweep(self, *folders: str) -> None:
        """Remove what killed writers left behind."""
        for folder in folders:
            for name in filter(_TEMPORARY.fullmatch, self.names(folder)):
                self.remove(f"{folder}/{name}")
