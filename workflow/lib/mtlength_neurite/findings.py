"""What a neurite's numbers allow us to say, and the reasons to distrust them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from mtlength.text import listed, rounded
from mtlength_neurite.layout import Neurite
from mtlength_neurite.survey import Survey

Row = dict[str, Any]  # of the table `neurite`

_FEWEST_FRAMES = 3  # in which a comet is seen, as for a lab's own films
_DRIFTING = {
    "mean_length": "the mean length in µm",
    "microtubules": "the number of microtubules",
    "film_coverage": "the microtubules per cross-section in the film",
    "plus_out_share": "the plus-end-out share",
    "majority_share": "the share on each neurite's larger side",
}


def _amount(row: Row, name: str, factor: float = 1) -> str:
    """With its standard error, to the digits that this allows."""
    value, error = factor * row[name], factor * row[f"{name}_se"]
    if not error > 1e-9 * value:
        return f"{rounded(value, 3):g}"
    places = max(-math.floor(math.log10(error / 2)), 0)
    return f"{value:.{places}f} ± {error:.{places}f}"


def _result(neurite: Neurite, row: Row) -> str:
    at = f"At γ = {row['gamma']:g}{', which had not settled' * row['drifting']},"
    if not row["film_comets"]:
        return f"{at} no comet reached the film's stretch."
    polarity = f"Of all microtubules, {_amount(row, 'plus_out_share', 100)} % are plus-end-out"
    if neurite.templated:
        polarity = (
            "Neurites differ in polarity, which a mean over them hides: in each, "
            f"{_amount(row, 'majority_share', 100)} % of microtubules are on the larger side"
        )
    return (
        f"{at} a film shows {_amount(row, 'film_comets')} comets, and "
        f"{_amount(row, 'film_outward_share', 100)} % of them move away from the cell body. "
        f"{polarity}. Their mean length is {_amount(row, 'mean_length')} µm, against the target of "
        f"{row['target_length']:.3g} µm for the cell with no walls."
    )


def _from_the_count(neurite: Neurite, holds_tubulin: bool, row: Row, survey: Survey) -> str:
    tubulin = "held as typed" if holds_tubulin else "scaled with it"
    births = ", as is the nucleation rate" * survey.model.number_varies
    number = rounded(row["microtubules"], 3)
    return (
        f"At γ = {row['gamma']:g}, {neurite.comets:g} comets take {number:,g} "
        f"microtubules, with {_amount(row, 'film_coverage')} through a cross-section of the film's "
        f"stretch. That number is {survey.scale:.3g} times the cell's{births}; tubulin is "
        f"{tubulin}, at {rounded(row['total_tubulin'], 4):,g} µm."
    )


def _unsettled(neurite: Neurite, surveys: list[Survey]) -> str:
    name, (before, after) = next(iter(surveys[0].drifts.items()))
    gammas, protocol = [f"{each.model.gamma:g}" for each in surveys], surveys[0].model.protocol
    advice = (
        f"Try a simulation.burn_in and photoconversion.time of {protocol.duration:g}, with a "
        f"simulation.duration of {2 * protocol.duration - protocol.burn_in:g}."
    )
    if neurite.templated and all(x.endswith("share") for each in surveys for x in each.drifts):
        advice = "Templating can take many hours to choose a side, so quote the course in time."
    return (
        f"The neurite had not settled at γ = {listed(gammas, 6)}, and is marked `drifting`. At γ = "
        f"{gammas[0]}, {_DRIFTING[name]} went from {before:.3g} to {after:.3g} between the two "
        f"halves of the time after burn-in. {advice}"
    )


def about(
    neurite: Neurite, holds_tubulin: bool, summaries: Sequence[tuple[Survey, Row]]
) -> Iterator[tuple[str, str, bool]]:
    """Each with its topic, and whether it is a warning. A long grid is told by three of its γ."""
    told = [summaries[x] for x in sorted({0, len(summaries) // 2, len(summaries) - 1})]
    for _, row in told:
        yield "Neurite", _result(neurite, row), False
    if neurite.comets:
        for survey, row in told:
            yield "From the count", _from_the_count(neurite, holds_tubulin, row, survey), False
        caveat = (
            "Electron microscopy could check the number through a cross-section. It rests on the "
            "assumed length of the microtubules, which a count of comets does not show, and on "
            "every plus end being dynamic and seen when it grows. Stable microtubules would add "
            "to it. The errors are only the simulation's, and leave out that of your count."
        )
        yield "From the count", caveat, False
    if drifting := [survey for survey, _ in summaries if survey.drifts]:
        yield "Steady state", _unsettled(neurite, drifting), True
    times = [row["film_duration"] for _, row in summaries if row["film_duration"] > 0]
    if min(times, default=math.inf) < _FEWEST_FRAMES * neurite.film.frame_interval:
        finding = (
            f"Comets last {60 * min(times):.3g} s, and the film's frames are "
            f"{60 * neurite.film.frame_interval:.3g} s apart, so it misses many of them. Check "
            "neurite.film.frame_interval, in which a bare number is in minutes."
        )
        yield "Film", finding, True
