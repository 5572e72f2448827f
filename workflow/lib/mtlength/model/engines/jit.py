"""Compilation with a cache that can be neither stale nor raced on."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

import numba
from filelock import FileLock

Function = TypeVar("Function", bound=Callable)

# No fastmath: reordered arithmetic would make the numbers depend on the processor.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


@cache
def cache_folder() -> Path:
    """A writable folder named after the kernels' sources.

    numba watches only a kernel's own file, and would miss an edit to a helper in another.
    """
    package = Path(__file__).parents[1]
    sources = sorted([*package.glob("engines/*.py"), *package.glob("observables/*.py")])
    name = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    try:
        folder = Path(chosen or Path.home() / ".cache", "mtlength", name)
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # the second, for a user with no home
        global _scratch  # kept alive, and so on disk, until the process ends
        _scratch = tempfile.TemporaryDirectory(prefix="mtlength-")
        return Path(_scratch.name)
    return folder


_scratch: tempfile.TemporaryDirectory | None = None


def is_cache_kept() -> bool:
    return _scratch is None


def compile_lock() -> FileLock:
    """Held around each process's first call of a kernel, which may write the cache."""
    # numba's slow start-up need not hold up other processes. It is not public, and only saves time.
    with suppress(AttributeError):
        numba.core.registry.cpu_target.target_context.refresh()
    return FileLock(cache_folder() / "lock")


def kernel(function: Function) -> Function:
    """Compile an entry point, with caching."""
    # numba reads this setting at decoration, so other people's kernels are left alone.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous


def helper(function: Function) -> Function:
    """Compile a function that kernels call, to be inlined there."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)
