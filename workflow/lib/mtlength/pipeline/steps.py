"""A step: one function, its arguments and its outputs. Snakemake runs each as a job."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mtlength.pipeline.files import File
from mtlength.pipeline.fingerprint import fingerprint, source_hash, versions

# For each kind of step: its folder, its files' suffixes, the module that writes them, and the
# libraries whose versions can change them.
_NUMERIC = ("numpy", "scipy", "numba")
_KINDS = {
    "calibration": ("calibrations", (".json",), "pipeline.files", _NUMERIC),
    "shard": ("shards", (".npz",), "pipeline.shards", _NUMERIC),
    "trials": ("shards", (".json",), "pipeline.files", _NUMERIC),
    "tables": ("tables", (".parquet",), "pipeline.parquet", _NUMERIC),
    "figure": ("figures", (".pdf", ".png"), "figures.style", ("matplotlib",)),
    "page": ("pages", (".html",), "pipeline.files", ()),
}
# These have their fingerprint in their file name, so they can be reused but never be stale.
CACHED_KINDS = ("calibration", "shard", "trials")
_MOST_THREADS = 8  # past this, the interpreter's share of each replicate starts to hold them up


@dataclass(frozen=True)
class Cost:
    """Rough needs on one core, from which threads and cluster requests follow."""

    seconds: float = 5
    megabytes: float = 0
    megabytes_a_thread: float = 0
    threaded: bool = False

    @property
    def is_trivial(self) -> bool:
        """Less work than a trip through a cluster's queue."""
        return self.seconds <= 15 and self.megabytes <= 300


@dataclass(frozen=True)
class Step:
    kind: str
    name: str
    function: str  # "module:name", within mtlength
    arguments: dict[str, Any]  # a File among them is an input
    fingerprint: str
    files: dict[str, File]  # the outputs, by file name
    folder: Path
    cost: Cost = field(default_factory=Cost)

    @property
    def inputs(self) -> list[str]:
        return list(dict.fromkeys(file.path for file in _files_in(self.arguments)))

    @property
    def outputs(self) -> list[str]:
        return [file.path for file in self.files.values()]

    @property
    def file(self) -> File:
        return next(iter(self.files.values()))

    @property
    def stamp(self) -> str:
        """A file that exists only while this step's outputs, if any, are current."""
        return str(self.folder / "settings" / f"{self.name}-{self.fingerprint}.stamp")

    def threads(self, cores: int) -> int:
        """As many as the work repays, in groups that divide the cores evenly."""
        if not self.cost.threaded:
            return 1
        group = cores // math.ceil(cores / _MOST_THREADS)
        return max(1, min(group, math.ceil(self.cost.seconds / 2)))

    def mem_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        needed = 700 + self.cost.megabytes + threads * self.cost.megabytes_a_thread
        return math.ceil(needed * attempt)

    def runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        """Minutes, with room for a slower machine and a cold compiler cache."""
        return math.ceil(5 + 4 * self.cost.seconds / 60 / threads) * 3 ** (attempt - 1)


def _files_in(value: Any) -> Iterator[File]:
    if isinstance(value, File):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _files_in(item)


def new_step(
    folder: Path,
    kind: str,
    name: str,
    function: str,
    arguments: dict[str, Any],
    *,
    stems: tuple[str, ...] = (),
    cost: Cost | None = None,
    also_depends_on: Any = None,
) -> Step:
    """A function sees only its arguments, so these and its code are all that can change it."""
    subfolder, suffixes, writer, libraries = _KINDS[kind]
    code = source_hash(function.partition(":")[0], writer)
    mark = fingerprint(function, arguments, code, versions(*libraries), also_depends_on)
    if kind in CACHED_KINDS:
        name = f"{name}-{mark}"
    names = [stem + suffix for stem in stems or (name,) for suffix in suffixes]
    files = {each: File(str(folder / subfolder / each), mark) for each in names}
    return Step(kind, name, function, arguments, mark, files, folder, cost or Cost())
