"""What a user must hear at the end of a run, without opening a file."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from mtflow.ledger.design import departures_from_the_paper, why_skipped
from mtlength.config.schema import Config
from mtlength.storage import warning_rows
from mtlength.storage.parquet import read_column, read_table


def _warnings(settings: Config, paths: dict[str, Path]) -> Iterator[str]:
    if "warnings" in paths:
        yield from read_column(paths["warnings"], "finding")
        return
    for name in warning_rows.WARNING_SOURCES:
        if name in paths:
            rows, _ = read_table(paths[name])
            found = warning_rows.about(name, rows, settings.targets, settings.protocol)
            yield from (finding for _, finding in found)


def findings(settings: Config, tables: list[Path]) -> Iterator[str]:
    """What these tables, which the run has just made, have to say."""
    paths = {path.stem: path for path in tables}
    yield from (f"Warning: {warning}" for warning in _warnings(settings, paths))
    for name in ("verdict", "prediction_notes"):
        if name in paths:
            rows, _ = read_table(paths[name])
            for row in rows.itertuples():
                yield f"{row.topic}{f' ({row.condition})' if row.condition else ''}: {row.finding}"
    if "claims" in paths:
        counts = read_table(paths["claims"])[0]["verdict"].value_counts().sort_index()
        tally = ", ".join(f"{verdict}: {count}" for verdict, count in counts.items())
        summary = f"The paper's claims: {tally}. See pages/validation.html."
        departures = departures_from_the_paper(settings)
        yield why_skipped(departures) if departures else summary


def outdated(folder: Path, names: list[str]) -> str:
    listing = textwrap.indent(textwrap.fill("  ".join(names), 96, break_on_hyphens=False), "    ")
    return (
        f"Out of date in {folder}, as another config or other code made them:\n{listing}\n"
        "They are kept until their targets are run, and nothing is made from them. To remove "
        "them, see `mtlength prune`."
    )
