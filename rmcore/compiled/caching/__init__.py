"""Keeping compiled code and slow tables on disk."""
