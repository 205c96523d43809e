"""The one runner: plan, then the missing shards, then the result."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from jobs import shards
from jobs.backends import Backend, Borrowed, Local
from jobs.control import live_drivers
from jobs.dispatch import ATTEMPTS, Dispatcher
from jobs.errors import DamagedShard, RunFailed
from jobs.heartbeat import Heartbeat
from jobs.job import Job, Result
from jobs.plan import FORMAT, RESULT, Plan, load_plan, open_plan
from jobs.store import Location, Store
from rmcore import __version__
from rmcore.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

Progress = Callable[[int, int], None]


def run(
    job: Job,
    out: Location,
    *,
    client: "Client | None" = None,
    workers: int | None = None,
    shard_size: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Start, continue or extend a run, and return its result.

    The shards run on `client`, or else on a local cluster of `workers` processes. `progress` is
    called with the shards done and the total.
    """
    backend, store = _backend(client, workers), Store(out)
    open_plan(store, job, shard_size)
    return drive(store, backend, progress)


def resume(
    run: Location,
    *,
    client: "Client | None" = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Do the missing or damaged shards of a run, and return its result."""
    return drive(Store(run), _backend(client, workers), progress)


def _backend(client: "Client | None", workers: int | None) -> Backend:
    if client is not None and workers is not None:
        raise InputError("give a client or a number of workers, not both")
    return Local(workers) if client is None else Borrowed(client)


def drive(
    store: Store, backend: Backend, progress: Progress | None = None, name: str | None = None
) -> Result:
    plan, heart = load_plan(store), Heartbeat(store, name)
    try:
        with heart.beating(), ExitStack() as stack:
            driver = _Driver(store, backend, heart, stack, progress or (lambda done, total: None))
            return driver.complete(plan)
    except RunFailed as error:
        raise RunFailed(f"{error}\n{store.resume_hint}") from None


def summarise(plan: Plan, found: Result) -> Result:
    """What `result.json` holds. It names its own job, so it can be read without the run."""
    job = plan.job
    return {
        "format": FORMAT,
        "kind": job.kind,
        **found,
        "state": "done",
        "shards_done": plan.shards,
        "shards_total": plan.shards,
        "parameters": job.parameters,
        "goal": job.goal,
        "hash": plan.hash,
        "rankmod": __version__,
    }


class _Driver:
    def __init__(
        self, store: Store, backend: Backend, heart: Heartbeat, stack: ExitStack, progress: Progress
    ) -> None:
        self._store, self._backend, self._heart = store, backend, heart
        self._stack, self._progress = stack, progress
        self._dispatcher: Dispatcher | None = None

    def complete(self, plan: Plan) -> Result:
        store, checked, repairs = self._store, 0, 0
        while True:
            self._fill(plan, checked)
            checked = plan.shards
            try:
                tables = shards.tables(store, plan, self._heart.watched(range(plan.shards)))
                found, files = plan.job.finish(plan.units, tables)
            except DamagedShard as error:
                checked, repairs = 0, repairs + 1
                if repairs == ATTEMPTS:
                    raise RunFailed(f"{error}, after {repairs} repairs") from None
                continue
            wanted = plan.extended(plan.job.wanted_units(plan.units, found))
            stored = load_plan(store)
            if stored != plan:  # another driver has extended the run
                plan, checked = stored, 0
            elif wanted != plan:
                wanted.save(store)
                plan = wanted
            else:
                return self._publish(summarise(plan, found), files)

    def _fill(self, plan: Plan, first: int) -> None:
        """Compute each shard from `first` on that has no sound file."""
        sound = bytearray(plan.shards)
        stored = (shard for shard in shards.present(self._store, plan) if shard >= first)
        for shard, data in shards.fetch(self._store, self._heart.watched(stored)):
            sound[shard] = shards.fault(plan, shard, data) is None
        missing = [shard for shard in range(first, plan.shards) if not sound[shard]]
        total, done = plan.shards, plan.shards - len(missing)

        def advance(count: int) -> None:
            nonlocal done
            if count:
                done += count
                self._heart.count(count)
                self._progress(done, total)

        self._progress(done, total)
        if missing:
            if self._dispatcher is None:  # a finished run needs no cluster
                most = len(missing) if plan.units == plan.job.units else plan.job.units
                pool = self._stack.enter_context(self._backend.open(most))
                self._dispatcher = Dispatcher(pool, self._heart)
            self._dispatcher.compute(plan, missing, advance)

    def _publish(self, result: Result, files: dict[str, bytes]) -> Result:
        for name, data in files.items():
            self._store.write(name, data, sync=True)
        self._store.write_json(RESULT, result, sync=True)
        if live_drivers(self._store).keys() <= {self._heart.name}:
            self._store.sweep("", shards.FOLDER)
        return result
