"""Tidy tables built from calibrations and simulations."""
