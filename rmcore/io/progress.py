"""How long work tells its caller where it is."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
Progress = Callable[[str, int, int], None]  # a stage ("reading x: bytes"), its work done and in all


def reporting(items: Iterable[T], stage: str, total: int, progress: Progress | None) -> Iterator[T]:
    for done, item in enumerate(items, 1):
        yield item
        if progress and (done == total or done % (1 + total // 1000) == 0):
            progress(stage, done, total)
