"""The summary page's figures with their captions, and the tables that they are drawn from."""

import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from html import escape
from itertools import repeat
from pathlib import Path

import pandas as pd

from mtflow.pages.markup import element, folded, image, link, paragraph, table, words
from mtlength.storage.catalogue import TABLES
from mtlength.text import listed
from mtlength_neurite.catalogue import NEURITE_TABLES

# By figure number: what it shows, for those who cannot see it, and the tables that it is from.
_FIGURES = {
    "1": ("Diagrams of a microtubule, the states of its ends and the pools of tubulin", ""),
    "2": ("A flow chart from measurements, through calibration, to predictions", ""),
    "3a": ("End positions and lengths against time, with no regulation", "example_positions"),
    "3b": (
        "End positions and lengths against time, in the calibrated cell",
        "example_positions example_zero_length",
    ),
    "4": ("Microtubules as bars, with their tagged parts at two times", "example_positions"),
    "5": ("Curves of the steady state against length and tubulin", "steady_state balance"),
    "6": (
        "Histograms of length, growth speed and growth duration, beside means against time",
        "baseline distributions time_course",
    ),
    "7": (
        "Histograms of length, growth speed and growth duration, with least and most tubulin",
        "distributions summary",
    ),
    "8": ("Length against tubulin, and fluorescence against time, for each γ", "summary turnover"),
    "9": ("Mean length for each size of time step", "convergence convergence_runs"),
    "10": ("Sketches of what an end can do within one time step", ""),
    "11": (
        "Simulated means, SDs and histograms of length, with the theory's curves over them",
        "summary steady_state distributions theory_distributions",
    ),
    "12": ("Means against each changed parameter, with a line for each γ", "perturbations"),
    "19": ("Length, number and tubulin against time, for each intervention", "interventions"),
    "24": ("Each treatment's steady state and its ratio to the control, as points", "treatments"),
    "25": ("Mean length against total tubulin, with any limits, for each γ", "titration_bands"),
    "26": ("Bars for how far each assumed value moves each result", "influence"),
    "27": (
        "A kymograph, in which comets are slanting streaks coloured by direction, beside the whole "
        "neurite's microtubules as arrows between the cell body and the tip",
        "neurite_comets neurite_frames",
    ),
    "28": (
        "Microtubules, comet density, comet flux and polarity against distance from the cell body, "
        "with histograms of length and photoconversion curves, for each γ",
        "neurite_profile neurite_lengths neurite_turnover",
    ),
    "29": (
        "Microtubules, comet density, comet flux and polarity against time, and the polarity of "
        "single neurites as lines through time and as dots at the end",
        "neurite_course neurite_polarity neurite_replicates",
    ),
}
_MOST_ROWS, _FIRST_ROWS = 300, 10


def _figure(png: str, caption_file: str, for_print: str) -> str:
    stem = Path(png).stem
    number = re.sub(r"fig0?|_.*", "", stem)
    title = f"Figure {number}" + "".join(f", γ = {x}" for x in stem.split("_gamma_")[1:])
    text = Path(caption_file).read_text("utf-8").strip()
    caption = f"<b>{escape(title)}.</b> {words(text)}"
    files = f"For print: {element('code', escape(f'figures/{stem}.{for_print}'))}."
    shows, tables = _FIGURES.get(number, (text.partition(". ")[0], ""))
    if behind := [link(name, f"table-{name}") for name in tables.split()]:
        files = f"Drawn from the {'tables' if behind[1:] else 'table'} {listed(behind)}. {files}"
    return image(png, f"{title}: {shows}.", f"{caption}<br>{files}")


def figures(pictures: Sequence[str], captions: Sequence[str], for_print: str) -> str:
    """`for_print` is the format to point to."""
    with ThreadPoolExecutor(2) as pool:  # as making them smaller is most of this page's time
        shown = pool.map(_figure, pictures, captions, repeat(for_print))
        return element("div", *shown, class_="gallery")


def folded_tables(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    for name, rows in tables.items():
        layout = (TABLES | NEURITE_TABLES)[name]
        about = f"tables/{name}.parquet has {len(rows):,} row(s), one for each {layout.row}."
        rows = rows.dropna(axis="columns", how="all")
        if len(rows) > _MOST_ROWS:
            about += f" These are the first {_FIRST_ROWS}."
            rows = rows.head(_FIRST_ROWS)
        if (unsettled := rows.get("drifting")) is not None and unsettled.any():
            about += " Shaded rows had not reached steady state."
        shown = table(rows, " ".join(rows.columns), unsettled, layout.columns)
        yield folded(name, paragraph(about, id=f"table-{name}"), shown)
