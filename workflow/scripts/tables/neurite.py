"""A neurite's tables, gathered from its shards one run at a time."""

from collections.abc import Iterator
from itertools import product

from mtflow.jobs.result_files import save_tables
from mtflow.jobs.shard_files import read_points
from mtflow.jobs.survey_files import read_survey
from mtlength.storage.catalogue import Piece
from mtlength_neurite.catalogue import NEURITE_TABLES
from mtlength_neurite.layout import Neurite
from mtlength_neurite.rows import all_rows
from mtlength_neurite.running import Neurites


def rows(
    surveys: list[str], shards: list[str], names: list[str], neurite: Neurite, holds_tubulin: bool
) -> Iterator[Piece]:
    """Each γ has a run of the unchanged neurite, and then one for each intervention."""
    labels = product(map(read_survey, surveys), [None, *names])
    pairs = zip(labels, read_points(shards, kind=Neurites), strict=True)
    return all_rows(neurite, holds_tubulin, ((*label, run.ensemble) for label, run in pairs))


if __name__ == "__main__":
    save_tables(rows, NEURITE_TABLES)
