"""A page's sections on treatments, on the typed errors, and on the assumed values."""

from collections.abc import Iterator
from html import escape

import pandas as pd

from mtflow.pages.markup import element, folded, heading, paragraph, words
from mtlength.prediction import printed_tables, sentences
from mtlength.text import CONTROL


def _grid(lines: list[list[str]]) -> str:
    """Its first line and first column are headings."""
    head = element("tr", *(element("th", escape(text), scope="col") for text in lines[0]))
    rows = (
        element(
            "tr",
            element("th", escape(first), scope="row"),
            *(element("td", words(x)) for x in rest),
        )
        for first, *rest in lines[1:]
    )
    table = element("table", element("thead", head), *rows)
    return element("div", table, class_="scrolls column", tabindex=0)


def treatment_section(
    treatments: pd.DataFrame, influence: pd.DataFrame, doubts: list[str]
) -> Iterator[str]:
    yield heading("What each treatment does", id="treatments")
    yield from (paragraph(text, "Warning") for text in doubts)
    for name in sentences.names_in(treatments):
        yield paragraph(sentences.headline(treatments, influence, name), class_="effect")
        if cautions := " ".join(sentences.cautions(treatments, name)):
            yield paragraph(cautions, class_="note")
        yield folded(f"The numbers for {name}", _grid(printed_tables.of_a_column(treatments, name)))
    yield paragraph(
        "Each × is the ratio to the control. These are steady states from the exact theory, at the "
        "measured speeds, and figure 24 shows them. γ is how steeply the catastrophe rate rises "
        f"with length. {sentences.on_the_limits(treatments)}",
        class_="note",
    )


def reliability(
    treatments: pd.DataFrame, titration_bands: pd.DataFrame, influence: pd.DataFrame
) -> Iterator[str]:
    yield heading("What the answer rests on", id="influence")
    yield from map(paragraph, sentences.what_it_rests_on(influence))
    yield paragraph(
        "Each assumed value was moved by itself over a range of our own choosing, and the cell was "
        "calibrated again. Figure 26 and the table `influence` rank them all. These are the "
        "control's numbers with each assumed value as it stands. They are for a cell of very many "
        "microtubules, and the plots above are for this study's own, which can differ by a few per "
        "cent."
    )
    yield _grid(printed_tables.of_a_column(treatments, CONTROL))
    yield _grid(printed_tables.of_the_titration(titration_bands))
    cautions = [
        *sentences.cautions(treatments, CONTROL),
        *sentences.titration_cautions(titration_bands),
    ]
    limits = sentences.on_the_limits(treatments)
    yield paragraph(" ".join(dict.fromkeys([limits, *cautions])), class_="note")
