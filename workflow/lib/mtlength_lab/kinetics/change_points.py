"""The corners of a noisy trace: where straight stretches meet.

This is optimal partitioning, with a line for each stretch. It is not left to ruptures or skchange,
which fit each candidate line afresh: ruptures takes over a second for a trace of 900 frames.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LEAST_NOISE = 0.005  # µm; no microscope does better, and exact positions must not divide by zero
_WINDOW = 250  # frames divided at once; the work grows with its square
_PENALTY = 3 * math.log(_WINDOW)  # Schwarz's, for a stretch's start, height and slope


def departures(times: Floats, positions: Floats) -> Floats:
    """Of each inner point from the line through its neighbours, scaled to one point's noise."""
    share = (times[1:-1] - times[:-2]) / (times[2:] - times[:-2])
    between = (1 - share) * positions[:-2] + share * positions[2:]
    return (positions[1:-1] - between) / np.sqrt(1 + share**2 + (1 - share) ** 2)


def noise_in(departures: Floats, least: float) -> float:
    """Their SD, without the few large ones at corners."""
    if not len(departures):
        return least
    rough = max(1.48 * float(np.median(np.abs(departures))), least)
    return max(math.sqrt(np.mean(departures[np.abs(departures) < 3.5 * rough] ** 2)), least)


def corners_of(times: Floats, positions: Floats, noise: float) -> tuple[Floats, Floats]:
    """The times and fitted positions of both ends of every stretch."""
    kept = ~_glitches(departures(times, positions) / noise, len(times))
    times, positions = times[kept], positions[kept]
    corners: list[tuple[float, float]] = []
    first = 0
    while first < len(times):
        last = len(times) if len(times) - first < _WINDOW + 20 else first + _WINDOW
        t, x = times[first:last], positions[first:last]
        bounds = _partition(t - t[0], (x - x.mean()) / noise)
        # The window's end is no corner, so its last stretch is divided again with what follows.
        while last < len(times) and bounds[-2] > _WINDOW / 2 and bounds[-1] > _WINDOW - 20:
            bounds.pop()
        for start, stop in pairwise(bounds):
            centred = t[start:stop] - t[start:stop].mean()
            slope = centred @ x[start:stop] / (centred @ centred)
            ends = x[start:stop].mean() + slope * centred[[0, -1]]
            corners += [(t[start], ends[0]), (t[stop - 1], ends[1])]
        first += bounds[-1]
    return _joined(*np.array(corners).T)


def _joined(t: Floats, x: Floats) -> tuple[Floats, Floats]:
    """A turn seldom falls on a frame, so stretches whose lines cross in between meet there."""
    slopes = np.diff(x)[::2] / np.diff(t)[::2]
    ends, starts = np.arange(1, len(t) - 1, 2), np.arange(2, len(t), 2)
    gaps = t[starts] - t[ends]
    with np.errstate(divide="ignore", invalid="ignore"):
        delay = (x[starts] - x[ends] - slopes[1:] * gaps) / (slopes[:-1] - slopes[1:])
    meet = (delay >= 0) & (delay <= gaps)
    t[ends[meet]] += delay[meet]
    x[ends[meet]] += (slopes[:-1] * delay)[meet]
    return np.delete(t, starts[meet]), np.delete(x, starts[meet])


def _glitches(scores: Floats, count: int) -> NDArray[np.bool_]:
    """Points that leap away and straight back, which pulls both neighbours the other way."""
    glitches = np.zeros(count, bool)
    if count >= 5:
        own = scores[1:-1]
        pulled = np.maximum(scores[:-2] * own, scores[2:] * own) < -(own**2) / 4
        glitches[2:-2] = (np.abs(own) > 4) & pulled
    return glitches


def _partition(t: Floats, x: Floats) -> list[int]:
    """The bounds of the stretches, each of two points or more. `x` is in units of its noise."""
    sums = np.cumsum([np.ones_like(t), t, x, t * t, t * x, x * x], axis=1)
    sums = np.pad(sums, ((0, 0), (1, 0)))
    n, st, sx, stt, stx, sxx = sums[:, :, None] - sums[:, None, :]  # by stop, then start
    with np.errstate(divide="ignore", invalid="ignore"):
        misfit = sxx - sx**2 / n - (stx - st * sx / n) ** 2 / (stt - st**2 / n)
    costs = np.where(n >= 2, np.nan_to_num(misfit) + _PENALTY, np.inf)

    best, starts = np.zeros(len(t) + 1), np.zeros(len(t) + 1, int)
    for stop in range(1, len(t) + 1):
        totals = best[:stop] + costs[stop, :stop]
        starts[stop] = totals.argmin()
        best[stop] = totals[starts[stop]]
    bounds = [len(t)]
    while bounds[0]:
        bounds.insert(0, int(starts[bounds[0]]))
    return bounds
