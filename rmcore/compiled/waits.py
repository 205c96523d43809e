"""Telling the user of a long wait for the compiler."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

LONG = 2.0  # seconds
_APART = 20.0  # seconds with no compiling, after which another wait begins
_NOTICE = "Compiling rankmod's solvers for this machine. This happens once, and takes some seconds."


@dataclass
class _Wait:
    seconds: float = 0.0  # of compiling, so far
    ended: float = -math.inf  # when the latest function was done
    told: float = -math.inf  # when we last heard that it is long


_wait = _Wait()


def tell() -> None:
    """Log the notice, unless this wait has had it."""
    now = time.monotonic()
    if now - _wait.told > _APART:
        logging.getLogger("rankmod").warning(_NOTICE)
    _wait.told = now


_teller: ContextVar[Callable[[], None]] = ContextVar("teller", default=tell)


@contextmanager
def told_by(teller: Callable[[], None]) -> Iterator[None]:
    """Call this in place of `tell`, as a worker does, whose log nobody reads."""
    token = _teller.set(teller)
    try:
        yield
    finally:
        _teller.reset(token)


@contextmanager
def compiling() -> Iterator[None]:
    """Around the compiling of one kernel. Several in a row make one wait."""
    began = time.monotonic()
    before = _wait.seconds if began - _wait.ended < _APART else 0.0
    timer = threading.Timer(LONG - before, _teller.get())
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        _wait.ended = time.monotonic()
        _wait.seconds = before + _wait.ended - began
