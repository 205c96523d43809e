"""The clock of every deadline. It skips the time in which this process did not run.

Gang scheduling and `scontrol suspend` freeze a process for minutes. A thread reads the clock often,
so a long gap between two readings can only be such a freeze.
"""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
_TICK = 0.25  # seconds
_LONGEST_GAP = 1.0


class _RunningClock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._read = time.monotonic()
        self._ticker: threading.Thread | None = None
        self.skipped = 0.0

    def _tick(self) -> None:
        while True:
            time.sleep(_TICK)
            self.now()

    def now(self) -> float:
        with self._lock:
            if not (self._ticker and self._ticker.is_alive()):
                self._ticker = threading.Thread(target=self._tick, name="clock", daemon=True)
                self._ticker.start()
            before, self._read = self._read, time.monotonic()
            if self._read - before > _LONGEST_GAP:
                self.skipped += self._read - before - _TICK
            return self._read - self.skipped


_clock = _RunningClock()
now = _clock.now


def despite_freezes(seconds: float, wait: Callable[[float], T]) -> T:
    """Call a library's wait with a timeout. If it fails across a freeze, it gets the time left."""
    end = now() + seconds
    while True:
        skipped = _clock.skipped
        try:
            return wait(seconds)
        except Exception:
            seconds = end - now()
            if seconds <= 0 or _clock.skipped == skipped:
                raise
