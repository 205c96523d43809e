"""Which part a task of a job array stands for.

Index i is part i, in every submission. Index 0 is the last part, so 0 to N - 1 covers them all.
"""

import os
import re

from jobs.backends.batch.systems import SYSTEMS
from jobs.backends.batch.systems.system import ArrayVariables
from rmcore.errors import InputError

# PBS comes last, since other systems imitate its variables.
_ARRAYS = [
    names for one in ("slurm", "sge", "lsf", "pbs") for names in SYSTEMS[one].array_variables
]


def _number(name: str) -> int | None:
    text = os.environ.get(name, "")
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


def in_batch_job() -> bool:
    ids = [system.job_variable for system in SYSTEMS.values()]
    return any(map(os.environ.get, ids + [names.position for names in _ARRAYS]))


def _length(names: ArrayVariables) -> int:
    """The number of tasks, if the array runs from 0 or 1 with no gap."""
    first = _number(names.first)
    last = _number(names.last)
    step = _number(names.step)
    tasks = _number(names.tasks)
    if last is None:
        raise InputError(
            f"{names.position} does not say how long the array is. Number it from 1 to N, and "
            "give --part auto/N."
        )
    length = last + 1 if first == 0 else last
    if first not in (None, 0, 1) or step not in (None, 1) or tasks not in (None, length):
        raise InputError(
            "the array's indices are not all of 1 to N, so they do not say how many parts "
            "there are. Give --part auto/N."
        )
    return length


def from_array(offset: int, count: int | None) -> tuple[int, int]:
    """The part that this task stands for, and the number of parts."""
    for names in _ARRAYS:
        index = _number(names.position)
        if index is None or (index == 0 and not names.has_zero):
            continue
        count = _length(names) if count is None else count
        return index + offset or count, count
    named = ", ".join(names.position for names in _ARRAYS)
    raise InputError(f"--part auto is for a task of a job array, and none of {named} is set")
