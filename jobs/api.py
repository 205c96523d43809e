"""`run` and `resume`: all that a job's command does, as one call."""

import os
from typing import TYPE_CHECKING

from jobs.backends import Batch, Running
from jobs.driver.detached import start_detached
from jobs.driver.launch import Launch
from jobs.driver.parts import Part
from jobs.driver.runner import Progress, drive
from jobs.folder import shards
from jobs.folder.plan import Plan, load_plan, open_plan, propose_plan, stored_result
from jobs.folder.store import Location, Store
from jobs.job import Job, Result

if TYPE_CHECKING:
    from distributed import Client

File = str | os.PathLike[str] | None


def run(
    job: Job,
    out: Location,
    *,
    shard_size: int | None = None,
    client: "Client | None" = None,
    workers: int | None = None,
    scheduler: File = None,
    cluster: File = None,
    part: str | None = None,
    tls_ca_file: File = None,
    tls_cert: File = None,
    tls_key: File = None,
    wait: float | None = None,
    dashboard: bool = False,
    detach: bool = False,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Start, continue or extend a run, and return its result.

    Args:
        job: What to compute, such as `Build()` or `Sample(4, 2, 10**6)`.
        out: The run's folder, or an fsspec URL.
        shard_size: The units of work in a shard. It never changes the result.
        client: A Dask client of your own, which stays open.
        workers: The number of local workers. The default is this process's share of the cores.
        scheduler: The address of a running Dask scheduler, or its scheduler file.
        cluster: A cluster file, for SLURM, PBS, SGE or LSF.
        part: "I/N", "auto" or "auto/N": compute one share here, with no scheduler.
        tls_ca_file: With `scheduler`, its certificate authority.
        tls_cert: With `scheduler`, our certificate.
        tls_key: With `scheduler`, our key.
        wait: The seconds to go on for with no worker.
        dashboard: Serve Dask's dashboard on 127.0.0.1.
        detach: Go on in a process of its own, and return once the work has been accepted.
        dry_run: Write nothing, and return the cost of what is left to do.
        progress: Called with the shards done and the shards in all.

    Returns:
        What the command prints with `--json`. Its `state` is "done" when the run is, "running"
        after `detach`, and "incomplete" when a part is done and others are not.

    Raises:
        InputError: An argument cannot be used, or `out` holds something else.
        RunFailed: The run stopped on a fault. Its finished shards are kept.
        Interrupted: The run was cancelled, or stopped by a signal.

    Example:
        >>> run(Count(3, 2), "runs/three", workers=1)["count"]
        '30240'
    """
    launch, store = Launch.among(locals()), Store(out)
    plan = propose_plan(store, job, shard_size)
    launch.place.check(plan)
    if dry_run:
        return _forecast(store, plan, launch)
    _await_scheduler(launch)
    open_plan(store, job, shard_size)
    return start_detached(store, launch) if detach else drive(store, launch, progress)


def resume(
    run: Location,
    *,
    client: "Client | None" = None,
    workers: int | None = None,
    scheduler: File = None,
    cluster: File = None,
    part: str | None = None,
    tls_ca_file: File = None,
    tls_cert: File = None,
    tls_key: File = None,
    wait: float | None = None,
    dashboard: bool = False,
    detach: bool = False,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Do the missing or damaged shards of a run, and return its result.

    Args:
        run: The run's folder, or an fsspec URL. The other arguments are those of `run`.

    Returns:
        The same as `run`. A finished run returns its result, and starts no worker.

    Raises:
        InputError: An argument cannot be used, or the folder is not a run.
        RunFailed: The run stopped on a fault. Its finished shards are kept.
        Interrupted: The run was cancelled, or stopped by a signal.
    """
    launch, store = Launch.among(locals()), Store(run)
    plan = load_plan(store)
    launch.place.check(plan)
    if dry_run:
        return _forecast(store, plan, launch)
    _await_scheduler(launch)
    return start_detached(store, launch) if detach else drive(store, launch, progress)


def _await_scheduler(launch: Launch) -> None:
    if isinstance(launch.place, Running):
        launch.place.await_file()


def _forecast(store: Store, plan: Plan, launch: Launch) -> Result:
    """The rough cost of what is left. A job that stops by itself is taken to its budget."""
    place, settled = launch.place, stored_result(store, plan) is not None
    full, cost = plan if settled else plan.extended(plan.job.expected_units), plan.job.cost
    share = place.share(full) if isinstance(place, Part) else range(full.shards)
    done = [shard for shard in shards.present(store, plan) if shard in share]
    units = sum(map(full.units_in, share)) if isinstance(place, Part) else full.units
    units, left = units - sum(map(full.units_in, done)), len(share) - len(done)
    forecast = {
        "kind": plan.job.kind,
        "shards_total": full.shards,
        "shards_left": left,
        "shard_size": full.segments[-1][1],
        "core_hours": units * cost.seconds / 3600,
        "disk_bytes": round(units * cost.disk + left * shards.FILE_BYTES),
        "may_stop_early": plan.units < full.units,
    }
    return forecast | ({"job_script": place.script()} if isinstance(place, Batch) else {})
