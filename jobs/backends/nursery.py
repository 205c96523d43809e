"""The parent of the local workers, which is a fork server.

It starts beside the driver, imports the slow libraries once, and forks each worker from there. It
reads the scheduler's address from a pipe, and ends the workers when that pipe closes, which it
does even if the driver is killed.
"""

import asyncio
import gc
import logging
import os
import select
import shutil
import signal
import sys
import tempfile
import traceback
from typing import NoReturn

from jobs.backends.settings import use_own_settings

COMPILES = "--compiles"  # the argument that says that the job needs numba
_MOST_CRASHES = 3
_BLAS = "scipy.linalg.cython_blas"


async def _work(address: str, folder: str) -> None:
    from distributed import Worker

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": folder}
    async with Worker(address, nthreads=1, memory_limit=0, death_timeout=60, **options) as worker:  # type: ignore[arg-type]
        await worker.finished()


def _be_a_worker(address: str, folder: str) -> NoReturn:
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        gc.enable()
        asyncio.run(_work(address, folder))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def _keep(address: str, wanted: int, folder: str, workers: set[int]) -> None:
    """Replace each worker that ends, until the driver's pipe closes."""
    crashes = 0
    while crashes < _MOST_CRASHES * wanted:
        while len(workers) < wanted:
            workers.add(os.fork() or _be_a_worker(address, folder))
        if select.select([sys.stdin], [], [], 0.25)[0]:
            return
        for pid in list(workers):
            ended, status = os.waitpid(pid, os.WNOHANG)
            if ended:
                workers.remove(pid)
                crashes += os.waitstatus_to_exitcode(status) == 1


def main() -> None:
    # Start-up makes many objects and no garbage, and the collector would walk them again and again.
    gc.disable()
    gc.set_threshold(50_000)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    use_own_settings()
    logging.disable(logging.WARNING)

    from jobs.backends.tasks import load_arrow, load_compiler

    load_arrow()
    if COMPILES in sys.argv:
        # numba would load SciPy's BLAS, which no kernel of ours uses, just to see if it is there.
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        load_compiler()
        del sys.modules[_BLAS]
    gc.freeze()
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
