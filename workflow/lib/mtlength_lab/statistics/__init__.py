"""Estimates, intervals and likelihood profiles, whatever is measured."""
