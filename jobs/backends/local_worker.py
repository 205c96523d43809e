"""Loaded by each local worker process, which we own and can tune."""

import atexit
import gc
import os
from typing import Any


def dask_setup(worker: Any) -> None:
    # Start-up makes many objects and no garbage, and the collector would walk them again and again.
    gc.freeze()
    gc.set_threshold(50_000)
    # Tearing down the interpreter takes longer than `build` computes, and every file is closed.
    atexit.register(os._exit, 0)
