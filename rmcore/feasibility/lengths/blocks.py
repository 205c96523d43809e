"""The sizes that have a census, for planning without importing it."""

from rmcore.orders.grams import Size

# The number of blocks is a prime above the number of edges, so that they come out about even.
BLOCKS = {Size(3, 2): 1, Size(4, 2): 1409}
