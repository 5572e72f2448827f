"""Durations that were counted in whole frames."""

import math

import numpy as np
import pandas as pd

_SLACK = 0.15  # of a frame, for rounding and the jitter of time stamps


def frame_interval_of(durations: pd.Series, given: float, is_limited: bool) -> float:
    """The step in which durations were counted, or 0 if they are not whole frames.

    Only a tracker's durations, which have a detection limit, are searched for a step not given.
    """
    durations, steps = durations.dropna(), [given]
    distinct = np.unique(durations.round(9))
    if is_limited and 3 < len(distinct) <= len(durations) / 2:
        gaps = np.diff(distinct)
        step = gaps.sum() / np.round(gaps / gaps.min()).sum()
        steps.append(step if step > durations.mean() / 100 else 0)  # finer is mere rounding
    for step in filter(lambda step: step > 0, steps):
        frames = durations / step
        if ((frames - frames.round()).abs() < _SLACK).all() and not (frames < 0.5).any():
            return float(step)
    return 0.0


def in_whole_frames(durations: pd.Series, frame: float) -> pd.Series:
    return frame * (durations / frame).round() if frame else durations


def shortest_kept(limit: float, frame: float, is_excluded: bool = False) -> float:
    """The least duration that a limit lets through, which is at least one frame."""
    if not frame:
        return limit
    return frame * max(math.ceil(limit / frame + (_SLACK if is_excluded else -_SLACK)), 1)


def is_under(durations: pd.Series, limit: float) -> pd.Series:
    """One that is on the limit must stay, whatever rounding has done to it."""
    return durations < limit * (1 - 1e-6)
