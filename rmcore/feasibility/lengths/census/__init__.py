"""The shortest length of every feasible order of a size or a small model."""
