"""This process's share of its machine: cores, memory and open files."""

import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rmcore.errors import InputError

WORKER_BYTES = 300e6  # a worker with its libraries loaded, before it holds a shard
_FILES, _FILES_A_WORKER = 32, 3
# The cores that SLURM, PBS Pro, Torque, SGE and LSF have granted to the job that we are in.
_GRANTS = (
    *("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS"),
    *("PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC"),
)


def default_workers() -> int:
    """One for each core that the affinity mask, the container and the allocation all allow."""
    from jobs.backends.settings import import_dask

    grants = (os.environ.get(name, "") for name in _GRANTS)
    limits = [int(grant) for grant in grants if grant.isdecimal() and int(grant)]
    files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if files != resource.RLIM_INFINITY:
        limits.append(max(1, (files - _FILES) // _FILES_A_WORKER))
    return int(min([import_dask().system.cpu_count(), *limits]))


def check_open_files(workers: int) -> int:
    """The open files that a scheduler needs for this many workers, if we may have them."""
    needed = _FILES + _FILES_A_WORKER * workers
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if most != resource.RLIM_INFINITY and most < needed:
        raise InputError(
            f"a scheduler with {workers:,} workers needs {needed:,} open files, and the limit "
            f"(ulimit -Hn) is {most:,}. Raise it, or use fewer workers, or --part."
        )
    return needed


@contextmanager
def open_files_for(workers: int) -> Iterator[None]:
    """Raise our own soft limit on open files, with room to spare, and put it back afterwards."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = max(1024, 2 * check_open_files(workers))
    if soft != resource.RLIM_INFINITY and soft < wanted:
        raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        with suppress(ValueError, OSError):  # macOS has a lower limit than the one that it shows
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
