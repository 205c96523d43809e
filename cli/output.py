"""Printing: answers go to standard output, and progress to standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


def emit(as_json: bool, data: dict[str, Any], text: str) -> None:
    print(json.dumps(data) if as_json else text)


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. A log file gets a line a minute, and the finished bar."""
    from rich import progress
    from rich.console import Console

    console, logged = Console(stderr=True), time.monotonic()
    bar = progress.Progress(
        progress.TextColumn(label),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("shards"),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    task = bar.add_task(label, total=None)

    def update(done: int, total: int) -> None:
        nonlocal logged
        bar.start()
        bar.update(task, completed=done, total=total)
        if not console.is_terminal and time.monotonic() - logged > 60:
            logged = time.monotonic()
            print(f"{label}: {done}/{total} shards", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
