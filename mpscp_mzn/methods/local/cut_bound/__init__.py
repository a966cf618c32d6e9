"""A lower bound for large networks, from the cuts of the strong formulation."""
