"""What the readers of a lab's tables hand on: samples of quantities, in µm and minutes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mtlength.measurements.reading.tidy import Usage

LENGTHS, CURVES = "observed_mean_length", "fluorescence"  # as quantities


@dataclass(frozen=True)
class Sample:
    """`rows` has `condition`, `cell` and `value`.

    Durations also have `started` and `finished`, and curves have `time`. A quantity that is a
    ratio of sums, such as distance over time, has `amount` and `weight` in place of `value`.
    """

    quantity: str
    source: str  # the table's key in the config
    rows: pd.DataFrame
    limit: float | None = None  # the least value that could have been seen, if that is known
    frame_interval: float = 0.0  # if durations are whole frames
    # For a message about a detection limit or a unit: its key, and the unit as written.
    limit_key: str = ""
    unit: str = ""
    scale: float = 1.0
    doubt: str = ""  # why no verdict should rest on it


@dataclass
class Reading:
    """All that the tables gave, for every condition."""

    samples: list[Sample] = field(default_factory=list)
    usage: list[Usage] = field(default_factory=list)
    findings: list[tuple[str, str]] = field(default_factory=list)  # topics and sentences
    events: list[pd.DataFrame] = field(default_factory=list)
    points: list[pd.DataFrame] = field(default_factory=list)


@dataclass(frozen=True)
class Observations:
    """Of one condition, which is "" if the data name none."""

    condition: str
    samples: dict[str, Sample]  # by quantity
    warnings: list[str] = field(default_factory=list)


def frame_interval_of(durations: pd.Series, given: float, is_limited: bool) -> float:
    """The step in which durations were counted, or 0 if they are not whole frames.

    Only a tracker's durations, which have a detection limit, are searched for a step not given.
    """
    steps = [given]
    distinct = np.unique(durations.round(9))
    if is_limited and 3 < len(distinct) <= len(durations) / 2:
        gaps = np.diff(distinct)
        step = gaps.sum() / np.round(gaps / gaps.min()).sum()
        steps.append(step if step > durations.mean() / 100 else 0)  # finer is mere rounding
    for step in filter(lambda step: step > 0, steps):
        frames = durations / step
        if ((frames - frames.round()).abs() < 0.1).all():
            return float(step)
    return 0.0
