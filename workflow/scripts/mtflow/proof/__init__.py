"""The fit, tried on synthetic data whose truth is known."""
