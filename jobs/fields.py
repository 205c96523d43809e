"""A job's fields: checking them, storing them in a plan, and spelling them as a command."""

from dataclasses import Field, fields
from typing import Any

from jobs.job import Job
from rmcore.errors import whole

MAX_SEED = 2**64 - 1

# Marks for `dataclasses.field(metadata=...)`.
GOAL = {"goal": True}  # it says how far to go, and is outside the plan's hash so a run can grow
IF_SET = {"if_set": True}  # it is stored only when set, so runs from before it keep their hash


def settle(job: Job, **values: Any) -> None:
    """Store checked values in plain types, so that equal jobs have equal hashes."""
    for name, value in values.items():
        object.__setattr__(job, name, value)


def settle_whole(job: Job, **ranges: tuple[int, int]) -> None:
    """Check that each of these fields is a whole number from a lowest to a highest."""
    for name, (low, high) in ranges.items():
        settle(job, **{name: whole(name, getattr(job, name), low, high)})


def _stored(job: Job) -> list[Field[Any]]:
    return [
        field
        for field in fields(job)
        if getattr(job, field.name) is not None or "if_set" not in field.metadata
    ]


def parameters_of(job: Job) -> dict[str, Any]:
    """The fields that fix the job's rows."""
    return {one.name: getattr(job, one.name) for one in _stored(job) if "goal" not in one.metadata}


def goal_of(job: Job) -> dict[str, Any]:
    """The fields that say how far the job goes."""
    return {one.name: getattr(job, one.name) for one in _stored(job) if "goal" in one.metadata}


def flag_words(name: str, value: object) -> list[str]:
    """A field and its value, as they are written on the command line."""
    dashes = "-" if len(name) == 1 else "--"
    flag = dashes + name.replace("_", "-")
    return [flag] if value is True else [flag, str(value)]


def command_of(job: Job) -> str:
    """The command that starts the job, less `--out`."""
    words = ["rankmod", job.kind]
    for field in fields(job):
        value = getattr(job, field.name)
        if value != field.default:
            words += flag_words(field.name, value)
    return " ".join(words)
