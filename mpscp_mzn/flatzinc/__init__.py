"""FlatZinc executables for CBC, CP-SAT and HiGHS, for a MiniZinc that lacks them.

They take the linear FlatZinc that `-Glinear` makes, and import nothing else of ours.
"""
