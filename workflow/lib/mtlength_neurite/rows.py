"""The rows that one γ's neurites contribute to each table."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mtlength.model.observables.histogram import even_bins
from mtlength.model.observables.statistics import half_time
from mtlength.model.schedule import schedule
from mtlength.replicates import sample_times
from mtlength.storage.catalogue import Piece, Rows
from mtlength_neurite import findings, quantities
from mtlength_neurite.layout import Neurite
from mtlength_neurite.observing import NO_COMET
from mtlength_neurite.quantities import Ratio, with_errors
from mtlength_neurite.running import PLACES, Neurites
from mtlength_neurite.survey import Survey, observed_time

_FOLLOWED = 30  # neurites, whose own polarity is kept through time


def _course(survey: Survey, neurite: Neurite, seen: Neurites) -> Rows:
    ratios = quantities.overall(seen.samples, neurite)
    with warnings.catch_warnings(action="ignore"):  # with one neurite, or all of them empty
        spread = np.nanstd(ratios["plus_out_share"].each, axis=0, ddof=1)
    times = sample_times(survey.model.protocol)
    return with_errors(ratios) | {"time": times, "plus_out_sd": spread}


def _profile(neurite: Neurite, seen: Neurites, samples: int) -> Rows:
    positions, spacing = np.linspace(0, neurite.length, PLACES, retstep=True)
    starts, stops = (np.clip(positions + x * spacing, 0, neurite.length) for x in (-0.5, 0.5))
    places = {"position": positions, "place_start": starts, "place_stop": stops}
    return places | with_errors(quantities.at_places(seen.places, stops - starts, samples))


def _in_frames(seen: np.ndarray, neurite: Neurite) -> Rows:
    rows: Rows = {name: seen[name] for name in seen.dtype.names or ()}
    rows |= {end: np.clip(seen[end], 0, neurite.length) for end in ("minus_end", "plus_end")}
    rows |= {"position": rows["plus_end"], "is_comet": seen["comet"] != NO_COMET}
    return rows | {"film_time": seen["frame"] * neurite.film.frame_interval}


def _of_the_unchanged(survey: Survey, neurite: Neurite, seen: Neurites) -> Iterator[Piece]:
    model, plan = survey.model, schedule(survey.model.protocol)
    steady, tagged = seen.samples[:, plan.first_steady_sample :], seen.samples["tagged"]
    yield "neurite_profile", _profile(neurite, seen, steady.shape[1])
    yield "neurite_comets", _in_frames(np.sort(seen.comets, order=["replicate", "comet"]), neurite)
    yield "neurite_frames", _in_frames(seen.frames, neurite)

    width, counts = even_bins(seen.histograms)
    edges = width * np.arange(len(counts) + 1)
    bins = {"bin_start": edges[:-1], "bin_stop": edges[1:], "count": counts}
    yield "neurite_lengths", bins | {"density": counts / (width * max(counts.sum(), 1))}

    tagged = tagged[:, plan.tagging_sample :]
    turnover = with_errors({"fluorescence": Ratio(tagged, tagged[:, :1])})
    since_tagging = np.round(np.arange(tagged.shape[1]) * plan.interval, 10)
    yield "neurite_turnover", turnover | {"time_since_tagging": since_tagging}
    curve, error = turnover.values()
    early, half, late = (
        half_time(curve + x * error if x else curve, plan.interval) for x in (-1, 0, 1)
    )

    shares, times = (
        quantities.overall(seen.samples, neurite)["plus_out_share"].each,
        sample_times(model.protocol),
    )
    for number, own in enumerate(shares[:_FOLLOWED]):
        yield "neurite_polarity", {"replicate": number, "time": times, "plus_out_share": own}
    means = quantities.overall(quantities.over_time(steady), neurite)
    each = {"replicate": np.arange(len(steady)), "final_plus_out_share": shares[:, -1]}
    yield "neurite_replicates", each | {name: ratio.each for name, ratio in means.items()}

    row = with_errors(means | quantities.of_the_film(seen.passages, observed_time(model)))
    row |= {"half_time": half, "half_time_se": (late - early) / 2, "replicates": len(steady)}
    row |= {"total_tubulin": model.total_tubulin, "target_length": survey.target_length}
    yield "neurite", row | {"scale": survey.scale, "drifting": bool(survey.drifts)}


def all_rows(
    neurite: Neurite, holds_tubulin: bool, runs: Iterable[tuple[Survey, str | None, Neurites]]
) -> Iterator[Piece]:
    """Each run comes with its intervention's name, or None for the unchanged neurite."""
    summaries: list[tuple[Survey, dict[str, Any]]] = []
    for survey, intervention, seen in runs:
        label = {"gamma": survey.model.gamma, "intervention": intervention}
        yield "neurite_course", label | _course(survey, neurite, seen)
        for name, rows in _of_the_unchanged(survey, neurite, seen) if intervention is None else ():
            yield name, label | rows
            summaries += [(survey, label | rows)] * (name == "neurite")
    for topic, finding, is_warning in findings.about(neurite, holds_tubulin, summaries):
        yield "neurite_findings", {"topic": topic, "finding": finding, "is_warning": is_warning}
