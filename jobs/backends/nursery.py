"""The parent of the local workers.

It starts beside the driver, imports the slow libraries once, and forks each worker from there. On
macOS a forked child may abort, so each is spawned instead. It reads the scheduler's address from a
pipe, and ends the workers when that pipe closes, which it does even if the driver is killed.
"""

import os
import select
import shutil
import signal
import sys
import tempfile
from contextlib import suppress

from jobs.backends import local_worker
from jobs.backends.processes import python_command

SPAWNS = "--spawns"
DEATH = "A worker "  # starts the line in our log for each that ends


def how_it_ended(code: int) -> str:
    if code >= 0:
        return f"exited with status {code}"
    with suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name}"
    return f"was ended by signal {-code}"


def _start_worker(address: str, folder: str) -> int:
    if SPAWNS not in sys.argv:
        return os.fork() or local_worker.be_a_worker(address, folder)
    words = [*python_command(local_worker.__name__), *sys.argv[1:], address, folder]
    return os.posix_spawn(words[0], words, os.environ)


def _keep(address: str, wanted: int, folder: str, workers: set[int]) -> None:
    """Replace each worker that ends, until the driver's pipe closes."""
    while True:
        while len(workers) < wanted:
            workers.add(_start_worker(address, folder))
        if select.select([sys.stdin], [], [], 0.25)[0]:
            return
        for pid in list(workers):
            ended, status = os.waitpid(pid, os.WNOHANG)
            if ended:
                workers.remove(pid)
                how = how_it_ended(os.waitstatus_to_exitcode(status))
                print(f"\n{DEATH}{how}.", file=sys.stderr, flush=True)


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    if SPAWNS not in sys.argv:
        local_worker.prepare()
    if not (line := sys.stdin.readline()):
        return
    address, wanted = line.split()
    folder = tempfile.mkdtemp(prefix="rankmod-")
    workers = set[int]()
    try:
        _keep(address, int(wanted), folder, workers)
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGKILL)
        for pid in workers:
            os.waitpid(pid, 0)
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # tearing down the interpreter takes longer than `build` computes
