"""Estimating γ from measured lengths, and what follows from the estimate."""
