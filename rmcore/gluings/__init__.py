"""Gluings: forests on the edges, whose sound ones match the feasible orders one to one."""
