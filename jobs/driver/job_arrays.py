"""Which part a task of a job array stands for.

Index i is part i, in every submission. Index 0 is the last part, so 0 to N - 1 covers them all.
"""

import os
import re

from rmcore.errors import InputError

_JOB_IDS = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "SGE_TASK_ID")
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


def in_batch_job() -> bool:
    return any(map(os.environ.get, [*_JOB_IDS, *(index for index, *_ in _ARRAYS)]))


def _length(names: list[str]) -> int:
    """The number of tasks, if the array runs from 0 or 1 with no gap."""
    _, first, last, step = map(_number, names)
    variable, *_ = names
    if last is None:
        raise InputError(
            f"{variable} does not say how long the array is. Number it from 1 to N, and "
            "give --part auto/N."
        )
    length = last + 1 if first == 0 else last
    tasks = _number("SLURM_ARRAY_TASK_COUNT") if variable.startswith("SLURM") else None
    if first not in (None, 0, 1) or step not in (None, 1) or tasks not in (None, length):
        raise InputError(
            "the array's indices are not all of 1 to N, so they do not say how many parts "
            "there are. Give --part auto/N."
        )
    return length


def from_array(offset: int, count: int | None) -> tuple[int, int]:
    """The part that this task stands for, and the number of parts."""
    for names in _ARRAYS:
        variable, *_ = names
        index = _number(variable)
        if index is None or (index == 0 and variable == "LSB_JOBINDEX"):  # LSF's "no array"
            continue
        count = _length(names) if count is None else count
        return index + offset or count, count
    named = ", ".join(variable for variable, *_ in _ARRAYS)
    raise InputError(f"--part auto is for a task of a job array, and none of {named} is set")
