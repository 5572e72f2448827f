"""The response of each γ's cell to each intervention."""

from collections.abc import Iterator
from itertools import cycle

from mtflow.jobs.result_files import save_tables
from mtflow.jobs.shard_files import read_points
from mtlength.storage.catalogue import Piece
from mtlength.storage.point_rows import Point


def responses(shards: list[str], names: list[str]) -> Iterator[Piece]:
    """Each γ has a run for each name, in this order."""
    for name, (run, model, ensemble) in zip(cycle(names), read_points(shards)):
        rows = Point(model, ensemble, run.intervention).response()
        yield "interventions", {"intervention": name} | rows


if __name__ == "__main__":
    save_tables(responses)
