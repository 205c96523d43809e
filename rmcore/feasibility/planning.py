"""What a job must know of the solvers in order to plan.

Every command imports every kind of job, so these stand apart from the solvers, which load NumPy.
"""

from collections.abc import Callable
from math import factorial
from typing import NamedTuple

from rmcore.lazy import deferred
from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Size

SOLVERS = ("kernel", "highs")
# The sizes whose census uses symmetry, and its blocks. A prime above the number of edges makes them
# even.
BLOCKS = {Size(3, 2): 1, Size(4, 2): 1409}
MOST_CODED = 10  # ranked grams, for a model's full code, which lists the orders in seconds
_CLIMB_WORK = 5 * 10**8  # steps, times the work in an LP: half a minute
MOST_LISTED = 12  # ranked grams, for a census that goes through every order


def listed_block(size: Size) -> int:
    """The orders in one block of such a census."""
    grams = len(size.ranked)
    return factorial(min(grams, 8 if grams <= 10 else 9))


def census_blocks(size: Size) -> int | None:
    if len(size.ranked) > MOST_LISTED or size in BLOCKS:
        return BLOCKS.get(size)
    return factorial(len(size.ranked)) // listed_block(size)


def verdict_seconds(size: Size, solver: str = "kernel") -> float:
    """The time to draw and decide one uniform order, fitted to benchmarks/ within about 3x."""
    if solver == "highs":
        return 1e-4 + 2e-6 * size.grams
    if not size.is_plain:  # no sieve, and often more orders that are feasible
        return 5e-8 + 4e-9 * len(size.ranked)
    return 5e-9 + (1.7e-9 if size.grams <= 256 else 3e-9) * size.grams


def search_warm_ups(orders: int) -> list[Callable[[], object]]:
    """What to compile for a job that finds the shortest profiles of so many orders, one by one.

    The search in Python leaves one order in a hundred to the compiled one, which is not worth
    waiting for beforehand unless that is likely to happen.
    """
    return (
        [deferred("rmcore.feasibility.lengths.searches.budgets:compile_branching")]
        if orders > 20
        else []
    )


class ClimbEffort(NamedTuple):
    most_steps: int  # stored climbs depend on this
    seconds: float


def climb_effort(size: Size) -> ClimbEffort:
    """The times are fitted from (4,2) to (4,4), and err on the long side."""
    shape = dimensions(size)
    work = shape.ranked * (shape.rank + 1) ** 2  # of one LP
    most_steps = _CLIMB_WORK // work
    step_seconds = 4e-5 + 6e-8 * work
    usual_steps = max(500, 32 * shape.ranked)
    return ClimbEffort(most_steps, step_seconds * min(most_steps, usual_steps))
