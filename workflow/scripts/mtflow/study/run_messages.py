"""What a user must hear before a run and at its end, without opening a file."""

import textwrap
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from mtflow.jobs import costs
from mtflow.jobs.result_files import UNDRAWN
from mtflow.ledger.design import departures_from_the_paper, why_skipped
from mtlength.config.experiments import longest_run, steps_of
from mtlength.config.schema import Config
from mtlength.config.suitability import cell_warnings
from mtlength.prediction import sentences
from mtlength.storage import change_warnings, warning_rows
from mtlength.storage.parquet import read_column, read_table
from mtlength.text import listed

if TYPE_CHECKING:
    import pandas as pd

_PAGES = {
    "uncertainty": "see what the predictions rest on",
    "titration_plan": "see how many cells a titration needs",
    "verdict": "read the verdict on your data",
    "summary": "explore the results",
}


def beforehand(settings: Config, notes: list[str]) -> Iterator[str]:
    yield from (f"Note: {note}" for note in (*settings.notes, *notes))
    yield from (f"Warning: {warning}" for warning in cell_warnings(settings))
    if settings.preset and (minutes := costs.of_the_study(settings).seconds / 60) > 1:
        targets = settings.targets
        yield (
            f"Note: simulating all of this study will take roughly {minutes:,.0f} min on one "
            f"core. Each run lasts {settings.simulation.duration:,.10g} min of the cell's time, "
            f"which is {settings.simulation.duration / targets.cycle:,.0f} cycles of growth and "
            "shrinkage. For a first look, lower simulation.replicates or shorten "
            "grid.total_tubulin."
        )


def _warnings(settings: Config, paths: dict[str, Path]) -> Iterator[str]:
    if "warnings" in paths:
        yield from read_column(paths["warnings"], "finding")
        return
    targets = settings.targets
    tables = {x: read_table(paths[x])[0] for x in warning_rows.WARNING_SOURCES if x in paths}
    found = warning_rows.about(
        tables, targets, settings.protocol, settings.tagging, longest_run(settings)
    )
    yield from (finding for _, finding in found)
    if changed := paths.get("perturbations") or paths.get("interventions"):
        # Their rules ask for this table, so it is current even if an earlier run made it.
        tables["calibration"], _ = read_table(changed.with_stem("calibration"))
        is_assumed = change_warnings.pool_is_assumed(settings)
        found = change_warnings.about(tables, targets, steps_of(settings), is_assumed)
        yield from (finding for _, finding in found)


def _tally(table: Path) -> str:
    counts = read_table(table)[0]["verdict"].value_counts().sort_index()
    return ", ".join(f"{verdict}: {count}" for verdict, count in counts.items())


def _of_the_fit(tables: list[Path]) -> Iterator[str]:
    """The answer across all levels comes last, where a terminal leaves it in view."""
    from mtlength_lab.names import TITRATION_TOPICS  # only a fit may load the lab

    rows = [row for path in tables for row in read_table(path)[0].itertuples()]
    for row in sorted(rows, key=lambda row: row.topic in TITRATION_TOPICS):
        yield f"{row.topic}{f' ({row.condition})' if row.condition else ''}: {row.finding}"


def _of_the_prediction(treatments: "pd.DataFrame", influence: "pd.DataFrame") -> Iterator[str]:
    for name in sentences.names_in(treatments):
        yield " ".join(
            [sentences.headline(treatments, influence, name), *sentences.cautions(treatments, name)]
        )


def findings(settings: Config, tables: list[Path]) -> Iterator[str]:
    """What these tables, which the run has just made, have to say."""
    paths = {path.stem: path for path in tables}
    yield from (f"Warning: {warning}" for warning in _warnings(settings, paths))
    if "neurite_findings" in paths:
        for row in read_table(paths["neurite_findings"])[0].itertuples():
            yield f"{'Warning' if row.is_warning else row.topic}: {row.finding}"
    if "influence" in paths:
        yield from _of_the_prediction(
            *(read_table(paths[x])[0] for x in ("treatments", "influence"))
        )
    if said := [paths[name] for name in ("verdict", "prediction_notes") if name in paths]:
        yield from _of_the_fit(said)
    if "claims" in paths:
        summary = f"The paper's claims: {_tally(paths['claims'])}. See pages/validation.html."
        departures = departures_from_the_paper(settings)
        yield why_skipped(departures) if departures else summary
    if "outside_results" in paths:
        yield f"Other people's results: {_tally(paths['outside_results'])}."


def missing_characters(pictures: list[Path]) -> Iterator[str]:
    """Of the figures that the run has just drawn."""
    lacking = {}
    for path in sorted(pictures):
        from PIL.PngImagePlugin import PngImageFile  # a run that drew nothing need not load it

        with PngImageFile(path) as picture:
            if characters := picture.info.get(UNDRAWN):
                lacking[str(path)] = characters
    if characters := sorted(set("".join(lacking.values()))):
        scripts = {unicodedata.name(each, "?").split()[0] for each in characters}
        font = "the Noto font for that script (fonts-noto on Debian or Ubuntu)"
        if scripts & {"CJK", "HIRAGANA", "KATAKANA", "HANGUL"}:
            font = "Noto Sans CJK (fonts-noto-cjk on Debian or Ubuntu)"
        yield (
            f"Warning: no installed font has {listed(characters, 8)}, so figures show boxes "
            f"instead. Install {font}. Then delete {listed(list(lacking))}, and run again."
        )


def invitations(folder: Path, pages: list[Path]) -> Iterator[str]:
    """To the pages that the run has just made, with the front door last."""
    made = {page.stem for page in pages}
    for name, purpose in _PAGES.items():
        if name in made:
            yield f"Open {folder / 'pages' / name}.html in a browser to {purpose}."


def outdated(folder: Path, names: list[str]) -> str:
    listing = textwrap.indent(textwrap.fill("  ".join(names), 96, break_on_hyphens=False), "    ")
    return (
        f"Out of date in {folder}, as another config or other code made them:\n{listing}\n"
        "They are kept until their targets are run, and nothing is made from them. To remove "
        "them, see `mtlength prune`."
    )
