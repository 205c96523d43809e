"""One share of a job's shards, computed in this process with no scheduler and no open port."""

import os
import queue
import re
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from jobs.backends.local import MAX_WORKERS
from jobs.backends.resources import default_workers
from jobs.driver.dispatch import ATTEMPTS, Deadline
from jobs.driver.heartbeat import Heartbeat
from jobs.errors import RunFailed, describe
from jobs.folder import shards
from jobs.folder.plan import MAX_SHARDS, Plan
from rmcore.errors import InputError, whole

# Each system's variables for a task's index, and for the array's first index, last index and step.
_ARRAYS = (
    [f"SLURM_ARRAY_TASK_{name}" for name in ("ID", "MIN", "MAX", "STEP")],
    [f"SGE_TASK_{name}" for name in ("ID", "FIRST", "LAST", "STEPSIZE")],
    ["LSB_JOBINDEX", "LSB_JOBINDEX_START", "LSB_JOBINDEX_END", "LSB_JOBINDEX_STEP"],
    ["PBS_ARRAY_INDEX", "", "", ""],
    ["PBS_ARRAYID", "", "", ""],
)


def _number(name: str) -> int | None:
    text = os.environ.get(name, "")
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


def _from_array(count: int | None) -> tuple[int, int]:
    """The part that this task of a job array stands for, and the number of parts."""
    for names in _ARRAYS:
        index, first, last, step = map(_number, names)
        if index is None or (index == 0 and names[0] == "LSB_JOBINDEX"):  # LSF's "no array"
            continue
        first = 1 if first is None else first
        from_zero = first == 0
        if count is not None:
            return index + from_zero, count
        tasks = _number("SLURM_ARRAY_TASK_COUNT") if names[0].startswith("SLURM") else None
        if last is None:
            raise InputError(
                f"{names[0]} does not say how long the array is. Number it from 1 to N, and "
                "give --part auto/N."
            )
        if first > 1 or step not in (None, 1) or tasks not in (None, last + from_zero):
            raise InputError(
                "the array's indices are not all of 1 to N, so they do not say how many parts "
                "there are. Give --part auto/N."
            )
        return index + from_zero, last + from_zero
    named = ", ".join(names[0] for names in _ARRAYS)
    raise InputError(f"--part auto is for a task of a job array, and none of {named} is set")


@dataclass(frozen=True)
class Part:
    """Part `number` of `count` has every `count`-th shard, from shard `number - 1` on."""

    number: int
    count: int
    workers: int | None = None

    @classmethod
    def parse(cls, text: str, workers: int | None = None) -> "Part":
        found = re.fullmatch(r"auto|(auto|[0-9]{1,9})/([0-9]{1,9})", text.strip().lower())
        if not found:
            raise InputError(f"--part takes I/N such as 3/10, auto, or auto/N; not {text!r}")
        if found[1] in (None, "auto"):
            number, count = _from_array(int(found[2]) if found[2] else None)
        else:
            number, count = int(found[1]), int(found[2])
        whole("the number of parts", count, 1, MAX_SHARDS)
        if workers is not None:
            whole("the number of workers", workers, 1, MAX_WORKERS)
        return cls(whole("the part", number, 1, count), count, workers)

    def __str__(self) -> str:
        return f"{self.number}/{self.count}"

    def share(self, plan: Plan) -> range:
        return range(self.number - 1, plan.shards, self.count)

    def check(self, plan: Plan) -> None:
        rounds = plan.job.rounds
        if rounds and plan.may_grow:
            raise InputError(
                f"this {plan.job.kind} decides from its own data when to stop, and a part sees "
                f"only its share. Fix its budget instead: {rounds.fixed_budget}."
            )


class Threads:
    """Computes shards as the `Dispatcher` does. The compiled kernels release the GIL."""

    def __init__(self, workers: int | None, heart: Heartbeat) -> None:
        self._heart = heart
        heart.workers = workers or default_workers()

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
