"""Counting the orders whose shortest length is within a limit."""
