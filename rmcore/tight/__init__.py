"""Tight orders, along which the counts 1 to N balance: the walk, and the search for the nearest."""
