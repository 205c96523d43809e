"""`check`: text and files come in, and verdicts go out as words or tables."""
