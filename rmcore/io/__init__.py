"""Text as people save it, the one table reader, whole writes, Arrow columns and progress."""
