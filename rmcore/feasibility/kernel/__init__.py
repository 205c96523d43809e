"""The compiled verdict: the sieve, the screen, the float simplexes and their integer proofs."""
