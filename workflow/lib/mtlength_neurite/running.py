"""Running neurites, with the same numbers however they are divided among threads and shards."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from mtlength.model.changes import of_the_cell, polarity_changes, timeline_of
from mtlength.model.engines.jit import compile_lock
from mtlength.model.engines.modes import Period, periods_of
from mtlength.model.observables.histogram import BINS
from mtlength.model.parameters import Model
from mtlength.model.schedule import schedule
from mtlength.model.streams import Streams, derived_seed
from mtlength.replicates import on_threads, sample_times
from mtlength_neurite import engine
from mtlength_neurite.layout import Neurite
from mtlength_neurite.observing import NO_COMET, PASSAGES, PLACE, SAMPLE, SEEN, Camera, Notebook
from mtlength_neurite.walls import Space, with_stalls

PLACES = 51
_MOST_FILMS, _MOST_FILMED = 100, 1_000_000  # the second counts microtubules in frames
_MOST_FRAMES_KEPT, _MOST_KEPT = 151, 100_000  # likewise
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass
class Neurites:
    """What was seen in some neurites, as plain arrays."""

    histograms: np.ndarray  # of length, summed when pooled; the others are joined
    samples: np.ndarray  # SAMPLE by neurite and time
    places: np.ndarray  # PLACE by neurite and place
    passages: np.ndarray  # PASSAGES by neurite
    comets: np.ndarray  # SEEN: the comets in the film's stretch, of the neurites that were filmed
    frames: np.ndarray  # SEEN: all of the first neurite, in some frames of its film

    @classmethod
    def pooled(cls, parts: Iterable[Self]) -> Self:
        histograms: Any = 0
        lists: dict[str, list[np.ndarray]] = {item.name: [] for item in fields(cls)[1:]}
        for part in parts:
            histograms = histograms + part.histograms
            for name, arrays in lists.items():
                arrays.append(getattr(part, name))
        return cls(histograms, *map(np.concatenate, lists.values()))


def _periods(model: Model, neurite: Neurite, steps: Sequence[Any]) -> list[tuple[Period, Space]]:
    models = dict(timeline_of(model, of_the_cell(steps)))
    shares = polarity_changes(neurite.plus_end_out, steps, model.protocol.duration)
    stalls = neurite.base == "stall", neurite.tip == "stall"
    sites, share = np.array(neurite.nucleation_sites, float), neurite.plus_end_out
    timeline, spaces = [], []
    for time in sorted({*models, *shares}):
        model, share = models.get(time, model), shares.get(time, share)
        timeline.append((time, model))
        spaces.append(Space(float(neurite.length), *stalls, sites, float(share), neurite.templated))
    periods = (each._replace(modes=with_stalls(each.modes)) for each in periods_of(timeline))
    return list(zip(periods, spaces, strict=True))


def _camera(model: Model, neurite: Neurite) -> Camera:
    film, plan, times = neurite.film, schedule(model.protocol), sample_times(model.protocol)
    frame_times = np.maximum(times[-1] - film.frame_interval * np.arange(film.frames)[::-1], 0)
    return Camera(
        *(float(x) for x in (neurite.length, film.start, film.stop, film.frame_interval)),
        film.frames,
        np.append(times, np.inf),
        np.append(frame_times, np.inf),
        plan.first_steady_sample,
        plan.tagging_sample,
    )


def run_neurites(
    model: Model,
    neurite: Neurite,
    numbers: range,
    *,
    microtubules: float | None = None,
    intervention: Sequence[Any] | None = None,
    is_filmed: bool = True,
    threads: int = 1,
) -> Neurites:
    """`microtubules` replaces the model's number. It is a mean, if it is not a whole number."""
    mean, film = microtubules or model.microtubules, neurite.film
    model = model.replace(engine="event", seed=derived_seed(model.protocol.seed, "neurite"))
    periods, filming = _periods(model, neurite, intervention or ()), _camera(model, neurite)
    plain = filming._replace(frame_times=np.array([np.inf]))
    films = is_filmed * min(_MOST_FILMS, math.ceil(_MOST_FILMED / (mean * film.frames)))
    stride = math.ceil(film.frames / min(_MOST_FRAMES_KEPT, _MOST_KEPT / mean))

    def run_batch(batch: range, stop: np.ndarray) -> Neurites:
        streams, histogram, nothing = Streams(model), np.zeros(BINS, np.int64), np.zeros(0, SEEN)
        samples = np.zeros((len(batch), len(plain.times) - 1), SAMPLE)
        places, passages = np.zeros((len(batch), PLACES), PLACE), np.zeros(len(batch), PASSAGES)
        comets, frames = [nothing], nothing
        for row, number in enumerate(batch):
            notebook = Notebook(samples[row], places[row], passages[row:], histogram, nothing)
            count = math.floor(mean + (0.5 + number * _GOLDEN) % 1)  # up or down, in due proportion
            camera = filming if number < films else plain
            seen = engine.run(periods, count, camera, notebook, stop, streams.start(number))
            if len(seen):
                seen["replicate"] = number
                is_in_view = (seen["plus_end"] >= film.start) & (seen["plus_end"] <= film.stop)
                comets.append(seen[is_in_view & (seen["comet"] != NO_COMET)])
                frames = frames if number else seen[seen["frame"] % stride == 0]
        return Neurites(histogram, samples, places, passages, np.concatenate(comets), frames)

    with compile_lock():  # a run that stops at once, since a first call may write the cache
        run_batch(range(1), np.ones(1, bool))
    return on_threads(run_batch, Neurites.pooled, model, numbers, threads)
