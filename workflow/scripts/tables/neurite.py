"""A neurite's tables, gathered from its shards one run at a time."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from mtflow.jobs.result_files import save_tables
from mtflow.jobs.shard_files import read_points
from mtflow.jobs.survey_files import read_survey
from mtlength.storage.catalogue import Piece
from mtlength_neurite import findings
from mtlength_neurite.catalogue import NEURITE_TABLES
from mtlength_neurite.layout import Neurite
from mtlength_neurite.rows import course, of_the_unchanged
from mtlength_neurite.running import Neurites


def rows(
    surveys: list[str],
    shards: list[str],
    calibration: pd.DataFrame,
    names: list[str],
    neurite: Neurite,
) -> Iterator[Piece]:
    """Each γ has a run of the unchanged neurite, and then one for each intervention."""
    targets = calibration.set_index("gamma")[["target_length", "target_growth_speed"]]
    labels, summaries = product(map(read_survey, surveys), [None, *names]), []
    for (survey, name), run in zip(labels, read_points(shards, kind=Neurites), strict=True):
        gamma = survey.model.gamma
        label = {"gamma": gamma, "intervention": name, **targets.loc[gamma]}
        yield "neurite_course", label | course(survey, neurite, run.ensemble)
        if name is None:
            for table, piece in of_the_unchanged(survey, neurite, run.ensemble):
                yield table, label | piece
                if table == "neurite":
                    summaries.append(label | piece | {"drifts": survey.drifts})
    for topic, finding, is_warning in findings.about(neurite, summaries):
        yield "neurite_findings", {"topic": topic, "finding": finding, "is_warning": is_warning}


if __name__ == "__main__":
    save_tables(rows, NEURITE_TABLES)
