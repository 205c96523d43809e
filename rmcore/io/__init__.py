"""Text as people save it, whole writes, Arrow columns and progress."""
