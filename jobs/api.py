"""`run` and `resume`: all that a job's command does, as one call."""

import inspect
import re
import shlex
from collections.abc import Callable
from typing import Any, TypeVar

from jobs import shipping
from jobs.backends import Attached, BatchBackend
from jobs.driver.detached import start_detached
from jobs.driver.job_arrays import in_batch_job
from jobs.driver.launch import Launch
from jobs.driver.parts import Part
from jobs.driver.runner import drive
from jobs.errors import Interrupted
from jobs.folder import drivers, inputs, old_runs, shards
from jobs.folder.joining import open_plan, propose_plan
from jobs.folder.plan import Plan, load_plan, stored_result
from jobs.folder.store import Location, Store
from jobs.job import Job, Result
from rmcore.arguments import typed

F = TypeVar("F", bound=Callable[..., Result])


def _with_launch_options(function: F) -> F:
    """Spell out `**options` in the function's signature and help, from the fields of `Launch`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    options = inspect.signature(Launch).parameters.values()
    function.__signature__ = signature.replace(parameters=[*own, *options])  # type: ignore[attr-defined]
    helps = (inspect.getdoc(Launch) or "").partition("Args:\n    ")[2]
    function.__doc__ = re.sub(r"options: .*", helps, inspect.getdoc(function) or "")
    return function


@_with_launch_options
@typed
def run(job: Job, out: Location, *, shard_size: int | None = None, **options: Any) -> Result:
    """Start, continue or extend a run, and return its result.

    Args:
        job: What to compute, such as `Build()` or `Sample(4, 2, 10**6)`.
        out: The run's folder, or an fsspec URL.
        shard_size: The units of work in a shard. It never changes the result.
        options: The fields of `Launch`.

    Returns:
        What the command prints with `--json`. When `state` is "done", the keys are those of the
        job's result, such as `SampleResult`. It is "running" after `detach`, and "incomplete"
        when a part is done and others are not.

    Raises:
        InputError: An argument cannot be used, or `out` holds something else.
        RunFailed: The run stopped on a fault. Its finished shards are kept.
        Interrupted: The run was cancelled, or stopped by a signal.

    Example:
        >>> run(Count(3, 2), "runs/three", workers=1)["count"]
        '30240'
    """
    launch = Launch(**options)
    store = Store(out)
    job = old_runs.as_stored(store, shipping.loaded(job))
    inputs.check(store, job)
    plan = propose_plan(store, job, shard_size)
    if drivers.is_unstarted(store):
        job.check()
    launch.place.check(plan)
    if launch.dry_run:
        return _forecast(store, plan, launch)
    _await_scheduler(launch)
    _respect_cancel(store, launch, resuming=False)
    return _start(store, open_plan(store, job, shard_size), launch)


@_with_launch_options
@typed
def resume(run: Location, **options: Any) -> Result:
    """Do the missing or damaged shards of a run, and return its result.

    Args:
        run: The run's folder, or an fsspec URL.
        options: The fields of `Launch`.

    Returns:
        The same as `run`. A finished run returns its result, and starts no worker.

    Raises:
        InputError: An argument cannot be used, or the folder is not a run.
        RunFailed: The run stopped on a fault. Its finished shards are kept.
        Interrupted: The run was cancelled, or stopped by a signal.
    """
    launch = Launch(**options)
    store = Store(run)
    plan = load_plan(store)
    launch.place.check(plan)
    if launch.dry_run:
        return _forecast(store, plan, launch)
    _await_scheduler(launch)
    _respect_cancel(store, launch, resuming=True)
    return _start(store, plan, launch)


def _respect_cancel(store: Store, launch: Launch, resuming: bool) -> None:
    """Starting a run lifts a cancel. A part may have been queued before it, and so stops."""
    if not drivers.is_cancelled(store):
        return
    if isinstance(launch.place, Part) and (in_batch_job() or not resuming):
        raise Interrupted(
            "The run has been cancelled, so this part does nothing. To let parts go on: "
            + shlex.join(["rankmod", "cancel", "--undo", store.name])
        )
    store.remove(drivers.HOLD)


def _start(store: Store, plan: Plan, launch: Launch) -> Result:
    if isinstance(launch.place, Part):
        launch.place.check_array(store, plan)
    return start_detached(store, plan, launch) if launch.detach else drive(store, plan, launch)


def _await_scheduler(launch: Launch) -> None:
    if isinstance(launch.place, Attached):
        launch.place.await_file()


def _forecast(store: Store, plan: Plan, launch: Launch) -> Result:
    """The rough cost of what is left. A job that stops by itself is taken to its budget."""
    place = launch.place
    cost = plan.job.cost
    rounds = plan.job.rounds
    full = plan
    if rounds and stored_result(store, plan) is None:
        full = plan.extended(rounds.expected)
    share = range(full.shards)
    units = full.units
    if isinstance(place, Part):
        share = place.share(full)
        units = sum(map(full.units_in, share))
    done = [shard for shard in shards.present(store, plan) if shard in share]
    units -= sum(map(full.units_in, done))
    left = len(share) - len(done)
    forecast = {
        "kind": plan.job.kind,
        "shards_total": full.shards,
        "shards_left": left,
        "shard_size": full.segments[-1].shard_size,
        "core_hours": units * cost.seconds / 3600,
        "disk_bytes": round(units * cost.disk + left * shards.FILE_BYTES),
        "may_stop_early": plan.units < full.units,
    }
    return forecast | (
        {"job_script": place.script(store)} if isinstance(place, BatchBackend) else {}
    )
