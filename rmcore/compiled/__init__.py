"""How we compile: numba's options and cache, vector lanes, arrays and the random stream."""
