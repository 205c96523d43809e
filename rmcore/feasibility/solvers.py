"""The solvers' names and rough costs, for planning without importing them."""

from rmcore.orders.grams import Size

SOLVERS = ("kernel", "highs")


def verdict_seconds(size: Size, solver: str = "kernel") -> float:
    """The time to draw and decide one uniform order, fitted to benchmarks/ within about 3x."""
    if solver == "highs":
        return 1e-4 + 2e-6 * size.grams
    return 5e-9 + (1.7e-9 if size.grams <= 256 else 3e-9) * size.grams
