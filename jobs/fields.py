"""A job's fields: checking them, storing them in a plan, and spelling them as a command."""

import copy
import shlex
from collections.abc import Callable
from dataclasses import Field, fields
from typing import Any

from jobs.job import Job
from rmcore.errors import whole

MAX_SEED = 2**64 - 1

# Marks for `dataclasses.field(metadata=...)`.
GOAL = {"goal": True}  # it says how far to go, and is outside the plan's hash so a run can grow
IF_SET = {"if_set": True}  # it is stored only when set, so runs from before it keep their hash
PYTHON_ONLY = {"python_only": True}  # it has no flag
IN_MODEL = {"in_model": True}  # these are stored together, and only if one of them is set


def spelt_by(as_json: Callable[[Any], Any], as_word: Callable[[Any], str]) -> dict[str, Any]:
    """The mark for a field that holds an object: how a plan stores it, and a command names it."""
    return IF_SET | {"as_json": as_json, "as_word": as_word}


def settle(job: Job, **values: Any) -> None:
    """Store checked values in plain types, so that equal jobs have equal hashes."""
    for name, value in values.items():
        object.__setattr__(job, name, value)


def copy_with(job: Job, **values: Any) -> Job:
    """With values that need no check."""
    job = copy.copy(job)
    settle(job, **values)
    return job


def settle_whole(job: Job, **ranges: tuple[int, int]) -> None:
    """Check that each of these fields is a whole number from a lowest to a highest."""
    for name, (low, high) in ranges.items():
        settle(job, **{name: whole(name, getattr(job, name), low, high)})


def _stored(job: Job) -> list[Field[Any]]:
    own = [one for one in fields(job) if "in_model" not in one.metadata]
    own = [one for one in own if getattr(job, one.name) is not None or "if_set" not in one.metadata]
    model = [one for one in fields(job) if "in_model" in one.metadata]
    return own + model if any(getattr(job, one.name) for one in model) else own


def _as_json(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def parameters_of(job: Job) -> dict[str, Any]:
    """The fields that fix the job's rows."""
    return {
        one.name: one.metadata.get("as_json", _as_json)(getattr(job, one.name))
        for one in _stored(job)
        if "goal" not in one.metadata
    }


def goal_of(job: Job) -> dict[str, Any]:
    """The fields that say how far the job goes."""
    return {one.name: getattr(job, one.name) for one in _stored(job) if "goal" in one.metadata}


def flag_words(name: str, value: object) -> list[str]:
    """A field and its value, as they are written on the command line."""
    dashes = "-" if len(name) == 1 else "--"
    flag = dashes + name.replace("_", "-")
    if isinstance(value, tuple):
        is_one_number = len(value) == 1 and not isinstance(value[0], str)
        return [flag, ",".join(map(str, value)) + "," * is_one_number]
    return [flag] if value is True else [flag, str(value)]


def command_of(job: Job) -> str:
    """The command that starts the job, less `--out`."""
    words = ["rankmod", job.kind]
    for field in sorted(fields(job), key=lambda field: "in_model" in field.metadata):
        value = getattr(job, field.name)
        if value != field.default and "python_only" not in field.metadata:
            as_word = field.metadata.get("as_word")
            words += flag_words(field.name, as_word(value) if as_word else value)
    return shlex.join(words)
