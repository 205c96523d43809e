"""Watching and stopping a run from outside its driver. No shard is opened."""

import socket
import time
from dataclasses import dataclass
from typing import Any

import psutil

from jobs import heartbeat, shards
from jobs.errors import RunFailed
from jobs.plan import load_plan, stored_result
from jobs.store import Location, Store

_SILENCE = 60.0  # seconds without a heartbeat, or at least without a shard, before "stalled"


@dataclass(frozen=True)
class Status:
    """`state` is running, stalled, failed, interrupted, cancelled, incomplete or done."""

    kind: str
    state: str
    shards_done: int
    shards_total: int
    drivers: int  # alive now
    workers: int
    rate: float | None  # shards a second, lately
    seconds_left: float | None
    last_error: str | None


def _records(store: Store) -> dict[str, dict[str, Any]]:
    """Each driver's record by name, oldest first."""
    names = [name for name in store.names(heartbeat.FOLDER) if name.endswith(".json")]
    found = {name[:-5]: store.read_json(f"{heartbeat.FOLDER}/{name}") for name in names}
    sound = [(name, record) for name, record in found.items() if record and "updated" in record]
    return dict(sorted(sound, key=lambda item: item[1]["updated"]))


def _is_gone(record: dict[str, Any]) -> bool:
    """Whether the driver has certainly ended. A silent one on another host may come back."""
    if record["state"] != "running":
        return True
    if record["host"] != socket.gethostname():
        return False
    try:
        return bool(psutil.Process(record["pid"]).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return True


def live_drivers(store: Store) -> dict[str, dict[str, Any]]:
    return {
        name: record
        for name, record in _records(store).items()
        if not _is_gone(record) and time.time() - record["updated"] < _SILENCE
    }


def status(run: Location) -> Status:
    """How far a run has come. Shard files are counted by name; `verify` reads them."""
    store = Store(run)
    load_plan(store)
    # A driver writes its result before it ends, so look at the drivers before the files.
    live, records = list(live_drivers(store).values()), list(_records(store).values())
    plan = load_plan(store)
    done, last = len(shards.present(store, plan)), (live or records or [{}])[-1]
    error = last.get("last_error")
    if done == plan.shards and stored_result(store, plan):
        state, error = "done", None
    elif live:
        quiet = time.time() - max(record["progressed"] for record in live)
        state = "stalled" if quiet > max(_SILENCE, 5 * plan.shard_seconds) else "running"
    elif last.get("state") == "running":
        state, error = "stalled", f"the driver (pid {last['pid']} on {last['host']}) has vanished"
    else:
        state = "incomplete" if last.get("state", "done") == "done" else last["state"]
    rate = sum(record["rate"] for record in live) if state == "running" else 0
    left = (plan.shards - done) / rate if rate else None
    workers = sum(record["workers"] for record in live)
    return Status(
        plan.job.kind, state, done, plan.shards, len(live), workers, rate or None, left, error
    )


def cancel(run: Location, timeout: float = 60.0) -> Status:
    """Ask every driver of a run to stop, on whatever host, and wait until they have."""
    store = Store(run)
    load_plan(store)
    asked = {name for name, record in _records(store).items() if not _is_gone(record)}
    for name in asked:
        store.write(f"{heartbeat.FOLDER}/{name}.cancel", b"")
    deadline = time.monotonic() + timeout
    while asked & live_drivers(store).keys():
        if time.monotonic() > deadline:
            raise RunFailed(f"a driver has not stopped after {timeout:g} s; the request stands")
        time.sleep(0.2)
    return status(run)
