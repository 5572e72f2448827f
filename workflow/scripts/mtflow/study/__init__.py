"""What the Snakefile sets up: the config, the names of results and the process."""
