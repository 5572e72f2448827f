"""The work of a shard."""

from collections.abc import Iterator

from mtlength.parameters import Model, Protocol
from mtlength.pipeline.files import File, read_model
from mtlength.pipeline.shards import Simulated
from mtlength.runs import Run
from mtlength.simulation import run_replicates


def simulate(
    model: File | Model, protocol: Protocol, runs: list[Run], threads: int
) -> Iterator[Simulated]:
    calibrated = read_model(model) if isinstance(model, File) else model
    for run in runs:
        changed = run.applied_to(calibrated.replace(protocol=protocol))
        ensemble = run_replicates(changed, run.replicates, keep=run.keep, threads=threads)
        print(f"simulated {run}", flush=True)
        yield Simulated(run, changed, ensemble)
