"""The same perturbed runs of each γ's model, in one table."""

from collections.abc import Iterator

from mtflow.jobs.result_files import save_tables
from mtflow.jobs.shard_files import read_points
from mtlength.storage.catalogue import Piece
from mtlength.storage.perturbation_rows import perturbation_row
from mtlength.storage.point_rows import Point


def sweeps(shards: list[str], gammas: tuple[float, ...], table: str) -> Iterator[Piece]:
    """Each γ has as many shards as the next."""
    each = len(shards) // len(gammas)
    for index, gamma in enumerate(gammas):
        for run, model, ensemble in read_points(shards[index * each : (index + 1) * each]):
            yield table, perturbation_row(gamma, run, Point(model, ensemble))


if __name__ == "__main__":
    save_tables(sweeps)
