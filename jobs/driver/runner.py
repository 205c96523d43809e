"""The one runner: plan, then the missing shards, then the result."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from itertools import islice
from typing import TYPE_CHECKING

from jobs.driver.dispatch import ATTEMPTS, Dispatcher
from jobs.driver.heartbeat import Heartbeat
from jobs.driver.launch import Launch
from jobs.driver.parts import Part, Threads
from jobs.errors import DamagedShard, Interrupted, RunFailed
from jobs.folder import drivers, shards
from jobs.folder.plan import FORMAT, RESULT, Plan, load_plan, stored_result
from jobs.folder.store import Store
from jobs.job import Result
from rmcore import __version__

if TYPE_CHECKING:
    import pyarrow as pa

Progress = Callable[[int, int], None]


def drive(
    store: Store,
    launch: Launch,
    progress: Progress | None = None,
    name: str | None = None,
    accepted: Callable[[], None] = lambda: None,
) -> Result:
    """Finish a run, or one part. `accepted` is called once the back end has taken the work."""
    plan, heart = load_plan(store), Heartbeat(store, name, launch.flags)
    if isinstance(launch.place, Part):
        heart.part = launch.place.number, launch.place.count
    hint = drivers.resume_hint(drivers.resume_command(store, launch.flags))
    try:
        with ExitStack() as stack:
            try:
                stack.enter_context(heart.beating())
            except RunFailed:
                if result := _finished(store, plan):
                    return result
                raise
            report = progress or (lambda done, total: None)
            return _Driver(heart, launch, stack, report, accepted).complete(plan)
    except RunFailed as error:
        raise RunFailed(f"{error}\n{hint}") from None
    except Interrupted as error:
        raise Interrupted(f"{error} {hint}") from None


def _finished(store: Store, plan: Plan) -> Result | None:
    """The result of a run that we cannot write to, if it is finished and its shards are sound."""
    with suppress(DamagedShard):
        if stored_result(store, plan):
            tables = shards.tables(store, plan, range(plan.shards))
            return summarise(plan, plan.job.finish(plan.units, tables)[0])
    return None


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
        self,
        heart: Heartbeat,
        launch: Launch,
        stack: ExitStack,
        progress: Progress,
        accepted: Callable[[], None],
    ) -> None:
        self._heart, self._store, self._place = heart, heart.store, launch.place
        self._stack, self._progress, self._accepted = stack, progress, accepted
        self._engine: Dispatcher | Threads | None = None
        self._kept: list[pa.Table] = []  # what earlier rounds have read, condensed

    def complete(self, plan: Plan) -> Result:
        if isinstance(self._place, Part) and (partial := self._do_part(plan, self._place)):
            return partial
        # The last part has seen every file, and reads them only once unless one is damaged.
        store, read, repairs, trust = self._store, 0, 0, isinstance(self._place, Part)
        while True:
            if not trust:
                self._fill(plan, range(read, plan.shards), before=read)
            trust = False
            try:
                found, files = plan.job.finish(plan.units, self._tables(plan, read))
            except DamagedShard as error:
                read, repairs = 0, repairs + 1
                if repairs == ATTEMPTS:
                    raise RunFailed(f"{error}, after {repairs} repairs") from None
                continue
            read = plan.shards if plan.may_grow else 0
            wanted = plan.extended(plan.job.wanted_units(plan.units, found))
            stored = load_plan(store)
            if stored != plan:  # another driver has extended the run
                plan, read = stored, 0
            elif wanted != plan:
                wanted.save(store)
                plan = wanted
            else:
                return self._publish(summarise(plan, found), files)

    def _do_part(self, plan: Plan, part: Part) -> Result | None:
        """Compute the part's share. Return how the run stands, unless it has every shard now."""
        self._fill(plan, part.share(plan))
        done = len(shards.present(self._store, plan))
        if done == plan.shards:
            return None
        counts = {"shards_done": done, "shards_total": plan.shards}
        return {"kind": plan.job.kind, "state": "incomplete", "part": str(part), **counts}

    def _tables(self, plan: Plan, read: int) -> Iterator["pa.Table"]:
        """Every shard's table. Those before `read` were kept from earlier rounds."""
        fresh = shards.tables(self._store, plan, self._heart.watched(range(read, plan.shards)))
        if not (read or plan.may_grow):
            return fresh

        import pyarrow as pa

        self._kept = self._kept if read else []
        while batch := list(map(plan.job.condense, islice(fresh, 256))):
            self._kept.append(pa.concat_tables(batch).combine_chunks())
        return iter(self._kept)

    def _fill(self, plan: Plan, wanted: range, before: int = 0) -> None:
        """Compute each wanted shard that has no sound file."""
        sound = bytearray(plan.shards)
        stored = (shard for shard in shards.present(self._store, plan) if shard in wanted)
        for shard, data in shards.fetch(self._store, self._heart.watched(stored)):
            sound[shard] = shards.fault(plan, shard, data) is None
        missing = [shard for shard in wanted if not sound[shard]]
        total = before + len(wanted)
        done = total - len(missing)

        def advance(count: int) -> None:
            nonlocal done
            if count:
                done += count
                self._heart.count(count)
                self._progress(done, total)

        self._progress(done, total)
        if missing:  # a finished run needs no cluster
            self._engine = self._engine or self._open(plan, len(missing))
            self._engine.compute(plan, missing, advance)

    def _open(self, plan: Plan, missing: int) -> Dispatcher | Threads:
        if isinstance(self._place, Part):
            return Threads(self._place.workers, self._heart)
        if not plan.job.needs_workers:
            return Threads(1, self._heart)
        most = plan.most_shards if plan.may_grow else missing
        pool = self._stack.enter_context(self._place.open(most))
        self._heart.batch_jobs = pool.keeper.batch_jobs()
        self._heart.write()
        self._accepted()
        return Dispatcher(pool, self._heart)

    def _publish(self, result: Result, files: dict[str, bytes]) -> Result:
        for name, data in files.items():
            self._store.write(name, data, sync=True)
        self._store.write_json(RESULT, result, sync=True)
        if drivers.live_drivers(self._store).keys() <= {self._heart.name}:
            self._store.sweep("", shards.FOLDER)
        return result
