"""Keeping outdated results from being used: hashes, the lock and Snakemake's internals."""
