"""Which of a run's drivers are alive, judged from their records without trusting any clock."""

import os
import shlex
import socket
import time
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from jobs import clock
from jobs.folder.store import Store

Record = dict[str, Any]
FOLDER = "drivers"
HOLD = f"{FOLDER}/cancelled"  # while this file is there, drivers stop and parts do not start
SILENCE = 60.0  # seconds
_EAGER = 30.0  # seconds for which a driver beats quickly
_FIELDS = {"state", "host", "pid", "updated", "progressed", "workers", "rate"}
_WORST_CLOCK = 2 * 86400.0  # a record that seems older than this is stale by any host's clock


def period(store: Store, age: float) -> float:
    """The seconds between a driver's beats. Each beat is three calls on the file system."""
    if age > _EAGER:
        return 10.0
    return 2.0 if store.remote else 0.5


@cache
def pid_space() -> str:
    """Where a pid means the same process. A container can share a host's name and not its pids."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot}/{os.stat('/proc/self/ns/pid').st_ino}"
    except OSError:
        return socket.gethostname()


def is_cancelled(store: Store) -> bool:
    return store.read(HOLD) is not None


def is_unstarted(store: Store) -> bool:
    """Whether no run is there yet. A cancel may be."""
    return store.is_unused(but=HOLD)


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
    if record["host"] != socket.gethostname() or record.get("pids", pid_space()) != pid_space():
        return False
    try:
        return bool(psutil.Process(record["pid"]).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return True


def live_drivers(store: Store) -> dict[str, Record]:
    """A record that looks stale may only have another clock, so it is watched for a beat."""
    live: dict[str, Record] = {}
    doubted: dict[str, Record] = {}
    for name, record in records(store).items():
        age = abs(time.time() - record["updated"])
        if not is_gone(record) and age < _WORST_CLOCK:
            (live if age < SILENCE else doubted)[name] = record
    slowest = max((record.get("period", 2.0) for record in doubted.values()), default=0)
    deadline = clock.now() + 2 + 1.2 * slowest
    while doubted and clock.now() < deadline:
        time.sleep(0.5)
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
