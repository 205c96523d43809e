"""One circular string: its tour, its message, and the channel that reads it."""
