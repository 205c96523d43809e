"""What a lab can make: the limits that pools and constructs must keep."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

from rmcore.errors import InputError, whole

REPEAT = 20  # letters that may not stand twice
MAX_RUN = 5  # by default
GC = 35, 65  # per cent, by default


class ScreenLimits(NamedTuple):
    max_run: int
    least_gc: float  # per cent
    most_gc: float

    @classmethod
    def of(cls, max_run: Any = MAX_RUN, gc: Any = GC) -> "ScreenLimits":
        return cls(whole("the longest run", max_run, 1, 1000), *_checked_gc(gc))


def _checked_gc(gc: Any) -> tuple[float, float]:
    ends = re.split(r"\s*-\s*", gc.replace("%", "")) if isinstance(gc, str) else gc
    with suppress(TypeError, ValueError):
        low, high = map(float, ends)
        if 0 <= low <= high <= 100 and high > 1:
            return low, high
    raise InputError(f"the GC content must be LOW-HIGH in per cent, such as 40-60, not {gc!r:.60}")
