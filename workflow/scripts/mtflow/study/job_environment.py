"""What jobs need of the process that starts them, in an awkward folder or a read-only home."""

import os
import shlex
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mtlength.storage.files import atomic, can_write_in

_SCRATCH = Path(".snakemake/mtlength")


@contextmanager
def job_environment() -> Iterator[None]:
    if "MPLCONFIGDIR" not in os.environ and not _has_own_matplotlib_folder():
        # Or Matplotlib would search for fonts again in every job.
        os.environ["MPLCONFIGDIR"] = str((_SCRATCH / "matplotlib").absolute())
    python = sys.executable
    if shlex.quote(python) != python:  # Snakemake puts it into commands without quotes
        sys.executable = _launcher(python)
    try:
        yield
    finally:
        sys.executable = python


def _has_own_matplotlib_folder() -> bool:
    settings = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")  # noqa: PTH111
    return can_write_in(Path(settings, "matplotlib"))


def _launcher(python: str) -> str:
    """A path that starts this Python and needs no quotes, being within the working folder."""
    launcher = _SCRATCH / f"python-{zlib.crc32(os.fsencode(python)):08x}"
    if not launcher.exists():
        with atomic(launcher) as partial:
            partial.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.quote(python)} "$@"\n'))
            partial.chmod(0o755)
    return str(launcher)
