"""What a neurite's numbers allow us to say, and the reasons to distrust them."""

from collections.abc import Iterator
from typing import Any

from mtlength.prediction.spelling import number, with_error
from mtlength.text import listed
from mtlength_neurite.layout import Neurite

Row = dict[str, Any]  # of the table `neurite`, with its γ's targets and `drifts`

_UNSETTLED = ", over all the time after burn-in and not yet settled"
_RESTS_ON = (
    "Electron microscopy could check the number through a cross-section. It rests on the assumed "
    "length of the microtubules and on the share of time that an end grows, which the shrink speed "
    "and any pauses set. Comets show neither. It also rests on every plus end being dynamic: "
    "stable ones would add to it. Its error leaves out all of these, and that of your count."
)


def _of(row: Row, name: str, factor: float = 1) -> str:
    return with_error(factor * row[name], factor * row[f"{name}_se"])


def _result(neurite: Neurite, row: Row) -> str:
    film = (
        f"films average {_of(row, 'film_comets')} comets at {_of(row, 'film_speed')} µm/min, and "
        f"{_of(row, 'film_outward_share', 100)} % move away from the cell body"
    )
    side = f" But a neurite's larger side has {_of(row, 'majority_share', 100)} %, on average."
    return (
        f"At γ = {row['gamma']:g}{_UNSETTLED * row['drifting']}, "
        f"{film if row['film_comets'] else 'no comet reached the film'}. Microtubules average "
        f"{_of(row, 'mean_length')} µm, and {_of(row, 'plus_out_share', 100)} % are "
        f"plus-end-out.{side * neurite.templated} With no walls, the calibration aimed at "
        f"{number(row['target_length'])} µm and {number(row['target_growth_speed'])} µm/min."
    )


def _from_the_count(neurite: Neurite, row: Row) -> str:
    tubulin = "held as typed, at" if neurite.holds_tubulin else "scaled likewise, to"
    return (
        f"At γ = {row['gamma']:g}, {neurite.comets:g} comets take {number(row['microtubules'])} "
        f"microtubules, with {_of(row, 'film_coverage')} through a cross-section in the film. For "
        f"the neurite alone, the cell's number and any nucleation rate were multiplied by "
        f"{number(row['scale'])}, and tubulin was {tubulin} {number(row['total_tubulin'], 4)} µm."
    )


def _unsettled(neurite: Neurite, rows: list[Row]) -> str:
    name, (before, after) = next(iter(rows[0]["drifts"].items()))
    gammas = [f"{row['gamma']:g}" for row in rows]
    why = " Templating can take many hours to pick a side, so quote a time." * neurite.templated
    return (
        f"The neurite had not settled at γ = {listed(gammas, 6)}, and is marked `drifting`. In a "
        f"separate set of neurites at γ = {gammas[0]}, `{name}` went from {before:.3g} to "
        f"{after:.3g} between the halves of the time after burn-in.{why} To settle it, double "
        "simulation.burn_in, simulation.duration and photoconversion.time, and repeat if need be."
    )


def about(neurite: Neurite, rows: list[Row]) -> Iterator[tuple[str, str, bool]]:
    """Each with its topic, and whether it is a warning. A long grid is told by three of its γ."""
    told = [rows[index] for index in sorted({0, len(rows) // 2, len(rows) - 1})]
    yield from (("Neurite", _result(neurite, row), False) for row in told)
    if neurite.comets:
        sentences = [*(_from_the_count(neurite, row) for row in told), _RESTS_ON]
        yield from (("From the count", sentence, False) for sentence in sentences)
    if drifting := [row for row in rows if row["drifting"]]:
        yield "Steady state", _unsettled(neurite, drifting), True
