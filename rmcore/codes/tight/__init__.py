"""The tight code: its numberings of tight orders, and its decoder for noisy counts."""
