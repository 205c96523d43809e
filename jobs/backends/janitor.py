"""A small process that cancels batch jobs and removes the keys, however the driver ends.

It reads job ids from a pipe. The pipe closes when the driver exits, even by SIGKILL.
"""

import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path


class Janitor:
    def __init__(self, folder: Path, cancel_command: str) -> None:
        self.folder = folder
        self._process = subprocess.Popen(
            [sys.executable, "-I", __file__, folder, cancel_command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def _tell(self, line: str) -> None:
        assert self._process.stdin
        self._process.stdin.write(f"{line}\n".encode())

    def watch(self, job: str) -> None:
        self._tell(f"watch {job}")

    def cancel(self, job: str) -> None:
        self._tell(f"cancel {job}")

    def close(self) -> None:
        self._process.communicate()


def _cancel(command: str, jobs: set[str]) -> bool:
    with suppress(OSError, subprocess.TimeoutExpired):
        return not jobs or not subprocess.call([*shlex.split(command), *jobs], timeout=60)
    return False


def _serve(folder: str, command: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    jobs = set()
    for verb, job in map(str.split, sys.stdin):
        if verb == "watch":
            jobs.add(job)
        elif _cancel(command, {job}):
            jobs.discard(job)
    _cancel(command, jobs)
    # Dying jobs still write here, and cannot once the name has gone.
    with suppress(OSError):
        folder = str(Path(folder).rename(f"{folder}.closed"))
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
