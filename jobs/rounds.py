"""The optional part of a job that looks at its data after each round, and may then stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rmcore.errors import real

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True, kw_only=True)
class Rounds:
    first: int  # the units of the first round
    expected: int  # the units that `--dry-run` gives the cost of
    wanted: Callable[[int, Any], int]  # from the units done and their result, to the units in all
    fixed_budget: str  # how a user makes the job do a fixed amount instead
    # What `finish` needs of a table. The runner keeps that from one round to the next.
    condense: Callable[["pa.Table"], "pa.Table"] = lambda table: table


def checked_error(value: Any) -> float:
    return real("the relative error", value, 0, 1, ends=False)


def next_round(done: int, error: float | None, target: float) -> int:
    """The units in all that a job wants next, on its way to a relative error.

    Few and large rounds keep small the bias that comes of stopping on a good-looking interval.
    """
    if error is not None and error <= target:
        return done
    # The error falls with the square root of the work, and a tenth more spares a further round.
    needed = 2.0 if error is None else 1.1 * min(error / target, 10.0) ** 2
    growth = min(max(needed, 1.25), 8.0)
    return 2 * math.ceil(done * growth / 2)
