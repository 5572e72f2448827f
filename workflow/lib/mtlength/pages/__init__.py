"""Readable HTML pages for the report, made from Parquet tables alone."""
