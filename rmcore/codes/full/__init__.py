"""The full code, with or without a limit on length, and its numberings."""
