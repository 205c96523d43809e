"""Watching and stopping a run from outside its driver. No shard is opened."""

import os
import shlex
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from jobs import clock
from jobs.driver import resubmitting
from jobs.errors import RunFailed
from jobs.folder import drivers, shards
from jobs.folder.plan import Plan, load_plan, stored_result
from jobs.folder.store import Location, Store
from jobs.shipping import repeat_command
from rmcore.arguments import typed
from rmcore.errors import InputError
from rmcore.shown import Shown, duration


@dataclass(frozen=True)
class Status(Shown):
    """How far a run has come.

    Attributes:
        kind: The kind of job, or "not started" for a run that was cancelled before it began.
        state: "running", "stalled", "failed", "interrupted", "cancelled", "incomplete" or "done".
        shards_done: The shard files that are there.
        shards_total: The shards in the plan.
        drivers: The drivers that are alive now.
        workers: Their workers.
        rate: Shards a second, lately.
        seconds_left: The time to the end, at that rate.
        last_error: Why the last driver stopped, if that was a fault.
        batch_jobs: The `id`, `cluster` and `state` of each batch job.
        parts: The N of the last `--part I/N`.
        missing_parts: The parts that have shards left.
        resume: The command to go on with, if work is left and no driver is alive.
        batch_reasons: By id, what the batch system says of a job, such as why it is pending.
    """

    kind: str
    state: str
    shards_done: int
    shards_total: int
    drivers: int
    workers: int
    rate: float | None
    seconds_left: float | None
    last_error: str | None
    batch_jobs: tuple[dict[str, str | None], ...] = ()
    parts: int | None = None
    missing_parts: tuple[int, ...] = ()
    resume: str | None = None
    batch_reasons: dict[str, str] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        parts = [f"{self.kind}: {self.state}", f"{self.shards_done:,}/{self.shards_total:,} shards"]
        if self.drivers:
            parts.append(f"{self.workers} workers")
        if self.rate and self.seconds_left is not None:
            parts += [f"{self.rate:.3g} shards/s", f"about {duration(self.seconds_left)} left"]
        lines = [", ".join(parts)]
        for job in self.batch_jobs:
            where = f" on {job['cluster']}" if job["cluster"] else ""
            reason = self.batch_reasons.get(job["id"] or "")
            why = f" ({reason})" if reason else ""
            lines.append(f"Batch job {job['id']}{where}: {job['state']}{why}")
        if self.parts and self.missing_parts:
            lines += resubmitting.advice(self.missing_parts, self.parts)
        if self.last_error:
            lines.append(f"Last error: {self.last_error}")
        if self.resume:
            lines.append(drivers.resume_hint(self.resume))
        if (self.parts or not self.shards_total) and self.state == "cancelled":
            lines.append("To let a job array go on, first run: rankmod cancel --undo RUN")
        return "\n".join(lines)


def _missing_parts(plan: Plan, present: list[int], parts: int) -> tuple[int, ...]:
    absent = set(range(plan.shards)).difference(present)
    return tuple(sorted({shard % parts + 1 for shard in absent}))


@typed
def status(run: Location, *, watch: Callable[[Status], None] | None = None) -> Status:
    """Tell how far a run has come. Shard files are counted by name; `verify` reads them.

    Args:
        run: The run's folder, or an fsspec URL.
        watch: If given, wait while the run has a driver, and call this every two seconds.

    Returns:
        The run's state and progress.

    Raises:
        InputError: The folder is not a run.
    """
    found = _status(Store(run))
    while watch and found.drivers and found.state != "done":
        watch(found)
        time.sleep(2)
        found = _status(Store(run))
    return found


def _before_the_start(state: str) -> Status:
    return Status("not started", state, 0, 0, 0, 0, rate=None, seconds_left=None, last_error=None)


def _status(store: Store) -> Status:
    if drivers.is_unstarted(store) and drivers.is_cancelled(store):
        return _before_the_start("cancelled")
    load_plan(store)
    # A driver writes its result before it ends, so look at the drivers before the files.
    live = list(drivers.live_drivers(store).values())
    records = drivers.records(store)
    plan = load_plan(store)
    present = shards.present(store, plan)
    done = len(present)
    *_, last = live or records.values() or [{}]
    error = last.get("last_error")
    if done == plan.shards and stored_result(store, plan):
        state, error = "done", None
    elif live:
        quiet = min(record["updated"] - record["progressed"] for record in live)
        state = "stalled" if quiet > max(drivers.SILENCE, 5 * plan.shard_seconds) else "running"
    elif drivers.is_cancelled(store):
        state = "cancelled"
    elif last.get("state") == "running":
        state = "stalled"
        error = f"the driver (pid {last['pid']} on {last['host']}) has vanished"
    else:
        state = "incomplete" if last.get("state", "done") == "done" else last["state"]
    rate = sum(record["rate"] for record in live) if state == "running" else 0
    shares = (record["part"] for record in reversed(records.values()) if record.get("part"))
    _, parts = next(shares, (None, None))
    resume = repeat_command(plan.job, store.name) or drivers.last_resume_command(store, records)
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
        resume=None if live or state == "done" else resume,
        batch_reasons={
            job: reason
            for record in live
            for job, reason in record.get("batch_reasons", {}).items()
        },
    )


@typed
def cancel(run: Location, timeout: float = 60.0, *, undo: bool = False) -> Status:
    """Stop every driver of a run, on whatever host, and leave the run ready to resume.

    The cancel holds, so that the waiting tasks of a job array stop as they start. Starting the job
    again without `part` lifts it, and so does `undo`. If no task has started yet, make the run's
    folder, and cancel that.

    Args:
        run: The run's folder, or an fsspec URL.
        timeout: The seconds to wait for the drivers.
        undo: Stop nothing, and let parts start again.

    Returns:
        The run's status once they have stopped.

    Raises:
        InputError: The folder is not a run.
        RunFailed: A driver has not stopped in time. The request stands.
    """
    store = Store(run)
    if drivers.is_unstarted(store):
        return _cancel_ahead(store, undo)
    plan = load_plan(store)
    if undo:
        store.remove(drivers.HOLD)
        return status(run)
    alive = {name: one for name, one in drivers.records(store).items() if not drivers.is_gone(one)}
    if alive or not stored_result(store, plan):
        store.write(drivers.HOLD, b"")
    for name, record in alive.items():
        if "period" not in record:  # a driver of release 0.2 looks for a file of its own
            store.write(f"{drivers.FOLDER}/{name}.cancel", b"")
    deadline = clock.now() + timeout
    while drivers.live_drivers(store).keys() & alive.keys():
        if clock.now() > deadline:
            raise RunFailed(f"a driver has not stopped after {timeout:g} s; the request stands")
        time.sleep(0.5)
    return status(run)


def _cancel_ahead(store: Store, undo: bool) -> Status:
    """A folder that is not there may be a slip of the finger, so the user must make it."""
    if undo and drivers.is_cancelled(store):
        store.remove(drivers.HOLD)
        return _before_the_start("incomplete")
    if undo:
        raise InputError(f"{store.name} is not a run, and has not been cancelled")
    if store.remote or not os.path.isdir(store.url):
        run = shlex.quote(store.name)
        holding = (
            f"make its tasks stop as they start:\n  mkdir -p {run} && rankmod cancel {run}\nOr "
        )
        raise InputError(
            f"{store.name} is not a run yet. If a job array for it is still waiting, "
            f"{'' if store.remote else holding}remove the array: find its ID with squeue --me, "
            "qstat or bjobs, and run scancel ID, qdel ID or bkill ID."
        )
    store.write(drivers.HOLD, b"")
    return _before_the_start("cancelled")
