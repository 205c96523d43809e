"""How many orders are feasible: bounds, intervals, exact counts and the count by gluings."""

from rmcore.counting.bounds import Bounds, bounds, rate_table

__all__ = ["Bounds", "bounds", "rate_table"]
