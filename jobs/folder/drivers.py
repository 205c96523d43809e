"""Which of a run's drivers are alive, judged from their records without trusting any clock."""

import shlex
import socket
import time
from typing import Any

import psutil

from jobs.folder.store import Store

Record = dict[str, Any]
FOLDER = "drivers"
SILENCE = 60.0  # seconds
_FIELDS = {"state", "host", "pid", "updated", "progressed", "workers", "rate"}
_WORST_CLOCK = 2 * 86400.0


def period(store: Store) -> float:
    """The seconds between beats."""
    return 2.0 if store.remote else 0.5


def _read(store: Store, name: str) -> Record | None:
    record = store.read_json(f"{FOLDER}/{name}.json")
    return record if record and record.keys() >= _FIELDS else None


def records(store: Store) -> dict[str, Record]:
    """Each driver's record by name, oldest first."""
    files = store.names(FOLDER)
    visible = [file for file in files if file.endswith(".json") and not file.startswith(".")]
    names = [file.removesuffix(".json") for file in visible]
    found = {name: record for name in names if (record := _read(store, name))}
    return {name: found[name] for name in sorted(found, key=lambda name: found[name]["updated"])}


def is_gone(record: Record) -> bool:
    """Whether the driver has certainly ended. A silent one on another host may come back."""
    if record["state"] != "running":
        return True
    if record["host"] != socket.gethostname():
        return False
    try:
        return bool(psutil.Process(record["pid"]).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return True


def live_drivers(store: Store) -> dict[str, Record]:
    """A record that looks stale may only have another clock, so it is watched for a few beats."""
    live: dict[str, Record] = {}
    doubted: dict[str, Record] = {}
    for name, record in records(store).items():
        age = abs(time.time() - record["updated"])
        if not is_gone(record) and age < _WORST_CLOCK:
            (live if age < SILENCE else doubted)[name] = record
    deadline = time.monotonic() + 6 * period(store)
    while doubted and time.monotonic() < deadline:
        time.sleep(0.2)
        store.names(FOLDER)  # this refreshes a network file system's cache
        for name in list(doubted):
            if (record := _read(store, name) or doubted[name]) != doubted[name]:
                del doubted[name]
                if not is_gone(record):
                    live[name] = record
    return live


def resume_command(store: Store, flags: list[str]) -> str:
    return shlex.join(["rankmod", "resume", store.name, *flags])


def last_resume_command(store: Store, found: dict[str, Record]) -> str:
    """The command that goes on as the last driver did. After parts, that is a plain `resume`."""
    last = next(reversed(found.values()), {})
    return resume_command(store, [] if last.get("part") else list(map(str, last.get("flags", []))))


def resume_hint(command: str) -> str:
    return f"Finished shards are kept. Go on with: {command}"
