"""The files that a user's code has read in a run, so that no two of its shards saw different ones.

A code may read a file at any time. The first shard that needs one fixes its digest, and any shard
that saw another is never written.
"""

import hashlib
from functools import lru_cache

from jobs.folder.store import Store
from jobs.job import Job
from jobs.shipping import users_code
from rmcore.errors import InputError, check_format

FORMAT = 1
FOLDER = "inputs"
_THE_CODE = "the code"  # an input too, since an old run's plan has a fingerprint that misses much


def _record_name(name: str) -> str:
    return f"{FOLDER}/{hashlib.sha256(ascii(name).encode()).hexdigest()[:16]}.json"


def _read(store: Store, record: str) -> tuple[str, str]:
    found = store.read_json(record) or {}
    if not all(isinstance(found.get(key), str) for key in ("name", "digest")):
        raise InputError(f"{store.name}/{record} is damaged")
    check_format(f"{store.name}/{record}", found.get("format"), FORMAT)
    return found["name"], found["digest"]


def recorded(store: Store) -> dict[str, str]:
    """Digests by name."""
    records = (name for name in store.names(FOLDER) if not name.startswith("."))
    return dict(sorted(_read(store, f"{FOLDER}/{name}") for name in records))


def _refusal(store: Store, what: object, fault: str = "has been edited") -> InputError:
    return InputError(
        f"{store.name} holds a different run: {what} {fault} since the run's code read it. "
        "Put it back, or choose another --out."
    )


@lru_cache(maxsize=1 << 14)
def _fixed(store: Store, call: str, name: str, digest: str) -> str:
    """The run's digest for this name, which is this one unless it had another."""
    record = {"format": FORMAT, "name": name, "digest": digest}
    store.write_json(_record_name(name), record, replace=False, sync=True)
    return _read(store, _record_name(name))[1]


def claim(store: Store, job: Job) -> None:
    """Call it between computing a shard and writing it."""
    spec = users_code(job)
    if spec is None or spec.origin is None:
        return
    watch = spec.loaded().watch
    for name, digest in [(_THE_CODE, spec.origin.fingerprint), *watch.read]:
        if _fixed(store, spec.origin.call, name, str(digest)) != str(digest):
            raise _refusal(store, name if name == _THE_CODE else watch.path_of(name))


def check(store: Store, job: Job) -> None:
    """Before any work, and before an old result is printed."""
    spec = users_code(job)
    if spec is None or spec.origin is None:
        return

    from rmcore.codes.users.watching import digest_of

    digests = recorded(store)
    fingerprint = digests.pop(_THE_CODE, spec.origin.fingerprint)
    for name, digest in digests.items():
        path = spec.loaded().watch.path_of(name)
        if str(digest_of(path)) != digest:
            raise _refusal(store, path, "has been edited" if path.exists() else "has gone")
    if fingerprint != spec.origin.fingerprint:
        raise InputError(
            f"{store.name} holds a different run: the code has been edited, or holds other "
            "values. Choose another --out."
        )
