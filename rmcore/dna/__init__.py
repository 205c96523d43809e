"""Strings of DNA."""

from rmcore.dna.strings import euler_string, markov_string, profile_of

__all__ = ["euler_string", "markov_string", "profile_of"]
