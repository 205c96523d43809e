"""The cores that this process is given, and threads to use them. No result depends on how many."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")
Spread = Callable[[Callable[[Any], Any], Iterable[Any]], object]  # calls a function on each item

# The cores that SLURM, PBS Pro, Torque, SGE and LSF have granted to the job that we are in.
_GRANTS = (
    *("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS"),
    *("PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC"),
)
_MOST_THREADS = 8  # more would wait for the one that reads a file
_AHEAD = 24  # items
_BEGUN = 4  # items, so that the thread has work while the caller takes long over one


def given_cores() -> int:
    """Those that the affinity mask and a batch system's allocation both allow."""
    mask = getattr(os, "sched_getaffinity", None)  # macOS has none
    grants = (os.environ.get(name, "") for name in _GRANTS)
    limits = [int(grant) for grant in grants if grant.isdecimal() and int(grant)]
    return min([len(mask(0)) if mask else os.cpu_count() or 1, *limits])


@contextmanager
def spreading() -> Iterator[Spread]:
    """For work that releases the GIL."""
    if given_cores() == 1:
        yield lambda function, items: list(map(function, items))
        return
    with ThreadPoolExecutor(min(given_cores(), _MOST_THREADS)) as threads:
        yield lambda function, items: list(threads.map(function, items))


def ahead(items: Iterator[T]) -> Iterator[T]:
    """The same items, of which the next few are made in a thread meanwhile. None may be None."""
    if given_cores() == 1:
        yield from items
        return
    thread = ThreadPoolExecutor(1)
    try:
        coming = deque(thread.submit(next, items, None) for _ in range(_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, items, None))
            yield item
    finally:
        thread.shutdown(cancel_futures=True)


def with_results(function: Callable[[T], R], items: Iterable[T]) -> Iterator[tuple[T, R]]:
    """Each item with its result. A thread works out the next, if `function` releases the GIL."""
    if given_cores() == 1:
        yield from ((item, function(item)) for item in items)
        return
    with ThreadPoolExecutor(1) as thread:
        begun: deque[tuple[T, Future[R]]] = deque()
        for item in items:
            begun.append((item, thread.submit(function, item)))
            if len(begun) > _BEGUN:
                oldest, result = begun.popleft()
                yield oldest, result.result()
        yield from ((item, result.result()) for item, result in begun)
