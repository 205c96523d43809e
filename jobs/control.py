"""Watching and stopping a run from outside its driver. No shard is opened."""

import time
from dataclasses import dataclass

from jobs import drivers, heartbeat, shards
from jobs.errors import RunFailed
from jobs.plan import Plan, load_plan, stored_result
from jobs.store import Location, Store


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
    batch_jobs: tuple[dict[str, str | None], ...] = ()  # each has an id, a cluster and a state
    parts: int | None = None  # the N of the last --part I/N
    missing_parts: tuple[int, ...] = ()
    resume: str | None = None  # the command to go on with, if work is left and no driver is


def _missing_parts(plan: Plan, present: list[int], parts: int) -> tuple[int, ...]:
    absent = set(range(plan.shards)).difference(present)
    return tuple(sorted({shard % parts + 1 for shard in absent}))


def status(run: Location) -> Status:
    """How far a run has come. Shard files are counted by name; `verify` reads them."""
    store = Store(run)
    load_plan(store)
    # A driver writes its result before it ends, so look at the drivers before the files.
    live, records = list(drivers.live_drivers(store).values()), drivers.records(store)
    plan = load_plan(store)
    present, last = shards.present(store, plan), (live or list(records.values()) or [{}])[-1]
    done, error = len(present), last.get("last_error")
    if done == plan.shards and stored_result(store, plan):
        state, error = "done", None
    elif live:
        quiet = min(record["updated"] - record["progressed"] for record in live)
        state = "stalled" if quiet > max(drivers.SILENCE, 5 * plan.shard_seconds) else "running"
    elif last.get("state") == "running":
        state, error = "stalled", f"the driver (pid {last['pid']} on {last['host']}) has vanished"
    else:
        state = "incomplete" if last.get("state", "done") == "done" else last["state"]
    rate = sum(record["rate"] for record in live) if state == "running" else 0
    parts = next((one["part"][1] for one in reversed(records.values()) if one.get("part")), None)
    return Status(
        plan.job.kind,
        state,
        done,
        plan.shards,
        drivers=len(live),
        workers=sum(record["workers"] for record in live),
        rate=rate or None,
        seconds_left=(plan.shards - done) / rate if rate else None,
        last_error=error,
        batch_jobs=tuple(job for record in live for job in record.get("batch_jobs", ())),
        parts=parts,
        missing_parts=_missing_parts(plan, present, parts) if parts else (),
        resume=None if live or state == "done" else drivers.last_resume_command(store, records),
    )


def cancel(run: Location, timeout: float = 60.0) -> Status:
    """Ask every driver of a run to stop, on whatever host, and wait until they have."""
    store = Store(run)
    load_plan(store)
    asked = {name for name, one in drivers.records(store).items() if not drivers.is_gone(one)}
    for name in asked:
        store.write(f"{heartbeat.FOLDER}/{name}.cancel", b"")
    deadline = time.monotonic() + timeout
    while asked & drivers.live_drivers(store).keys():
        if time.monotonic() > deadline:
            raise RunFailed(f"a driver has not stopped after {timeout:g} s; the request stands")
        time.sleep(0.2)
    return status(run)
