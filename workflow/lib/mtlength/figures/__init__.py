"""Figures, drawn from Parquet tables alone."""
