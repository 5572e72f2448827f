"""Running neurites, with the same numbers however they are divided among threads and shards."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mtlength.model.changes import of_the_cell, polarity_changes, timeline_of
from mtlength.model.engines.jit import compile_lock
from mtlength.model.engines.modes import periods_of
from mtlength.model.observables.histogram import BINS
from mtlength.model.parameters import Model
from mtlength.model.runs import Run
from mtlength.model.schedule import schedule
from mtlength.model.streams import Streams, derived_seed
from mtlength.replicates import on_threads, sample_times
from mtlength_neurite import engine, observing, walls
from mtlength_neurite.layout import Neurite

PLACES = 51
_MOST_FILMED, _MOST_SHOWN = 1_000_000, 100_000  # microtubules in frames: of all films, and of one
_GOLDEN = (math.sqrt(5) - 1) / 2  # whose multiples spread evenly over any run of replicates


@dataclass
class Neurites:
    histograms: np.ndarray  # of length; summed when pooled, while the others are joined
    samples: np.ndarray  # these three have a row of the Notebook's for each neurite
    places: np.ndarray
    passages: np.ndarray
    comets: np.ndarray  # SEEN: the comets in the film's stretch, of those that were filmed
    frames: np.ndarray  # SEEN: all of the first neurite, in some frames of its film

    @classmethod
    def pooled(cls, parts: Iterable[Self]) -> Self:
        histograms, others = np.zeros(BINS, np.int64), []
        for part in parts:
            histograms += part.histograms
            others.append(list(vars(part).values())[1:])
        return cls(histograms, *map(np.concatenate, zip(*others, strict=True)))


def _periods(model: Model, neurite: Neurite, steps: list[Any]) -> list[Any]:
    models, share = dict(timeline_of(model, of_the_cell(steps))), neurite.plus_end_out
    shares = polarity_changes(share, steps, model.protocol.duration)
    ends, timeline, spaces = (neurite.base == "stall", neurite.tip == "stall"), [], []
    for time in sorted({*models, *shares}):
        model, share = models.get(time, model), shares.get(time, share)
        timeline.append((time, model))
        spaces.append(walls.Space(neurite.length, *ends, float(share), neurite.templated))
    periods = (each._replace(modes=walls.with_stalls(each.modes)) for each in periods_of(timeline))
    return list(zip(periods, spaces, strict=True))


def run_neurites(model: Model, number: float, neurite: Neurite, run: Run, threads: int) -> Neurites:
    """They have this mean `number` of microtubules at the start. Those that are kept are filmed."""
    model = model.replace(engine="event", seed=derived_seed(model.protocol.seed, "neurite"))
    periods, film = _periods(model, neurite, run.intervention or []), neurite.film
    times, plan = sample_times(model.protocol), schedule(model.protocol)
    stretch = neurite.length, film.start, film.stop, film.frame_interval, film.frames
    camera = observing.Camera(*stretch, times[plan.first_steady_sample], times[plan.tagging_sample])
    sites, frames = np.array(neurite.nucleation_sites, float), np.arange(film.frames)
    plain = np.c_[times, range(len(times)), np.full(len(times), -1)]
    frame_times = np.maximum(times[-1] - film.frame_interval * frames[::-1], 0)
    filming = np.r_[plain, np.c_[frame_times, np.full(film.frames, -1), frames]]
    filming = filming[np.argsort(filming[:, 0], kind="stable")]
    films = min(run.keep, _MOST_FILMED / (number * film.frames))
    stride = math.ceil(film.frames / min(151, _MOST_SHOWN / number))

    def run_batch(batch: range, stop: np.ndarray) -> Neurites:
        streams, lengths, nothing = Streams(model), np.zeros(BINS, int), np.zeros(0, observing.SEEN)
        samples = np.zeros((len(batch), len(times)), observing.SAMPLE)
        places = np.zeros((len(batch), PLACES + 1), observing.PLACE)
        passages, comets, shown = np.zeros(len(batch), observing.PASSAGES), [nothing], nothing
        for row, replicate in enumerate(batch):
            notebook = observing.Notebook(samples[row], places[row], passages[row:], lengths)
            own = engine.Setup(camera, sites, filming if replicate < films else plain, stop)
            count = math.floor(number + (0.5 + replicate * _GOLDEN) % 1)
            if len(seen := engine.run(periods, own, count, notebook, streams.start(replicate))):
                seen["replicate"], ends = replicate, seen["plus_end"]
                comets.append(seen[seen["is_comet"] & (ends >= film.start) & (ends <= film.stop)])
                shown = shown if replicate else seen[seen["frame"] % stride == 0]
        for name in ("polymer", "outward_polymer"):
            places[name] = (places[name].cumsum(axis=1) / neurite.length).round(8) * neurite.length
        return Neurites(lengths, samples, places[:, :-1], passages, np.concatenate(comets), shown)

    with compile_lock():  # a run that stops at once, since a first call may write the cache
        run_batch(range(1), np.ones(1, bool))
    return on_threads(run_batch, Neurites.pooled, model, run.replicates, threads)
