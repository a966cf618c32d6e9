"""Our own branch and cut: the relaxation, its cuts and prices, and branching."""
