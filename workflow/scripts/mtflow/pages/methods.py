"""What each page's methods paragraph has: the model, values in words, and the versions."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

import pandas as pd

from mtflow.pages.markup import element, paragraph
from mtlength.model.parameters import PAPER_MODEL
from mtlength.storage.parquet import read_metadata
from mtlength.text import listed, rounded, with_unit

THE_MODEL = (
    "the stochastic model of microtubule length regulation of Nelson, Rolls, Ciocanel and McKinley "
    "(Bull Math Biol 86:58, 2024; doi:10.1007/s11538-024-01279-z), in which microtubules grow from "
    "a shared pool of tubulin, and the catastrophe rate may rise with length with a slope γ"
)
ENGINES = {
    "event": "an exact, event-driven algorithm",
    "fixed_step": "the authors' fixed-step scheme",
}
_NAMES = {
    "microtubules": "number of microtubules",
    "total_tubulin": "total tubulin (as polymer)",
    "max_growth_speed": "growth speed with ample tubulin",
    "tubulin_recycle_time": "time to recycle shed tubulin",
    "min_catastrophe_rate": "lowest catastrophe rate",
    "max_length": "distance to the cell's edge",
    "catastrophe_steps": "steps to a catastrophe",
    "paused_fraction": "share of time paused",
    "polymer_fraction": "share of tubulin in polymer",
    "volume": "cell volume",
    "treadmilling": "treadmilling speed",
    "minus": "minus end",
}
_LIBRARIES = {
    "python": "Python",
    "numpy": "NumPy",
    "scipy": "SciPy",
    "numba": "Numba",
    "snakemake": "Snakemake",
}


def name_of(parameter: str) -> str:
    """For a reader. It may end by naming an end, as in growth_speed_plus."""
    name, _, end = parameter.rpartition("_")
    if name and end in ("plus", "minus"):
        return f"{end}-end {name_of(name)}"
    if "_to_" in parameter:
        return f"{parameter.replace('_', '-')} rate"
    return _NAMES.get(parameter, parameter.replace("_", " "))


def span(values: Iterable[float], digits: int = 10) -> str:
    """`8`, or `6 to 9`."""
    low, high = (f"{rounded(pick(values), digits):,.12g}" for pick in (min, max))
    return low if low == high else f"{low} to {high}"


def replicates(counts: Iterable[float]) -> str:
    return f"{(count := span(counts))} replicate{'s' * (count != '1')}"


def _name(key: str) -> str:
    """`key` is without its section, as in plus.transitions.growth_to_pause."""
    *place, last = key.split(".")
    return name_of("_".join([last, *place[:1]]))


def aside(*texts: str) -> str:
    notes = [note[:1].lower() + note[1:].rstrip(".") for note in texts[1:] if note]
    return f" ({text})" if (text := "; ".join(filter(None, (texts[0], *notes)))) else ""


def value_of(row: Any, key: str = "") -> str:
    """A row of `inputs`."""
    is_rounded = row.source in ("derived", "assumed") and 0 < row.value < 1000
    text = with_unit(f"{row.value:.3g}" if is_rounded else row.text, row.unit)
    error = aside("", row.note) if row.source == "typed" else ""
    return f"{_name(key or row.key.partition('.')[2])} {text}{error}"


def values_of(rows: pd.DataFrame) -> str:
    return listed([value_of(row) for row in rows.itertuples()])


def in_use(inputs: pd.DataFrame) -> pd.DataFrame:
    """Without the mechanisms that are off."""
    off = inputs["key"].map({f"cell.{name}": value for name, value in PAPER_MODEL.items()})
    return inputs[(inputs["value"] != off) & (inputs["text"] != "none")]


def _software(table: str) -> str:
    """As this table recorded them when it was made, which may have been on another machine."""
    about = read_metadata(table)
    libraries = [f"{name} {about['versions'][key]}" for key, name in _LIBRARIES.items()]
    return (
        f"We used mtlength {about['mtlength_version']} (source hash {about['source_hash']}, random "
        f"seed {about['seed']}) with {listed(libraries)}."
    )


def to_paste(sentences: Iterable[str], table: str) -> Iterator[str]:
    """It ends with the versions that made the table at this path."""
    yield paragraph(
        "This paragraph is made from the run's own record. Click it to select it all. Add how you "
        "made your measurements, which the run cannot know.",
        class_="note",
    )
    yield element(
        "p", escape(" ".join([*sentences, _software(table)])), class_="to-paste", tabindex=0
    )
