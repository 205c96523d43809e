"""Gluings: forests on the edges, whose sound ones match the feasible orders one to one.

A gluing is an int64 array that gives each loop-free edge a parent below it, or RELEASED. Its trees
are its blocks. docs/theory/counting.md and docs/theory/gluings.md have the mathematics.
"""

RELEASED = -1
# The map to orders takes about the fourth power of the grams. Past this limit, the test for a
# positive flow needs unbounded integers too.
MOST_GRAMS = 256
