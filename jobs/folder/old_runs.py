"""Going on with a run of a user's code from release 0.5, whose fingerprint missed much."""

from dataclasses import replace

from jobs.fields import copy_with
from jobs.folder import shards
from jobs.folder.plan import PLAN, Plan, load_plan
from jobs.folder.store import Store
from jobs.job import Job
from jobs.shipping import LIMITED_AS_USERS
from rmcore.errors import InputError

_COMPARED = 20  # units


def _under_its_old_name(job: Job, old: Job) -> Job | None:
    spec, fingerprint = job.spec, getattr(old, "fingerprint", None)
    if not (spec and old.spec and fingerprint):
        return None
    if spec.origin:
        is_it = spec.origin.old_fingerprint == fingerprint
        return copy_with(job, fingerprint=fingerprint) if is_it else None
    if spec.max_length is None or old.spec.name != LIMITED_AS_USERS:
        return None

    from rmcore.codes.users.origins import of_object

    spec = replace(old.spec, origin=of_object(spec.load()))
    renamed = copy_with(job, code=spec.name, max_length=None, spec=spec)
    return _under_its_old_name(renamed, old)


def _gives_the_stored_rows(store: Store, plan: Plan, job: Job) -> bool:
    for shard, data in shards.fetch(store, shards.present(store, plan)[:1]):
        if shards.fault(plan, shard, data) is None:
            start, stop = plan.span(shard)
            fresh = job.compute(start, min(stop, start + _COMPARED)).to_pylist()
            (stored,) = shards.tables(store, plan, [shard])
            return bool(stored.slice(0, len(fresh)).to_pylist() == fresh)
    return True


def as_stored(store: Store, job: Job) -> Job:
    """The job as such a run knows it, if it is that run's; or else as it is."""
    if job.spec is None or PLAN not in store.names():
        return job
    plan = load_plan(store)
    old = _under_its_old_name(job, plan.job)
    if old is None or Plan(old).hash != plan.hash:
        return old or job
    if not _gives_the_stored_rows(store, plan, copy_with(old, revision=plan.job.revision)):
        raise InputError(
            f"{store.name} holds a different run: this code does not give its rows, so it has been "
            "edited, or holds other values. Choose another --out."
        )
    return old
