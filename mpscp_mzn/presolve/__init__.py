"""Shrinks a network without losing its optimum. Nothing here knows of MiniZinc."""
