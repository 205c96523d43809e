"""Solvers that never round: the integer tableau, the unbounded simplex, and its screen."""
