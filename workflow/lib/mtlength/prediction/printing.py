"""What `mtlength predict` prints."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from mtlength.prediction import findings, printed_tables, sentences
from mtlength.text import CONTROL, print_table

if TYPE_CHECKING:
    import pandas as pd


def _say(paragraphs: Iterable[str]) -> None:
    for text in filter(None, paragraphs):
        print(textwrap.fill(text, 100, break_on_hyphens=False), end="\n\n")


def print_answer(
    treatments: "pd.DataFrame",
    titration_bands: "pd.DataFrame",
    influence: "pd.DataFrame",
    at_zero_length: str,
) -> None:
    names, control = sentences.names_in(treatments), findings.control_lengths(treatments)
    _say(sentences.headline(treatments, influence, name) for name in names)
    _say([f"These are steady states from the exact theory. {sentences.on_the_limits(treatments)}"])
    for name in (CONTROL, *names):
        print_table(printed_tables.of_a_column(treatments, name))
        print()
        _say(sentences.cautions(treatments, name))
        if name == CONTROL:
            doubt = sentences.doubt_about_lengths(treatments, influence)
            gammas, lengths = control["gamma"], control["estimate"]
            _say([sentences.on_telling_gammas_apart(gammas, lengths, doubt, at_zero_length)])
    print_table(printed_tables.of_the_titration(titration_bands))
    print()
    _say(sentences.titration_cautions(titration_bands))
    if findings.confounding(influence):
        contrast = "Length responds to tubulin differently at each γ."
        _say([f"{contrast} {sentences.titration_caveat(influence)}"])
    _say(sentences.what_it_rests_on(influence))
