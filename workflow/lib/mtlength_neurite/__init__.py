"""Microtubules with places and directions, between two walls. See docs/own-cell/neurite.md."""
