"""Arrays that each thread keeps between calls, as making them takes longer than a small solve."""

import threading
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from rmcore.feasibility.graph import Graph

T = TypeVar("T")

_MOST_EDGES = 300  # a larger graph's arrays would hold megabytes, and take no time to make


def per_thread(make: Callable[[Graph], T]) -> Callable[[Graph], T]:
    """`make`, with each thread's results for its last few graphs used again."""

    class ByThread(threading.local):
        def __init__(self) -> None:
            self.cached = lru_cache(maxsize=4)(make)

    local = ByThread()
    return lambda graph: local.cached(graph) if len(graph.tail) <= _MOST_EDGES else make(graph)
