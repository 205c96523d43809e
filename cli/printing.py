"""Printing: answers go to standard output, and progress to standard error."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from typing import Any

from rmcore import InputError
from rmcore.io.output import is_standard_output

QUIET = 2.0  # seconds before the progress of a command that is usually quick shows


def emit(as_json: bool, data: dict[str, Any], text: str) -> None:
    print(json.dumps(data) if as_json else text)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


@contextmanager
def printing_aside() -> Iterator[None]:
    """Whatever a user's code prints meanwhile, by any means, goes to standard error."""
    sys.stdout.flush()
    answers = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(answers, 1)
        os.close(answers)


def summary_printer(out: str | None, as_json: bool) -> Callable[[dict[str, Any], str], None]:
    """How to print the summary of a command that writes to `out`, without spoiling the data."""
    if out is None or not is_standard_output(out):
        return partial(emit, as_json)
    if as_json:
        raise InputError("--json needs standard output to itself; give -o a file")
    return lambda data, text: print(text, file=sys.stderr)


@contextmanager
def progress_bar(quiet_seconds: float = 0.0) -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. A log file gets a line a minute, and the finished bar.

    Work that ends within `quiet_seconds` shows nothing.
    """
    from rich import markup, progress
    from rich.console import Console

    console = Console(stderr=True)
    began = time.monotonic()
    logged = began - 60 if quiet_seconds else began
    bar = progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.fields[unit]}"),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    task = bar.add_task("", total=None, unit="")
    showing = ""

    def update(stage: str, done: int, total: int) -> None:
        """A stage is a label and a unit, as in "build: shards"."""
        nonlocal logged, showing
        if time.monotonic() - began < quiet_seconds:
            return
        label, _, unit = stage.rpartition(": ")
        if stage != showing:
            bar.reset(task, total=total, description=markup.escape(label), unit=unit)
        showing = stage
        bar.update(task, completed=done, total=total)
        bar.start()
        if not console.is_terminal and time.monotonic() - logged > 60:
            logged = time.monotonic()
            print(f"{label}: {done}/{total} {unit}", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
