"""Compilation with a cache that can be neither stale, damaged nor raced on."""

import hashlib
import os
import pickle
import tempfile
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock

Function = TypeVar("Function", bound=Callable)

# No fastmath: reordered arithmetic would make the numbers depend on the processor.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def _hash_of(sources: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:16]


@cache
def cache_folder() -> Path:
    """A writable folder named after the kernels' sources.

    numba watches only a kernel's own file, and would miss an edit to a helper in another.
    """
    package = Path(__file__).parents[1]
    name = _hash_of([*package.glob("engines/*.py"), *package.glob("observables/*.py")])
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


class _CheckedFiles:
    """A kernel's cache files, of which a damaged one counts as missing and so is compiled again.

    numba would fail on it in every run, or worse, load machine code that is not what it saved.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, compiled: Any) -> None:
        content = numba.core.serialize.dumps((key, compiled))
        self._files.save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        try:
            if (entry := self._files.load(key)) is None:
                return None
            checksum, content = entry
            if zlib.crc32(content) != checksum:
                return None
            saved_key, compiled = pickle.loads(content)
        except Exception:  # unpickling garbage can raise anything
            self.flush()  # renews the index, which saving reads
            return None
        return compiled if saved_key == key else None


def kernel(function: Function) -> Function:
    """Compile an entry point, with caching. Its helpers must be the core's, or lie beside it."""
    folder = cache_folder() / _hash_of(Path(function.__code__.co_filename).parent.glob("*.py"))
    # numba reads this setting at decoration, so other people's kernels are left alone.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    with suppress(AttributeError):  # these are not public, and NUMBA_DISABLE_JIT leaves none
        compiled._cache._cache_file = _CheckedFiles(compiled._cache._cache_file)
    return compiled


def helper(function: Function) -> Function:
    """Compile a function that kernels call, to be inlined there."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)
