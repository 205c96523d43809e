"""The one runner: plan, then the missing shards, then the result."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

from jobs.backends.resources import default_threads
from jobs.driver.dispatch import ATTEMPTS, Dispatcher
from jobs.driver.heartbeat import Heartbeat
from jobs.driver.launch import Launch
from jobs.driver.parts import Part, Threads
from jobs.errors import DamagedShard, Interrupted, RunFailed
from jobs.fields import goal_of, parameters_of
from jobs.folder import drivers, inputs, shards
from jobs.folder.joining import claim, latest_plan, with_own_goal
from jobs.folder.plan import FORMAT, RESULT, Plan, load_plan, stored_result
from jobs.folder.store import Store
from jobs.job import Result
from jobs.shipping import repeat_command, users_code
from jobs.sized import SizedJob
from rmcore import __version__
from rmcore.orders.models import model_keys

if TYPE_CHECKING:
    import pyarrow as pa


def drive(
    store: Store,
    plan: Plan,
    launch: Launch,
    name: str | None = None,
    accepted: Callable[[], None] = lambda: None,
) -> Result:
    """Finish a run, or one part. `accepted` is called once the back end has taken the work."""
    heart = Heartbeat(store, name, launch.flags)
    if isinstance(launch.place, Part):
        heart.part = launch.place.number, launch.place.count
    repeat = repeat_command(plan.job, store.name, launch.flags)
    hint = drivers.resume_hint(repeat or drivers.resume_command(store, launch.flags))
    try:
        with ExitStack() as stack:
            try:
                stack.enter_context(heart.beating())
            except RunFailed:
                if result := _finished(store, plan):
                    return result
                raise
            return _Driver(heart, launch, stack, accepted).complete(plan)
    except RunFailed as error:
        raise RunFailed(f"{error}\n{hint}") from None
    except Interrupted as error:
        raise Interrupted(f"{error} {hint}") from None


def _finished(store: Store, plan: Plan) -> Result | None:
    """The result of a run that we cannot write to, if it is finished and its shards are sound."""
    with suppress(DamagedShard):
        if stored_result(store, plan):
            tables = shards.tables(store, plan, range(plan.shards))
            return summarise(store, plan, plan.job.finish(plan.units, tables))
    return None


def summarise(store: Store, plan: Plan, found: Mapping[str, Any]) -> Result:
    """What `result.json` holds. It names its own job, so it can be read without the run."""
    job = plan.job
    return {
        "format": FORMAT,
        "kind": job.kind,
        **found,
        **(model_keys(job.size) if isinstance(job, SizedJob) else {}),
        "state": "done",
        "shards_done": plan.shards,
        "shards_total": plan.shards,
        "parameters": parameters_of(job),
        "goal": goal_of(job),
        "hash": plan.hash,
        **({"inputs": read} if users_code(job) and (read := inputs.recorded(store)) else {}),
        "rankmod": __version__,
    }


def _next_plan(plan: Plan, found: Mapping[str, Any]) -> Plan:
    rounds = plan.job.rounds
    return plan.extended(rounds.wanted(plan.units, found)) if rounds else plan


class _Driver:
    def __init__(
        self,
        heart: Heartbeat,
        launch: Launch,
        stack: ExitStack,
        accepted: Callable[[], None],
    ) -> None:
        self._heart = heart
        self._store = heart.store
        self._place = launch.place
        self._progress = launch.progress or (lambda done, total: None)
        self._stack = stack
        self._accepted = accepted
        self._engine: Dispatcher | Threads | None = None
        self._kept: list[pa.Table] = []  # the condensed tables of earlier rounds
        self._kept_shards = 0  # the shards that they come from

    def complete(self, plan: Plan) -> Result:
        """Compute and read round after round, until the plan calls for no more."""
        if not isinstance(self._place, Part):
            self._fill_rest(plan)
        elif partial := self._do_part(plan, self._place):
            return partial
        own = plan.job
        while True:
            found, files = self._finish(plan)
            latest = latest_plan(self._store, plan)
            if latest.segments != plan.segments:  # another driver has extended the run
                plan = with_own_goal(latest, own)
                self._forget()
            elif (wanted := _next_plan(plan, found)) != plan:
                if claim(self._store, wanted):
                    wanted.save(self._store)
                    plan = wanted
            elif self._save(plan):
                return self._publish(summarise(self._store, plan, found), files)
            self._fill_rest(plan)

    def _save(self, plan: Plan) -> bool:
        """Store our goal in place of any other driver's. Say whether the run still ends here."""
        if load_plan(self._store) == plan:
            return True
        plan.save(self._store)
        latest = latest_plan(self._store, plan)
        if latest != plan:
            latest.save(self._store)
        return latest == plan

    def _finish(self, plan: Plan) -> tuple[Mapping[str, Any], dict[str, bytes]]:
        """The job's result and files. Shards that turn out to be damaged are computed again."""
        repairs = 0
        while True:
            try:
                found = plan.job.finish(plan.units, self._tables(plan))
                return found, plan.job.files(self._read(plan, first=0))
            except DamagedShard as error:
                repairs += 1
                if repairs == ATTEMPTS:
                    raise RunFailed(f"{error}, after {repairs} repairs") from None
            self._forget()
            self._fill_rest(plan)

    def _do_part(self, plan: Plan, part: Part) -> Result | None:
        """Compute the part's share. Return how the run stands, unless it has every shard now."""
        self._fill(plan, part.share(plan))
        latest_plan(self._store, plan)  # which fails if a rival's plan has taken this one's place
        done = len(shards.present(self._store, plan))
        if done == plan.shards:
            return None
        counts = {"shards_done": done, "shards_total": plan.shards}
        return {"kind": plan.job.kind, "state": "incomplete", "part": str(part), **counts}

    def _read(self, plan: Plan, first: int) -> Iterator["pa.Table"]:
        return shards.tables(self._store, plan, self._heart.watched(range(first, plan.shards)))

    def _tables(self, plan: Plan) -> Iterator["pa.Table"]:
        """Every shard's table. A job that goes in rounds reads each shard once."""
        fresh = self._read(plan, first=self._kept_shards)
        rounds = plan.job.rounds
        if rounds is None or not (self._kept or plan.may_grow):
            return fresh

        import pyarrow as pa

        while batch := list(map(rounds.condense, islice(fresh, 256))):
            self._kept.append(pa.concat_tables(batch).combine_chunks())
        self._kept_shards = plan.shards
        return iter(self._kept)

    def _forget(self) -> None:
        self._kept = []
        self._kept_shards = 0

    def _fill_rest(self, plan: Plan) -> None:
        self._fill(plan, range(self._kept_shards, plan.shards), before=self._kept_shards)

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
        if (code := users_code(plan.job)) and not code.origin:
            raise RunFailed(
                f"{missing:,} shards are left, and they need a user's code. A stored plan never "
                "loads one, so check the command below, and run it in that code's folder."
            )
        if isinstance(self._place, Part):
            return Threads(self._place.workers or default_threads(plan.shard_bytes), self._heart)
        if not plan.job.cost.needs_workers:
            return Threads(1, self._heart)
        most = plan.most_shards if plan.may_grow else missing
        source = self._stack.enter_context(self._place.open(most, plan, self._store))
        return Dispatcher(source, self._heart, self._accepted)

    def _publish(self, result: Result, files: dict[str, bytes]) -> Result:
        for name, data in files.items():
            self._store.write(name, data, sync=True)
        self._store.write_json(RESULT, result, sync=True)
        if drivers.live_drivers(self._store).keys() <= {self._heart.name}:
            self._store.sweep("", shards.FOLDER)
        return result
