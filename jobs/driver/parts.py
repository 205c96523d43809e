"""One share of a job's shards, computed in this process with no scheduler and no open port."""

import queue
import re
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from jobs.backends.local import MAX_WORKERS
from jobs.backends.resources import warn_of_memory
from jobs.driver.dispatch import ATTEMPTS, Deadline
from jobs.driver.heartbeat import Heartbeat
from jobs.driver.job_arrays import from_array
from jobs.errors import RunFailed, describe
from jobs.folder import shards
from jobs.folder.drivers import FOLDER
from jobs.folder.plan import MAX_SHARDS, Plan
from jobs.folder.store import Store
from rmcore.errors import InputError, whole

_FORMS = re.compile(
    r"auto|(?:(?P<number>[0-9]{1,9})|auto(?:\+(?P<offset>[0-9]{1,9}))?)/(?P<count>[0-9]{1,9})"
)
_LAYOUT = f"{FOLDER}/parts.layout"


@dataclass(frozen=True)
class Part:
    """Part `number` of `count` has every `count`-th shard, from shard `number - 1` on."""

    number: int
    count: int
    workers: int | None = None
    is_counted: bool = False  # whether `count` is only the length of this task's array

    @classmethod
    def parse(cls, text: str, workers: int | None = None) -> "Part":
        found = _FORMS.fullmatch(text.strip().lower())
        if not found:
            raise InputError(
                f"--part takes I/N such as 3/10, auto, auto/N or auto+OFFSET/N; not {text!r}"
            )
        given = int(found["count"]) if found["count"] else None
        if found["number"] and given is not None:
            number, count = int(found["number"]), given
        else:
            number, count = from_array(int(found["offset"] or 0), given)
        whole("the number of parts", count, 1, MAX_SHARDS)
        if workers is not None:
            whole("the number of workers", workers, 1, MAX_WORKERS)
        return cls(whole("the part", number, 1, count), count, workers, is_counted=given is None)

    def __str__(self) -> str:
        return f"{self.number}/{self.count}"

    def share(self, plan: Plan) -> range:
        return range(self.number - 1, plan.shards, self.count)

    def check_array(self, store: Store, plan: Plan) -> None:
        """Refuse a shorter array that repeats some tasks, since it would divide the run anew."""
        layout = {"shards": plan.shards, "parts": self.count}
        before = store.read_json(_LAYOUT) or {}
        if before == layout:
            return
        if self.is_counted and before.get("shards") == plan.shards:
            raise InputError(
                f"this array has {self.count} tasks, and the run has {before['parts']} "
                f"parts. Give --part auto/{before['parts']} to repeat some of those, or "
                f"--part auto/{self.count} to divide it anew."
            )
        with suppress(RunFailed):  # the driver will report a store that cannot be written to
            store.write_json(_LAYOUT, layout)

    def check(self, plan: Plan) -> None:
        warn_of_memory(self.workers or 1, plan.shard_bytes)
        rounds = plan.job.rounds
        if rounds and plan.may_grow:
            raise InputError(
                f"this {plan.job.kind} decides from its own data when to stop, and a part sees "
                f"only its share. Fix its budget instead: {rounds.fixed_budget}."
            )


class Threads:
    """Computes shards as the `Dispatcher` does. The compiled kernels release the GIL."""

    def __init__(self, workers: int, heart: Heartbeat) -> None:
        self._heart = heart
        heart.workers = workers

    def compute(self, plan: Plan, numbers: Sequence[int], advance: Callable[[int], None]) -> None:
        waiting = iter(numbers)
        over = threading.Event()
        outcomes: queue.SimpleQueue[RunFailed | None] = queue.SimpleQueue()

        def work() -> None:
            while not over.is_set() and (shard := next(waiting, None)) is not None:
                outcomes.put(self._write(plan, shard))

        for _ in range(min(self._heart.workers, len(numbers))):
            threading.Thread(target=work, daemon=True).start()
        left = len(numbers)
        deadline = Deadline(plan, 0.0)
        try:
            while left:
                self._heart.check()
                try:
                    if fault := outcomes.get(timeout=0.1):
                        raise fault
                except queue.Empty:
                    deadline.check()
                    continue
                deadline.renew()
                left -= 1
                advance(1)
        finally:
            over.set()

    def _write(self, plan: Plan, shard: int) -> RunFailed | None:
        for _ in range(ATTEMPTS):
            try:
                shards.write(self._heart.store, plan, shard)
                return None
            except Exception as error:
                cause = describe(error)
        return RunFailed(f"shard {shard} failed {ATTEMPTS} times: {cause}")
