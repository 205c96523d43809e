"""What a job must know of the solvers in order to plan.

Every command imports every kind of job, so these stand apart from the solvers, which load NumPy.
"""

from rmcore.orders.grams import Size

SOLVERS = ("kernel", "highs")
# The sizes that have a census, and its blocks. A prime above the number of edges makes them even.
BLOCKS = {Size(3, 2): 1, Size(4, 2): 1409}


def verdict_seconds(size: Size, solver: str = "kernel") -> float:
    """The time to draw and decide one uniform order, fitted to benchmarks/ within about 3x."""
    if solver == "highs":
        return 1e-4 + 2e-6 * size.grams
    if not size.is_plain:  # no sieve, and often more orders that are feasible
        return 5e-8 + 4e-9 * len(size.ranked)
    return 5e-9 + (1.7e-9 if size.grams <= 256 else 3e-9) * size.grams
