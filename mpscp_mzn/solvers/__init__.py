"""Finds MiniZinc and its solvers, and runs a model on one. Nothing here knows of radios."""
