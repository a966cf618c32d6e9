"""The ways to improve a plan or a bound. Each is a `Step`: see work.py."""
