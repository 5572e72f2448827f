"""Tables gathered from shards, one point at a time."""

from collections.abc import Iterator

from mtlength.pipeline.files import File
from mtlength.pipeline.shards import Simulated, read_points
from mtlength.runs import Run, parameters_named
from mtlength.tables.catalogue import Piece, Rows
from mtlength.tables.columns import column
from mtlength.tables.rows import Point


def grid(
    shards: list[File], grid: tuple[float, ...], baseline: float, kept: list[tuple[float, float]]
) -> Iterator[Piece]:
    for _, model, ensemble in read_points(shards):
        point = Point(model, ensemble)
        summary = point.summary()
        yield from (("distributions", rows) for rows in point.distributions())
        if model.total_tubulin in grid:
            yield "summary", summary
            yield "replicates", point.replicates()
            yield "turnover", point.turnover()
        if model.total_tubulin == baseline:
            yield "baseline", summary
            yield from (("time_course", rows) for rows in point.time_course())
        if (model.gamma, model.total_tubulin) in kept:
            yield from (("positions", rows) for rows in point.positions())
            yield "pools", point.pools()
            yield "zero_length", point.zero_length()


def examples(unregulated: list[File], regulated: list[File], baseline: float) -> Iterator[Piece]:
    """The first replicate of each."""

    def is_example(run: Run) -> bool:
        return run.replicates.start == 0 and run.values["total_tubulin"] == baseline

    both = {
        "unregulated": read_points(unregulated),
        "regulated": read_points(regulated, is_example),
    }
    for example, ((_, model, ensemble),) in both.items():
        ensemble.zeros = ensemble.zeros[ensemble.zeros["replicate"] == 0]
        point = Point(model, ensemble)
        yield "example_positions", {"example": example, **next(point.positions())}
        yield "example_zero_length", {"example": example, **point.zero_length()}


def convergence(shards: list[File]) -> Iterator[Piece]:
    for run, model, ensemble in read_points(shards):
        point, first = Point(model, ensemble), ensemble.pools[0]
        yield "convergence", run.values | point.statistics()
        path = {"time": first["time"], "mean_length": first["polymer"] / model.microtubules}
        yield "convergence_runs", run.values | point.labels | path


def perturbation_row(gamma: float, simulated: Simulated) -> Rows:
    """`gamma` is the calibration's. The run's last change is the perturbation."""
    run, model, ensemble = simulated
    *_, name = {**run.values, **run.factors}
    changed = parameters_named(name, model)[0]
    return {
        **Point(model, ensemble).summary(),
        "gamma": gamma,
        "parameter": name,
        "factor": run.factors.get(name),
        "value": getattr(model, changed),
        "unit": column(changed).unit,
    }


def perturbations(shards: list[tuple[float, list[File]]], table: str) -> Iterator[Piece]:
    for gamma, files in shards:
        for simulated in read_points(files):
            yield table, perturbation_row(gamma, simulated)
