"""Routes between relays: `one` is always needed, and `two` under --survive."""
