"""Grams, orders and profiles, the numbering of permutations, and the constant grams."""
