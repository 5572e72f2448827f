"""A shard file: a zip of NumPy arrays for each run, and a manifest. Zip checks every member."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, fields
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from mtflow.jobs.cache_files import content_of, labelled, model_from
from mtflow.jobs.script_runner import arguments_for, reading, running
from mtlength.model.observables.ensemble import Ensemble
from mtlength.model.parameters import Model
from mtlength.model.runs import Run
from mtlength.storage.files import atomic


class Simulated(NamedTuple):
    run: Run
    model: Model  # with the run's changes applied
    ensemble: Any  # an Ensemble, or another dataclass of arrays that can be `pooled`


def save_shard(simulate: Callable[..., Iterable[Simulated]]) -> None:
    """Run a job whose function yields simulated runs."""
    manifest: list[dict] = []
    with (
        running() as snakemake,
        atomic(file := snakemake.output[0]) as partial,
        zipfile.ZipFile(partial, "w", compresslevel=1) as archive,
    ):
        for run, model, ensemble in simulate(**arguments_for(simulate, snakemake)):
            for name, array in vars(ensemble).items():
                # Counts are mostly zeros, while floats barely compress.
                is_sparse = name == "histograms"
                archive.compression = zipfile.ZIP_DEFLATED if is_sparse else zipfile.ZIP_STORED
                with archive.open(f"{len(manifest)}/{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array)
            numbers = [run.replicates.start, run.replicates.stop]
            manifest.append({"run": asdict(run) | {"replicates": numbers}, "model": asdict(model)})
        archive.writestr("manifest.json", labelled(file, manifest))


def read_runs(
    files: Iterable[str], wanted: Callable[[Run], bool] = lambda run: True, kind: Any = Ensemble
) -> Iterator[Simulated]:
    """Each run as it was simulated, one at a time."""
    for file in files:
        with reading(file, zipfile.BadZipFile, zlib.error), zipfile.ZipFile(file) as archive:
            for index, entry in enumerate(content_of(file, archive.read("manifest.json"))):
                run = Run(**entry["run"] | {"replicates": range(*entry["run"]["replicates"])})
                if wanted(run):
                    arrays = (_read_array(archive, f"{index}/{x.name}.npy") for x in fields(kind))
                    yield Simulated(run, model_from(entry["model"]), kind(*arrays))


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(name) as member:
        array = np.lib.format.read_array(member)
        if member.read():  # reading to the end is also what makes zip verify its checksum
            raise ValueError(name)
        return array


def read_points(
    files: Iterable[str], wanted: Callable[[Run], bool] = lambda run: True, kind: Any = Ensemble
) -> Iterator[Simulated]:
    """The same, with the pieces of a run that was split among shards pooled again."""
    starts: list[tuple[Run, Model]] = []

    def whole_run(piece: Simulated) -> int:
        if piece.run.replicates.start == 0:
            starts.append((piece.run, piece.model))
        return len(starts) - 1

    for index, pieces in groupby(read_runs(files, wanted, kind), whole_run):
        yield Simulated(*starts[index], kind.pooled(piece.ensemble for piece in pieces))
