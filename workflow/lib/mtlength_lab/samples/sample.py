"""What the readers of a lab's tables hand on: samples of quantities, in µm and minutes."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mtlength_lab.findings import Finding
from mtlength_lab.reading.tidy import Rows, Usage
from mtlength_lab.statistics.intervals import Estimate
from mtlength_lab.statistics.likelihood_profile import Interval

LENGTHS, CURVES = "observed_mean_length", "fluorescence"  # as quantities
ONE_CURVE = ["condition", "file", "cell"]  # what its readings share


@dataclass(frozen=True)
class Sampling:
    """How microtubules came to be measured."""

    is_known: bool = False
    crossing: bool = False  # those that cross a section, and so in proportion to their length
    field: float = math.inf  # those wholly inside a field this wide


@dataclass(frozen=True)
class DirectTest:
    gamma: Interval  # it may be below zero
    p_value: float  # of no rise
    steps: int  # to a catastrophe, with that rise allowed for
    catastrophes: int
    rates: pd.DataFrame  # by length: observed with limits, and fitted


@dataclass(frozen=True)
class FromFrames:
    """What a film's likelihood gave for one quantity, where a sample's rows would mislead."""

    estimates: tuple[Estimate, ...] = ()
    cell_means: pd.Series | None = None
    direct: DirectTest | Finding | None = None  # with the growth duration of `lengths`


@dataclass(frozen=True)
class Sample:
    """`rows` has `condition`, `cell`, `file` and `value`.

    Durations also have `started` and `finished`, and may have `start_length` and `speed`. As films
    differ, each has its own `limit` of detection (NaN if unknown), `step` (its frame interval if it
    counts whole frames, or else 0) and `scale` (the size of its unit). Lengths have `limit` and
    `upper_limit`, and curves `time`. A quantity that is a ratio of sums, such as distance over
    time, has `amount` and `weight`; `value` is then needed only if a weight may be missing.
    """

    quantity: str
    source: str  # the table's key in the config, or the section's if tables were pooled
    rows: pd.DataFrame
    origins: tuple[Rows, ...] = ()  # the tables, as they were read
    limit: float | None = None  # of a condition's lengths: the least that could have been seen
    upper_limit: float = math.inf  # likewise: `where` left out any from here up
    # For a message about a detection limit or a unit: its key, and the unit as written.
    limit_key: str = ""
    unit: str = ""
    scale: float = 1.0
    doubt: Finding | None = None  # why no verdict should rest on it
    sampling: Sampling = Sampling()  # of lengths
    # Of curves: what has been taken out of them.
    stable_share: float | None = None
    is_unbleached: bool = False
    is_recovery: bool = False  # then each value is the share that is still bleached
    has_steps: bool = False  # of speeds: each row is the mean of one track's steps
    from_frames: FromFrames | None = None  # then the rows are only the most likely events

    @property
    def section(self) -> str:
        """Its key in `data`, under which a list may have a table for each condition."""
        return self.source.partition("[")[0]

    @property
    def is_weighted(self) -> bool:
        return "weight" in self.rows and bool(self.rows["weight"].notna().all())

    def amounts_and_weights(self) -> tuple[pd.Series, pd.Series]:
        """The mean is the ratio of their sums."""
        if self.is_weighted:
            return self.rows["amount"], self.rows["weight"]
        return self.rows["value"], pd.Series(1.0, self.rows.index)


@dataclass
class Reading:
    """All that the tables gave, for every condition."""

    edge: float = math.inf  # the cell's, if it is known
    fits_films: bool = True  # or else they are only checked, which is quick
    samples: list[Sample] = field(default_factory=list)
    usage: list[Usage] = field(default_factory=list)
    # Topics and sentences for the reader, on which nothing in the fit depends.
    notes: list[tuple[str, str]] = field(default_factory=list)
    events: list[pd.DataFrame] = field(default_factory=list)
    points: list[pd.DataFrame] = field(default_factory=list)
    left_out: list[pd.DataFrame] = field(default_factory=list)  # a row for each track
    spellings: dict[str, str] = field(default_factory=dict)  # the first of each name, by its key

    def add(self, quantity: str, origin: Rows, rows: pd.DataFrame, **facts: Any) -> None:
        self.samples.append(Sample(quantity, origin.key, rows, (origin,), **facts))

    def add_tracks(self, kind: str, events: pd.DataFrame, points: pd.DataFrame) -> None:
        speeds = events["distance"].abs() / events["duration"].replace(0, math.nan)
        self.events.append(events.assign(kind=kind, speed=speeds))
        self.points.append(points.assign(kind=kind))

    def warn(self, *warnings: str | None) -> None:
        self.notes += [("Warning", warning) for warning in warnings if warning]


@dataclass(frozen=True)
class Observations:
    """Of one condition, which is "" if the data name none."""

    condition: str
    samples: dict[str, Sample]  # by quantity
    warnings: list[str] = field(default_factory=list)
    # The keys in `data` that serve several conditions.
    shared: set[str] = field(default_factory=set)
    # The quantities that come from several tables, by the names of those.
    pooled: dict[str, list[str]] = field(default_factory=dict)
