"""The tables of the (γ, tubulin) grid, gathered from its shards one point at a time."""

from collections.abc import Iterator

from mtflow.jobs.result_files import save_tables
from mtflow.jobs.shard_files import read_points
from mtlength.storage.catalogue import Piece
from mtlength.storage.point_rows import Point


def rows(
    shards: list[str], grid: tuple[float, ...], baseline: float, kept: list[tuple[float, float]]
) -> Iterator[Piece]:
    for _, model, ensemble in read_points(shards):
        point = Point(model, ensemble)
        summary = point.summary()
        yield from (("distributions", piece) for piece in point.distributions())
        if model.total_tubulin in grid:
            yield "summary", summary
            yield "replicates", point.replicates()
            yield "turnover", point.turnover()
        if model.total_tubulin == baseline:
            yield "baseline", summary
            yield from (("time_course", piece) for piece in point.time_course())
        if (model.gamma, model.total_tubulin) in kept:
            yield from (("positions", piece) for piece in point.positions())
            yield "pools", point.pools()
            yield "zero_length", point.zero_length()


if __name__ == "__main__":
    save_tables(rows)
