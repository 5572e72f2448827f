"""Deterministic descriptions of the model: the paper's ODE and the exact N → ∞ limit."""
