"""Hands what is left to a MiniZinc solver, and checks what comes back."""
