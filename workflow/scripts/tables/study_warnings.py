"""The warnings about a study's simulations."""

from collections.abc import Iterator

import pandas as pd

from mtflow.jobs.result_files import save_tables
from mtlength.model.observables.ensemble import Tagging
from mtlength.model.parameters import Protocol
from mtlength.model.targets import Targets
from mtlength.storage import change_warnings, warning_rows
from mtlength.storage.catalogue import Piece


def rows(
    targets: Targets,
    protocol: Protocol,
    tagging: Tagging,
    longest_run: float,
    about_the_cell: list[str],
    steps: dict[str, change_warnings.Steps],
    is_pool_assumed: bool,
    **tables: pd.DataFrame,
) -> Iterator[Piece]:
    for finding in about_the_cell:
        yield "warnings", {"topic": "Cell", "finding": finding}
    sources = {name: tables[name] for name in warning_rows.WARNING_SOURCES if name in tables}
    for topic, finding in warning_rows.about(sources, targets, protocol, tagging, longest_run):
        yield "warnings", {"topic": topic, "finding": finding}
    for topic, finding in change_warnings.about(tables, targets, steps, is_pool_assumed):
        yield "warnings", {"topic": topic, "finding": finding}


if __name__ == "__main__":
    save_tables(rows)
