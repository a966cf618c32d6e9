"""Safe reductions and starting plans, which need no linear programme."""
