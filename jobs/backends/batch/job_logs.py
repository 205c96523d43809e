"""What batch jobs leave behind, and what it says about why they ended."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from jobs.backends.batch.job_script import JobScript
from jobs.errors import without_secrets

_TAIL_BYTES = 4096  # room for the last lines of a traceback
_UNREACHABLE = re.compile(
    r"Timed out|TimeoutError|start timed out|Connection ?[Rr]efused|gaierror|unreachable|No route"
)


def exit_statuses(script: JobScript, is_wanted: Callable[[str], bool]) -> dict[str, int]:
    """By name, how the scripts have ended. While none has, this is one call on the file system."""
    statuses = {}
    with suppress(OSError):
        for file in os.listdir(script.folder):
            name = file.removesuffix(".ended")
            if name != file and is_wanted(name):
                with suppress(OSError, ValueError):  # it is still being written
                    statuses[name] = int(script.ended(name).read_text())
    return statuses


def _tail(path: Path | None) -> list[str] | None:
    if path is None:
        return None
    try:
        with path.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
            return file.read().decode(errors="replace").strip().splitlines()[-8:]
    except OSError:
        return None


def last_words(script: JobScript, name: str, scheduler: str) -> str:
    own, system = _tail(script.log(name)), _tail(script.output(name))
    said = without_secrets("\n".join([*(own or []), *(system or [])]))
    if own is None and not said:
        folders = {str(path.parent) for path in (script.log(name), script.output(name)) if path}
        return (
            "It left no log. Either it was cancelled before it started, or its node probably "
            f"cannot write in {' or '.join(sorted(folders))}. "
            "Put --out, shared_temp_directory and any log_directory where every node sees them."
        )
    if _UNREACHABLE.search(said):
        return (
            f"Its workers could not reach the scheduler at {scheduler}. Set `interface` in the "
            "cluster file to a network that both sides share, or use a job array with --part, "
            f"which needs none. It said:\n{said}"
        )
    return f"It said:\n{said}" if said else "Its log is empty."
