"""Version 1 of encoded DNA: molecules whose addresses are in their names."""
