"""The MiniZinc side: model text from templates, `.dzn` syntax, and IDE projects."""
