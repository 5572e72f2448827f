"""Shards, what jobs cost, and the files that they pass on."""
