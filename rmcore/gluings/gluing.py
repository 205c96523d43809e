"""What a gluing is, and how large a size it is turned into an order at.

A gluing is an int64 array that gives each loop-free edge a parent below it, or RELEASED. Its trees
are its blocks. docs/methods.md and docs/gluings.md have the mathematics.
"""

from rmcore.orders.grams import Size

RELEASED = -1
MOST_GRAMS = 256  # for the map to orders, whose time grows with about the fourth power


def order_seconds(size: Size) -> float:
    """The time to turn a gluing into its order, fitted to measurements within about 3x."""
    return size.grams * (4e-4 + 2e-6 * size.vertices**2)
