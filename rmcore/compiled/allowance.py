"""When plain Python is quicker than compiled code, once the time to get that code is counted.

Compiling takes seconds, and loading numba and its cache about half of one. Python may have half of
that, so a small job waits for neither, and a large one loses little.
"""

SECONDS = 0.25  # by the callers' estimates and never the clock, so every machine chooses alike


class Allowance:
    """For a caller that does not know its whole job. Its calls so far are the best guess."""

    def __init__(self) -> None:
        self._asked = 0.0

    def covers(self, seconds: float) -> bool:
        """Whether Python should do this much more. Once it should not, it never should again."""
        self._asked += seconds
        return self._asked <= SECONDS
