"""Running one step."""

import platform
from importlib import import_module
from pathlib import Path
from typing import Any

from mtlength import __version__
from mtlength.pipeline import files
from mtlength.pipeline.fingerprint import source_hash, versions
from mtlength.pipeline.housekeeping import stamp
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.stages.fit import data_hashes
from mtlength.pipeline.steps import Step

_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "pyarrow", "pydantic", "snakemake")


def provenance(plan: Plan, step: Step) -> dict[str, Any]:
    return {
        "step": step.name,
        "fingerprint": step.fingerprint,
        "mtlength_version": __version__,
        "source_hash": source_hash(),
        "versions": {"python": platform.python_version(), **versions(*_LIBRARIES)},
        "seed": plan.config.seed,
        "data_sha256": data_hashes(plan.config),
        "config": plan.config.model_dump(mode="json"),
    }


def run_step(plan: Plan, step: Step, threads: int = 1) -> None:
    for path in step.inputs:
        if not Path(path).is_file():
            raise files.unusable(files.File(path, ""), "is missing")
    stamp(step)  # when run by hand, so that Snakemake knows whose outputs these are
    module, _, name = step.function.partition(":")
    arguments = step.arguments | ({"threads": threads} if step.cost.threaded else {})

    if step.kind in ("figure", "page") and step.inputs:
        from mtlength.pipeline.parquet import read_frame

        arguments = {
            key: read_frame(value) if isinstance(value, files.File) else value
            for key, value in arguments.items()
        }
    function = getattr(import_module(f"mtlength.{module}"), name)

    # Each writer is imported only when needed: a shard should not wait for matplotlib.
    if step.kind == "figure":
        from mtlength.figures.style import render

        render(lambda: function(**arguments), step.outputs)
    elif step.kind == "tables":
        from mtlength.pipeline.parquet import write_tables

        write_tables(step.files.values(), function(**arguments), provenance(plan, step))
    elif step.kind == "shard":
        from mtlength.pipeline.shards import write_shard

        write_shard(step.file, function(**arguments))
    elif step.kind == "calibration":
        files.write_model(step.file, function(**arguments))
    elif step.kind == "trials":
        files.write_text(step.file, files.labelled(step.file, function(**arguments)))
    else:
        files.write_text(step.file, function(**arguments))
