"""The local method: good plans and true bounds for large or changing networks."""
