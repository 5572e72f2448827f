"""Simulate the neurites of one shard."""

from collections.abc import Iterator

from mtflow.jobs.shard_files import Simulated, save_shard
from mtflow.jobs.survey_files import read_survey
from mtlength.model.runs import Run
from mtlength_neurite.layout import Neurite
from mtlength_neurite.running import run_neurites


def simulate(
    survey: list[str], neurite: Neurite, runs: list[Run], threads: int
) -> Iterator[Simulated]:
    found = read_survey(*survey)
    for run in runs:
        seen = run_neurites(found.model, found.number, neurite, run, threads)
        yield Simulated(run, found.model, seen)


if __name__ == "__main__":
    save_shard(simulate)
