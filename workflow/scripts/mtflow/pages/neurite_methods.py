"""The neurite's part of the methods, in sentences made from its inputs and its table."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from mtflow.pages import methods
from mtlength.model.changes import PLUS_END_OUT
from mtlength.text import listed, with_unit

_PHRASES = {
    "length": "a length of {}",
    "base": "growing ends that {} at the cell body",
    "tip": "growing ends that {} at the tip",
    "nucleation_sites": "births at {}",
    "plus_end_out": "a probability of {} that a newborn pointed outward",
    "templated": "{}",
    "film.start": "a film starting {} from the cell body",
    "film.length": "a filmed stretch of {}",
    "film.duration": "a film lasting {}",
    "film.frame_interval": "frames {} apart",
    "film.comets": "a mean count of {} comets in a film",
}
_WORDS = {
    "stall": "stalled",
    "catastrophe": "had a catastrophe",
    "anywhere": "any place",
    "true": "templating (a newborn copied the direction of a microtubule that crossed its "
    "birthplace, and chance decided only if none did)",
    "false": "no templating",
}


def _phrase(row: Any) -> str:
    value = with_unit(_WORDS.get(row.text, row.text), row.unit)
    if row.key == "neurite.film.frame_interval":
        value = f"{60 * row.value:.4g} s"
    return _PHRASES[row.key.removeprefix("neurite.")].format(value)


def neurite_methods(inputs: pd.DataFrame, neurite: pd.DataFrame) -> Iterator[str]:
    yield (
        "We then placed each calibrated cell in a neurite, between walls at the cell body and the "
        "tip. This is mtlength's own extension, and is not part of the authors' model. Each "
        "microtubule pointed one way for life, tubulin was well mixed, and a comet was a plus end "
        "that was growing and moving."
    )
    rows = inputs[inputs["key"].str.startswith("neurite.")]
    for source, verb in (("typed", "entered"), ("assumed", "assumed")):
        if phrases := [_phrase(row) for row in rows[rows["source"] == source].itertuples()]:
            yield f"For the neurite we {verb} {listed(phrases)}."
    steps = inputs["text"][inputs["key"].str.startswith("interventions.")]
    if steps.str.contains(PLUS_END_OUT).any():
        yield f"Changes to the polarity of newborns ({PLUS_END_OUT}) applied only to the neurite."
    tubulin = f"total tubulin was {methods.span(neurite['total_tubulin'], 4)} µm"
    if neurite["scale"].notna().any():
        yield (
            "To meet the count of comets, the number of microtubules was multiplied by "
            f"{methods.span(neurite['scale'], 3)}, and {tubulin}."
        )
    else:
        yield f"In the neurite, {tubulin}."
    yield (
        f"At each γ we simulated {methods.replicates(neurite['replicates'])} of the neurite, for "
        f"the same times as above, always by {methods.ENGINES['event']} and with all microtubules "
        "newborn at the start."
    )
    if unsettled := [f"{gamma:g}" for gamma in neurite["gamma"][neurite["drifting"]]]:
        yield f"The neurite had not settled at γ = {listed(unsettled)}."
