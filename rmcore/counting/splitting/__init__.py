"""Multilevel splitting, which estimates a fraction that is too small to sample."""
