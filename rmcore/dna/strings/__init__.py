"""One circular string: its tour, and its message from its counts."""
