"""A results folder: which files in it are ours, and who may write to it."""

import errno
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import filterfalse
from pathlib import Path

from mtflow.jobs.cache_files import hash_in_name
from mtflow.jobs.result_files import fingerprint_in
from mtlength.errors import InputError
from mtlength.storage.files import can_write_in, nearest_existing

_RESULTS = (
    "tables/*.parquet",
    "tables/*.csv",
    "figures/*.pdf",
    "figures/*.png",
    "figures/*.svg",
    "pages/*.html",
)
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """For writing. The system frees the lock if the process is killed.

    Snakemake's own lock misses a run that starts elsewhere, or that spells the folder another way.
    """
    from filelock import FileLock, Timeout  # slow to import, and a dry run does without it

    if not can_write_in(folder):
        raise InputError(
            f"{nearest_existing(folder)} is not a folder that you can write to. Choose another "
            "results_dir."
        )
    lock = FileLock(folder / ".lock", blocking=False, fallback_to_soft=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is using {folder}. Wait for it to end, or use another results_dir."
        ) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:  # with none, Snakemake's own is left
            raise
    try:
        yield
    finally:
        lock.release()


def settings_of_release_0_1(folder: Path) -> list[Path]:
    """Of no other use than that the stamps list its figures, which hold no fingerprint."""
    hashed = "-" + "[0-9a-f]" * 16
    return [
        *folder.glob(f"settings/*{hashed}.stamp"),
        *folder.glob(f"settings/config{hashed}.json"),
    ]


def results_in(folder: Path, skip: Callable[[str], bool] = lambda name: False) -> list[str]:
    """The tables, figures and pages that mtlength made, by their paths within the folder."""
    stamps = settings_of_release_0_1(folder)
    listed = {name for stamp in stamps for name in stamp.read_text(errors="replace").split()}
    names = sorted(str(path.relative_to(folder)) for each in _RESULTS for path in folder.glob(each))
    return [
        name for name in filterfalse(skip, names) if name in listed or fingerprint_in(folder / name)
    ]


def cache_in(folder: Path) -> list[Path]:
    found = (x for kind in ("calibrations", "shards", "neurites") for x in folder.glob(f"{kind}/*"))
    return sorted(filter(hash_in_name, found))
