"""What a lab might measure in cells of the stochastic model, once they have settled."""

import math
from functools import lru_cache

import numpy as np
import pandas as pd

from mtlength.model.observables.ensemble import Ensemble
from mtlength.model.parameters import Model
from mtlength.model.replicates import run_replicates
from mtlength.theory.settling import settling

EVEN_TAGGING = 1e6  # µm: a window so wide that every piece of lattice is as likely to be in it
_SAMPLES_AT_ONCE = 2_000_000


@lru_cache(256)
def _settling_time(model: Model) -> float:
    return float(math.ceil(settling(model).time))


def _cells(model: Model, count: int, seed: int, wait: float, span: float, step: float) -> Ensemble:
    """Sampled every `step` up to `span` after `wait`, when they are tagged."""
    times = {"tagging_time": wait, "duration": wait + span, "sample_interval": step}
    cells = model.replace(engine="event", burn_in=0, window=EVEN_TAGGING, seed=seed, **times)
    return run_replicates(cells, range(count), keep=count)


def snapshots(model: Model, cells: int, seed: int) -> np.ndarray:
    """A row of lengths for each cell. Vacant places and zero lengths are NaN."""
    # At γ = 0 the tail takes about four times as long to fill in as the mean takes to settle.
    half = 2.5 * _settling_time(model)
    lengths = _cells(model, cells, seed, half, half, half).microtubules["length"][:, -1]
    return np.where(lengths > 0, lengths, math.nan)


def pooled_lengths(model: Model, count: int, seed: int) -> np.ndarray:
    """From many cells, shuffled, so that a few of them are all but independent."""
    lengths, cells = np.empty(0), max(math.ceil(1.1 * count / model.microtubules), 100)
    while len(lengths) < count:
        cells = min(cells, math.ceil(_SAMPLES_AT_ONCE / 10 / model.microtubules))
        more = snapshots(model, cells, seed + len(lengths))
        lengths = np.append(lengths, more[np.isfinite(more)])
    return np.random.default_rng(seed).permutation(lengths)[:count]


def curves(model: Model, cells: int, seed: int, step: float, readings: int) -> np.ndarray:
    """A row for each cell: the share of evenly tagged lattice left at 0, `step`, 2 × `step`…"""
    wait = step * math.ceil(4 * _settling_time(model) / step)
    ensemble = _cells(model, cells, seed, wait, (readings - 1) * step, step)
    return ensemble.pools["fluorescence"][:, -readings:]


def comets(model: Model, seed: int, film: float, frame: float) -> pd.DataFrame:
    """One cell's growing plus ends in each frame: `event`, `time`, `position` and `length`.

    `started` and `finished` say whether the film holds each event's first and last moment.
    """
    wait = frame * math.ceil(2 * _settling_time(model) / frame)
    frames = round(film / frame) + 1
    seen = _cells(model, 1, seed, wait, film, frame).microtubules[0, -frames:].T
    tips = seen["minus_end"] + seen["length"]
    rises = np.diff(tips) > 0
    # A frame between two rises is wholly within growth, and so are the steps between such frames.
    is_growing = np.pad(rises, ((0, 0), (1, 0)), "edge") & np.pad(rises, ((0, 0), (0, 1)), "edge")
    begins = is_growing & ~np.pad(is_growing, ((0, 0), (1, 0)))[:, :-1]
    event, times = np.cumsum(begins)[is_growing.ravel()], np.nonzero(is_growing)[1]
    points = pd.DataFrame(
        {
            "event": event,
            "time": times * frame,
            "position": tips[is_growing],
            "length": seen["length"][is_growing],
        }
    )
    return points.assign(
        started=~np.isin(event, event[times == 0]),
        finished=~np.isin(event, event[times == frames - 1]),
    )


def growth_events(model: Model, seed: int, film: float, frame: float) -> pd.DataFrame:
    """A row for each of one cell's `comets` that is in over one frame."""
    events = comets(model, seed, film, frame).groupby("event")
    first, last = events.first(), events.last()
    seen_for = last["time"] - first["time"]
    table = first[["started", "finished"]].assign(
        speed=(last["position"] - first["position"]) / seen_for,
        # An event begins and ends, on average, half a frame outside those that show it.
        duration=seen_for + frame * (first["started"].astype(int) + first["finished"]) / 2,
        start_length=first["length"],
    )
    return table[seen_for > 0]
