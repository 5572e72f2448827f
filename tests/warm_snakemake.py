"""A process that imports Snakemake once, and forks to be the command `snakemake` on each request.

Those imports take over half of a dry run. Nothing of this project is loaded before the fork, so
each run reads the rules and the code afresh, and its jobs start as they always do.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module

LOADED_LATER = ("snakemake.report.html_reporter", "nbformat", "smart_open", "pyarrow.parquet")


def next_request():
    """Returns only in a child. The parent answers each line with that child's exit status."""
    for line in sys.stdin:
        if not (child := os.fork()):
            return json.loads(line)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    sys.exit()


def become(command, folder, environment, streams, timeout):
    sys.argv[:] = command
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(streams):
        opened = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND)
        os.dup2(opened, number)
        os.close(opened)
    signal.alarm(timeout)


if __name__ == "__main__":
    from snakemake.cli import main

    for name in LOADED_LATER:
        import_module(name)
    gc.freeze()
    become(**next_request())
    sys.exit(main())
