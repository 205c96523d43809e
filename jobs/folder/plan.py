"""The plan: which job a run is, and how its units divide into shards."""

import hashlib
import json
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from jobs import shipping
from jobs.fields import copy_with, goal_of, parameters_of
from jobs.folder.store import Store
from jobs.job import Job
from jobs.kinds import KINDS
from rmcore import __version__
from rmcore.errors import InputError, check_format, whole

FORMAT = 1
PLAN, RESULT = "plan.json", "result.json"
MAX_SHARDS = 10_000_000
_SHARD_MEMORY = 30e6  # bytes by default, which is small beside a worker's own
_MAX_SHARD_MEMORY = 2e9  # Arrow's lists have 32-bit offsets


class Segment(NamedTuple):
    """The units that a run started with, or that one extension added."""

    stop: int
    shard_size: int


@dataclass(frozen=True)
class Plan:
    """Each segment starts a fresh shard, so an extension changes none that exists."""

    job: Job
    segments: tuple[Segment, ...] = ()
    shard_size: int | None = None  # if the user chose one

    @cached_property
    def hash(self) -> str:
        identity = json.dumps([self.job.kind, parameters_of(self.job)], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()

    @property
    def units(self) -> int:
        return self.segments[-1].stop if self.segments else 0

    @cached_property
    def _starts(self) -> list[range]:
        """For each segment, the first unit of each of its shards."""
        starts, first = [], 0
        for segment in self.segments:
            starts.append(range(first, segment.stop, segment.shard_size))
            first = segment.stop
        return starts

    @property
    def shards(self) -> int:
        return sum(map(len, self._starts))

    def span(self, shard: int) -> tuple[int, int]:
        """The units of a shard, as start and stop."""
        for starts in self._starts:
            if shard < len(starts):
                return starts[shard], min(starts[shard] + starts.step, starts.stop)
            shard -= len(starts)
        raise IndexError("the plan has no such shard")

    def units_in(self, shard: int) -> int:
        start, stop = self.span(shard)
        return stop - start

    @property
    def may_grow(self) -> bool:
        """Whether the job looks at its data to decide if it goes on."""
        return self.units < self.job.units

    @property
    def most_shards(self) -> int:
        """A bound on the shards that the run can come to have."""
        return self.shards + self.job.units - self.units

    @property
    def _largest_shard(self) -> int:
        return max(segment.shard_size for segment in self.segments)

    @property
    def shard_seconds(self) -> float:
        return self._largest_shard * self.job.cost.seconds

    @property
    def shard_bytes(self) -> float:
        """The memory that computing a shard takes."""
        cost = self.job.cost
        return self._largest_shard * cost.memory + cost.workspace

    def extended(self, units: int) -> "Plan":
        """The plan with this many units in all, or as many as the job allows."""
        units = min(units, self.job.units)
        if units <= self.units:
            return self
        added = units - self.units
        shard_size = min(added, self.shard_size or _default_shard_size(self.job, added))
        if shard_size * self.job.cost.memory > _MAX_SHARD_MEMORY:
            most = int(_MAX_SHARD_MEMORY / self.job.cost.memory)
            raise InputError(
                f"a shard of {shard_size:,} would not fit in memory; the limit is {most:,}"
            )
        plan = replace(self, segments=(*self.segments, Segment(units, shard_size)))
        if plan.shards > MAX_SHARDS:
            raise InputError(
                f"the run would have {plan.shards:,} shards, and the limit is {MAX_SHARDS:,}; "
                "raise --shard-size, or ask for less"
            )
        return plan

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "kind": self.job.kind,
            "parameters": parameters_of(self.job),
            "hash": self.hash,
            "goal": goal_of(self.job),
            "revision": self.job.revision,
            "shard_size": self.shard_size,
            "segments": [segment._asdict() for segment in self.segments],
            "rankmod": __version__,
        }

    def to_message(self) -> str:
        """For another process of this driver's. Unlike a stored plan, it may load a user's code."""
        return json.dumps([self.to_json(), shipping.origin_of(self.job)])

    def save(self, store: Store, replace: bool = True) -> None:
        store.write_json(PLAN, self.to_json(), replace=replace, sync=True)


def first_units(job: Job) -> int:
    return min(job.rounds.first, job.units) if job.rounds else job.units


def _default_shard_size(job: Job, units: int) -> int:
    """Long enough to hide the runner's overhead, short enough to lose little at walltime."""
    total = units * job.cost.seconds
    usual = min(max(total / 200, 0.1), 2.0)  # 200 shards keep workers even; each costs about 3 ms
    seconds = min(max(usual, total / 5000), 120.0)  # a long job should not make too many files
    most_in_memory = _SHARD_MEMORY / job.cost.memory if job.cost.memory else math.inf
    shard_size = max(1, min(seconds / job.cost.seconds, most_in_memory))
    to_one_digit = -math.floor(math.log10(shard_size))
    return int(round(shard_size, to_one_digit))


def plan_from_json(stored: dict[str, Any]) -> Plan:
    if stored["kind"] not in KINDS:
        raise InputError(f"rankmod {__version__} has no job of kind {stored['kind']!r}")
    job = KINDS[stored["kind"]](**stored["parameters"], **stored["goal"])
    revision = stored.get("revision", 1)
    check_format(f"the method of this {job.kind} run", revision, job.revision)
    job = copy_with(job, revision=revision)
    segments = tuple(
        Segment(
            whole("stop", part["stop"], 1, job.units), whole("shard_size", part["shard_size"], 1)
        )
        for part in stored["segments"]
    )
    plan = Plan(job, segments, stored["shard_size"])
    if plan.hash != stored["hash"]:
        raise InputError("its parameters do not match its hash")
    if plan.units < first_units(job) or not all(plan._starts):
        raise InputError("its shards do not cover the job")
    return plan


def plan_from_message(message: str) -> Plan:
    stored, origin = json.loads(message)
    plan = plan_from_json(stored)
    return replace(plan, job=shipping.with_origin(plan.job, origin))


def load_plan(store: Store) -> Plan:
    stored = store.read_json(PLAN)
    if stored is None:
        fault = "is damaged" if PLAN in store.names() else "is not there, so that is not a run"
        raise InputError(f"{store.name}/{PLAN} {fault}")
    check_format(f"the run {store.name}", stored.get("format"), FORMAT)
    try:
        return plan_from_json(stored)
    except (KeyError, TypeError, InputError) as error:
        raise InputError(f"{store.name}/{PLAN} cannot be used: {error}") from None


def stored_result(store: Store, plan: Plan) -> dict[str, Any] | None:
    """The result, if it is the result of this plan."""
    result = store.read_json(RESULT) or {}
    stamp = result.get("hash"), result.get("shards_total"), result.get("goal")
    return result if stamp == (plan.hash, plan.shards, goal_of(plan.job)) else None
