"""The rows that one γ's neurites contribute to each table."""

import warnings
from collections.abc import Iterator

import numpy as np

from mtlength.model.observables.histogram import even_bins
from mtlength.model.observables.statistics import half_time
from mtlength.model.schedule import schedule
from mtlength.replicates import sample_times
from mtlength.storage.catalogue import Piece, Rows
from mtlength_neurite.layout import Neurite
from mtlength_neurite.quantities import in_stretches, of_the_film, over_time, overall, with_errors
from mtlength_neurite.running import PLACES, Neurites
from mtlength_neurite.survey import NeuriteSurvey

_FOLLOWED = 30  # neurites, whose own polarity is kept through time


def course(survey: NeuriteSurvey, neurite: Neurite, seen: Neurites) -> Rows:
    ratios, times = overall(seen.samples, neurite), sample_times(survey.model.protocol)
    with warnings.catch_warnings(action="ignore"):  # with one neurite, or all of them empty
        spread = np.nanstd(np.divide(*ratios["plus_out_share"]), axis=0, ddof=1)
    return with_errors(ratios) | {"time": times, "plus_out_sd": spread}


def _in_frames(seen: np.ndarray, neurite: Neurite) -> Rows:
    rows: Rows = {name: seen[name] for name in seen.dtype.names or ()}
    rows |= {end: np.clip(seen[end], 0, neurite.length) for end in ("minus_end", "plus_end")}
    film_times = seen["frame"] * neurite.film.frame_interval
    return rows | {"position": rows["plus_end"], "film_time": film_times}


def of_the_unchanged(survey: NeuriteSurvey, neurite: Neurite, seen: Neurites) -> Iterator[Piece]:
    plan, times = schedule(survey.model.protocol), sample_times(survey.model.protocol)
    steady = seen.samples[:, plan.first_steady_sample :]
    order = np.lexsort((seen.comets["comet"], seen.comets["replicate"]))
    yield "neurite_comets", _in_frames(seen.comets.take(order), neurite)
    yield "neurite_frames", _in_frames(seen.frames, neurite)

    positions, spacing = np.linspace(0, neurite.length, PLACES, retstep=True)
    starts, stops = (np.clip(positions + x * spacing, 0, neurite.length) for x in (-0.5, 0.5))
    rows = with_errors(in_stretches(seen.places, (stops - starts) * steady.shape[1]))
    yield (
        "neurite_profile",
        rows | {"position": positions, "place_start": starts, "place_stop": stops},
    )

    width, counts = even_bins(seen.histograms)
    lower, density = width * np.arange(len(counts)), counts / (width * max(counts.sum(), 1))
    bins = {"bin_start": lower, "bin_stop": lower + width}
    yield "neurite_lengths", bins | {"count": counts, "density": density}

    tagged = seen.samples["tagged"][:, plan.tagging_sample :]
    rows = with_errors({"fluorescence": (tagged, tagged[:, :1])})
    since_tagging = np.round(plan.interval * np.arange(tagged.shape[1]), 10)
    yield "neurite_turnover", rows | {"time_since_tagging": since_tagging}
    curve, error = rows.values()
    early, half, late = (half_time(x, plan.interval) for x in (curve - error, curve, curve + error))

    means = overall(over_time(steady), neurite)
    with np.errstate(invalid="ignore"):  # in a neurite that is empty
        shares = seen.samples["plus_out"] / seen.samples["microtubules"]
        rows = {name: np.divide(*ratio) for name, ratio in means.items()}
    rows |= {"replicate": range(len(steady)), "final_plus_out_share": shares[:, -1]}
    yield "neurite_replicates", rows
    for number, own in enumerate(shares[:_FOLLOWED]):
        yield "neurite_polarity", {"replicate": number, "time": times, "plus_out_share": own}

    rows = with_errors(means | of_the_film(seen.passages, plan.observed))
    rows |= {"half_time": half, "half_time_se": (late - early) / 2, "replicates": len(steady)}
    rows |= {"total_tubulin": survey.model.total_tubulin, "scale": survey.scale}
    yield "neurite", rows | {"drifting": bool(survey.drifts)}
