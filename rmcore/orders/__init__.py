"""Grams, models, orders and profiles; the balance equations; permutations and loops."""
