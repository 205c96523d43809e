"""The bits in all orders of some things."""

from math import lgamma, log


def log2_factorial(n: int) -> float:
    return lgamma(n + 1) / log(2)
