"""The MiniZinc side: model text from templates, and its `.dzn` data."""
