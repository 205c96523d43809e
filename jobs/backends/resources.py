"""This process's share of its machine: cores, memory and open files."""

import logging
import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from rmcore.errors import InputError
from rmcore.io.threads import given_cores

WORKER_BYTES = 300e6  # a worker with its libraries loaded, before it holds a shard
_FILES, _FILES_A_WORKER = 32, 3
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _control_group_limits() -> Iterator[int]:
    """Those of our own group and of each above it, in either version of the interface."""
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            group = Path(path.lstrip("/"))
            for folder in group, *group.parents:
                with suppress(OSError, ValueError):  # a limit of "max" is none
                    yield int((_GROUPS / controllers / folder / name).read_text())


def _granted(name: str, base: int = 10) -> int:
    with suppress(ValueError):
        return int(os.environ.get(name, ""), base)
    return 0


def memory_share() -> int:
    """The bytes that the machine, the container and the allocation all allow."""
    cores = _granted("SLURM_CPUS_PER_TASK") or _granted("SLURM_CPUS_ON_NODE")
    grants = (
        _granted("SLURM_MEM_PER_NODE") << 20,
        _granted("SLURM_MEM_PER_CPU") * cores << 20,
        _granted("LSB_CG_MEMLIMIT", base=16),
    )
    limits = psutil.virtual_memory().total, *_control_group_limits(), *grants
    return int(min(limit for limit in limits if limit > 0))


def _fitting(each: float) -> int:
    """The workers of so many bytes that fit beside the driver."""
    return max(0, int((memory_share() - WORKER_BYTES) / max(each, 1)))


def default_workers(shard_bytes: float = 0.0) -> int:
    return max(1, min(_core_share(), _fitting(WORKER_BYTES + shard_bytes)))


def default_threads(shard_bytes: float) -> int:
    """They share the driver's libraries."""
    return max(1, min(_core_share(), _fitting(shard_bytes)))


def warn_of_memory(workers: int, each: float) -> None:
    if workers > _fitting(each):
        needed = WORKER_BYTES + workers * each
        logging.getLogger("rankmod").warning(
            f"With --workers {workers}, this run needs about {needed / 1e6:,.0f} MB of memory, and "
            f"may use {memory_share() / 1e6:,.0f} MB. If it is killed, resume it with fewer "
            "workers or more memory."
        )


def _core_share() -> int:
    """One for each core that the affinity mask, the container and the allocation all allow."""
    from jobs.backends.settings import import_dask

    limits = [given_cores()]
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
