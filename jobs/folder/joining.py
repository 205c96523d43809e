"""Starting, joining and extending a run, which other drivers may be doing at the same moment.

A run only grows, by one segment at a time. The first driver to write a segment's *claim* fixes that
segment, and all the others take it. So their plans differ only in how far they go, and their shards
always agree.
"""

from dataclasses import replace

from jobs.errors import RunFailed
from jobs.fields import copy_with, goal_of, parameters_of
from jobs.folder.drivers import FOLDER, is_unstarted
from jobs.folder.plan import PLAN, RESULT, Plan, first_units, load_plan, plan_from_json
from jobs.folder.store import Store
from jobs.job import Job
from rmcore.errors import InputError, whole


def _differences(old: Plan, job: Job, shard_size: int | None) -> dict[str, tuple[object, object]]:
    """What keeps `job` from going on with the stored run, as the value there and the value here."""
    if old.job.kind != job.kind:
        return {"kind": (old.job.kind, job.kind)}
    there = parameters_of(old.job)
    here = parameters_of(job)
    differences: dict[str, tuple[object, object]] = {
        key: (there.get(key), here.get(key))
        for key in there | here
        if there.get(key) != here.get(key)
    }
    if "fingerprint" in differences and "code" not in differences:
        differences["the code has been edited, or holds other values: its fingerprint"] = (
            differences.pop("fingerprint")
        )
    if job.units < old.units:
        differences[job.unit] = (old.units, job.units)
    in_use = old.segments[-1].shard_size
    extends = goal_of(job) != goal_of(old.job)
    if not extends and shard_size not in (None, old.shard_size, in_use):
        differences["shard size"] = (in_use, shard_size)
    return differences


def _in_words(key: str, there: object, here: object) -> str:
    if isinstance(there, dict) or isinstance(here, dict):  # what a file held, too long to show
        return f"its {key} is not this one"
    return f"{key} is {there} there and {here} here"


def propose_plan(store: Store, job: Job, shard_size: int | None) -> Plan:
    """The plan that `job` would have in `store`, given what is there. Writes nothing."""
    if shard_size is not None:
        shard_size = whole("the shard size", shard_size, 1)
    if is_unstarted(store):
        return Plan(job, (), shard_size).extended(first_units(job))
    if PLAN not in store.names():
        held = "".join(f" (it holds {name})" for name in sorted(store.names())[:1])
        raise InputError(
            f"{store.name} exists and is not a run{held}; choose a new or empty folder"
        )
    old = latest_plan(store, load_plan(store))
    differences = _differences(old, job, shard_size)
    if differences:
        named = "; ".join(_in_words(key, *values) for key, values in differences.items())
        raise InputError(f"{store.name} holds a different run: {named}. Choose another --out.")
    job = copy_with(job, revision=old.job.revision)
    return Plan(job, old.segments, shard_size or old.shard_size).extended(first_units(job))


def open_plan(store: Store, job: Job, shard_size: int | None) -> Plan:
    """Start the run, or join or extend the one that is there."""
    if is_unstarted(store):
        # If two drivers start at once, one plan wins, and the other is checked against it.
        propose_plan(store, job, shard_size).save(store, replace=False)
    while True:
        plan = propose_plan(store, job, shard_size)
        if plan.segments == load_plan(store).segments or claim(store, plan):
            break
    if plan != load_plan(store):
        plan.save(store)
        store.remove(RESULT)
    return plan


def _claim_name(segments: int) -> str:
    return f"{FOLDER}/segment-{segments}.claim"


def _claimed(store: Store, known: Plan, segments: int) -> Plan | None:
    """The plan that first had this many segments."""
    stored = store.read_json(_claim_name(segments))
    return plan_from_json(stored) if stored and stored.get("hash") == known.hash else None


def claim(store: Store, plan: Plan) -> bool:
    """Try to fix the plan's last segment, and say whether it is now the run's."""
    store.write_json(_claim_name(len(plan.segments)), plan.to_json(), replace=False, sync=True)
    winner = _claimed(store, plan, len(plan.segments))
    return winner is None or winner.segments == plan.segments


def latest_plan(store: Store, known: Plan) -> Plan:
    """The longest plan that the run has come to. A slow driver may have saved a shorter one."""
    stored = load_plan(store)
    if stored.hash != known.hash:
        raise RunFailed(f"{store.name} now holds a different run")
    plan = known if known.segments[: len(stored.segments)] == stored.segments else stored
    while later := _claimed(store, plan, len(plan.segments) + 1):
        plan = later
    return plan


def with_own_goal(plan: Plan, job: Job) -> Plan:
    """A driver keeps to its own goal, unless the run has already gone past all that it allows."""
    return replace(plan, job=job if plan.units <= job.units else copy_with(plan.job, spec=job.spec))
