"""A finished plan flown again: its path, and the verifier."""
