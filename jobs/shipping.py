"""A job that runs a user's code. A stored plan names it, and only the user's own call loads it."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jobs.fields import command_of, copy_with
from jobs.job import Job
from rmcore.codes.catalogue import CodeSpec

# Release 0.5 stored the full code with a limit on length under this name, as if it were a user's.
LIMITED_AS_USERS = "rmcore.codes.full.limited:LimitedCode"


def users_code(job: Job) -> CodeSpec | None:
    return job.spec if job.spec and job.spec.is_users else None


def loaded(job: Job) -> Job:
    """Never call this on a job from a stored plan."""
    spec = users_code(job)
    if spec is None:
        return job
    spec = spec.with_origin()
    assert spec.origin
    return copy_with(job, spec=spec, fingerprint=spec.origin.fingerprint)


def origin_of(job: Job) -> dict[str, Any] | None:
    """What another process of the same driver needs beside the plan."""
    return job.spec.origin.as_json() if job.spec and job.spec.origin else None


def with_origin(job: Job, origin: dict[str, Any] | None) -> Job:
    if not (job.spec and origin):
        return job

    from rmcore.codes.users.origins import Origin

    return copy_with(job, spec=replace(job.spec, origin=Origin(**origin)))


def repeat_command(job: Job, run: str, flags: Sequence[str] = ()) -> str | None:
    """How to go on with a run of a user's code; or None for any other, which `resume` can do."""
    spec = users_code(job)
    if spec is None:
        return None
    if spec.name.startswith("__main__:") or spec.name == LIMITED_AS_USERS:
        return f"the Python call that made the run, with out={run!r}"
    return f"{command_of(job)} {shlex.join(['--out', run, *flags])}"
