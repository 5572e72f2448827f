"""Mean length at each time step."""

from collections.abc import Iterator

import numpy as np

from mtflow.jobs.result_files import save_tables
from mtflow.jobs.shard_files import read_points
from mtlength.storage.catalogue import Piece
from mtlength.storage.point_rows import Point


def convergence(shards: list[str]) -> Iterator[Piece]:
    for run, model, ensemble in read_points(shards):
        point, first = Point(model, ensemble), ensemble.pools[0]
        yield "convergence", run.values | point.statistics()
        number = np.where(first["microtubules"], first["microtubules"], np.nan)
        path = {"time": first["time"], "mean_length": first["polymer"] / number}
        yield "convergence_runs", run.values | point.labels | path


if __name__ == "__main__":
    save_tables(convergence)
