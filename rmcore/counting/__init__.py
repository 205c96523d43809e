"""How many orders are feasible. The counts themselves are jobs."""

from rmcore.counting.bounds import Bounds, bounds, rate_table

__all__ = ["Bounds", "bounds", "rate_table"]
