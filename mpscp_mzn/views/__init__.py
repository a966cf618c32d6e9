"""A solution as people see it: in the terminal, and as a picture."""
