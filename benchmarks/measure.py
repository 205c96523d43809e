"""Timers and baselines that the benchmarks share."""

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from rmcore import Size
from rmcore.compiled import stream
from rmcore.compiled.arrays import Array

RANKMOD = str(Path(sys.executable).with_name("rankmod"))
RUNS = 5  # of a ratio alone, and as many beside a busy core


class Figure(NamedTuple):
    measure: str
    value: str
    detail: str


shown: list[Figure] = []  # by the section that is running


def show(measure: str, value: float, low: float = 0, high: float = np.inf, note: str = "") -> None:
    target = f">= {low:,.10g}" if low else f"<= {high:,.10g}" if high < np.inf else ""
    verdict = "" if not target else "met" if low <= value <= high else "MISSED"
    figure = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"| {measure} | {figure} | {target} | {verdict} | {note} |", flush=True)
    shown.append(Figure(measure, figure, note))


def fastest(call: Callable[[], object], count: int) -> float:
    return min(timeit.repeat(call, number=1, repeat=5)) / count


def in_turns(calls: Sequence[Callable[[], object]], count: int, turns: int = 9) -> list[float]:
    """The best time of each. They take turns, so that the machine's drift falls on all alike."""
    rounds = [[timeit.timeit(call, number=1) for call in calls] for _ in range(turns)]
    return [min(times) / count for times in zip(*rounds, strict=True)]


@contextmanager
def busy_neighbour() -> Iterator[None]:
    """Another process, which keeps the other core and the memory busy."""
    work = "import numpy; x = numpy.ones(2**23)\nwhile True: x *= 1.0"
    with subprocess.Popen([sys.executable, "-c", work]) as neighbour:
        try:
            yield
        finally:
            neighbour.kill()


def show_range(measure: str, times: Callable[[], Sequence[float]], low: float = 0) -> None:
    """`times` gives ours and the peer's. The figure is the lowest ratio in all the runs."""
    alone = [times() for _ in range(RUNS)]
    with busy_neighbour():
        busy = [times() for _ in range(RUNS)]
    ratios = [sorted(theirs / ours for ours, theirs in runs) for runs in (alone, busy)]
    spans = [f"{one[0]:.3g} to {one[-1]:.3g}" for one in ratios]
    ours, theirs = 1e9 * np.median(alone, axis=0)
    note = f"alone {spans[0]}, busy {spans[1]}; {ours:,.0f} ns against {theirs:,.0f}"
    show(measure, min(ratios[0] + ratios[1]), low, note=note)


def uniform_orders(size: Size, count: int) -> Array:
    places = stream.random_orders(stream.key("benchmark"), 0, count, len(size.ranked))
    return places if size.is_plain else np.array(size.ranked, np.uint16)[places]


@dataclass(frozen=True)
class Timed:
    seconds: float
    driver_mb: float
    worker_mb: float
    driver_cpu: float
    answer: dict


def command(*words: object, memory: bool = False, **environment: str) -> Timed:
    """Time a whole `rankmod` process. With `memory`, also watch the peak resident sizes."""
    peaks: dict[int, float] = {}
    cpu = 0.0
    began = time.perf_counter()
    process = subprocess.Popen(
        [RANKMOD, *map(str, words), "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    while memory and process.poll() is None:
        try:
            driver = psutil.Process(process.pid)
            cpu = sum(driver.cpu_times()[:2])
            for one in (driver, *driver.children(recursive=True)):
                peaks[one.pid] = max(peaks.get(one.pid, 0), one.memory_info().rss / 1e6)
        except psutil.Error:
            pass
        time.sleep(0.1)
    output, _ = process.communicate()
    seconds = time.perf_counter() - began
    if process.returncode:
        raise RuntimeError(f"rankmod {words} failed: {output!r}")
    driver_mb = peaks.pop(process.pid, 0)
    return Timed(seconds, driver_mb, max(peaks.values(), default=0), cpu, json.loads(output))


def job(words: str, workers: int = 2, memory: bool = False, **environment: str) -> Timed:
    with tempfile.TemporaryDirectory() as out:
        flags = "--workers", workers, "--out", out
        return command(*words.split(), *flags, memory=memory, **environment)
