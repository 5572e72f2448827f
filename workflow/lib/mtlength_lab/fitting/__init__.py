"""The whole fit: each condition in turn, and their comparison."""
