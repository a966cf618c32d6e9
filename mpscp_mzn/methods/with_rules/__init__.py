"""Plans, bounds and proofs under planning rules. docs/rules-method.md gives the reasons."""
