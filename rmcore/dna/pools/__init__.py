"""Version 2 of encoded DNA: a pool of oligos that carry their own addresses."""
