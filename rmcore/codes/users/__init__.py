"""Codes that users write: finding one, trying it, and telling it from its next version."""
