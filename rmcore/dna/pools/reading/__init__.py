"""From the reads of a pool back to its file."""
