"""One worker on this machine: a fork of the nursery, or else a fresh process."""

import asyncio
import gc
import logging
import os
import signal
import sys
import traceback
from typing import NoReturn

from jobs.backends.settings import use_own_settings
from jobs.backends.tasks import load_arrow, load_compiler

COMPILES = "--compiles"  # the argument that says that the job needs numba
_BLAS = "scipy.linalg.cython_blas"


def prepare() -> None:
    """Import the slow libraries."""
    # Start-up makes many objects and no garbage, and the collector would walk them again and again.
    gc.disable()
    gc.set_threshold(50_000)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    use_own_settings()
    logging.disable(logging.WARNING)
    load_arrow()
    if COMPILES in sys.argv:
        # numba would load SciPy's BLAS, which no kernel of ours uses, just to see if it is there.
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        load_compiler()
        del sys.modules[_BLAS]
    gc.freeze()


async def _work(address: str, folder: str) -> None:
    from distributed import Worker

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": folder}
    async with Worker(address, nthreads=1, memory_limit=0, death_timeout=60, **options) as worker:  # type: ignore[arg-type]
        await worker.finished()


def be_a_worker(address: str, folder: str) -> NoReturn:
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        gc.enable()
        asyncio.run(_work(address, folder))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def main() -> None:
    prepare()
    be_a_worker(*sys.argv[-2:])
