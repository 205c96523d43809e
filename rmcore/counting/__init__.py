"""How many orders are feasible. The counts themselves are jobs."""

from rmcore.counting.bounds import Bounds, bounds

__all__ = ["Bounds", "bounds"]
