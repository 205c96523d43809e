"""The searches for one order's shortest profile. `lengths/route.py` chooses among them."""
