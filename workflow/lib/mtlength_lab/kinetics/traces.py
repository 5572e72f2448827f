"""Tracks of an end or a length, which are followed through growth and shrinkage."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mtlength.errors import InputError
from mtlength_lab.kinetics import phases
from mtlength_lab.kinetics.track_points import TRACK, in_order
from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.reading.tidy import Rows
from mtlength_lab.samples.sample import Reading, Sample

_FEWEST_FRAMES = 4  # in a shrinkage, for its speed to be right
_LONGEST_STEP = 5.5  # frames; anything may have happened in a longer gap


def trace_events(
    rows: Rows, table: TracksTable, points: pd.DataFrame, reading: Reading
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events, and the points with their `position`. Adds samples and notes to `reading`."""
    are_corners = _are_corners(rows.key, table, points)
    points = in_order(rows, points, are_corners)
    points["position"] = _along_axis(rows.key, table, points) if table.y else points["x"]
    if table.kind == "lengths":
        rows.refuse("x", points["x"] < -0.5, "is no length; for positions, use `kind: plus_ends`")
    points = points.assign(whole=points["trace"], frame=0.0)
    if not are_corners:
        points = _split_at_gaps(rows, points)
    divisions = []
    for condition, own in points.groupby("condition", sort=False):
        divisions.append(phases.divide(rows.key, table, own))
        name = f"{rows.key} ({condition})" if condition else rows.key
        reading.notes += _notes(name, table, divisions[-1])
    points["position"] *= points["whole"].map(pd.concat(each.signs for each in divisions))

    events = pd.concat((each.events for each in divisions), ignore_index=True)
    events = events.join(points.groupby("trace")[TRACK].first(), on="trace")
    traces, is_first = events["trace"], events["whole"].ne(events["whole"].shift())
    events["started"] = traces.eq(traces.shift()) | (is_first & bool(table.traced_from_start))
    events["finished"] = traces.eq(traces.shift(-1))
    reading.samples += _two_state_samples(rows.key, table, events)
    return events, points


def _are_corners(key: str, table: TracksTable, points: pd.DataFrame) -> bool:
    if table.points:
        return table.points == "corners"
    steps = points.sort_values("time").groupby("trace")["time"].diff()
    steps = steps[steps > 0]
    is_long = points.groupby("trace").size().median() >= 8
    if is_long:  # each film may have its own frame interval
        steps /= steps.groupby(points["trace"]).transform("median")
    spread = steps.quantile(0.9) / steps.quantile(0.1)
    if spread < 2.2 and is_long:
        return False
    if spread > 4 or (len(steps) < 20 and not is_long):
        return True
    raise InputError(
        f"{key}: it is not clear what the rows are. Add `points: corners` if each is a turn of a "
        "traced line, or `points: frames` if each is a noisy position in a frame."
    )


def _split_at_gaps(rows: Rows, points: pd.DataFrame) -> pd.DataFrame:
    """Each unbroken part becomes a `trace`, with its track's interval as `frame`."""
    steps = points.groupby("whole")["time"].diff()
    frame = steps.groupby(points["whole"]).transform("median")
    points = points.assign(frame=frame, trace=(~(steps < _LONGEST_STEP * frame)).cumsum())
    is_alone = points.groupby("trace")["time"].transform("size") < 2
    rows.skip("x", is_alone.reindex(rows.frame.index, fill_value=False), "alone between gaps")
    return points[~is_alone].copy()


def _notes(name: str, table: TracksTable, division: phases.Division) -> Iterator[tuple[str, str]]:
    events = division.events
    shrinkages = events[events["phase"] == "shrinkage"]
    if (shrinkages["duration"] < _FEWEST_FRAMES * shrinkages["frame"]).mean() > 0.4:
        brief = (
            f"In {name}, many shrinkages last under {_FEWEST_FRAMES} frames. They may be noise, "
            "which `least_shrinkage` would remove. If they are real, their speed is too low and "
            "others were missed, so film faster."
        )
        yield "Warning", brief
    counts = events["phase"].value_counts()
    about = (
        f"{name} has {len(division.signs):,} tracks, with {counts.get('growth', 0):,} stretches of "
        f"growth, {counts.get('pause', 0):,} pauses and {counts.get('shrinkage', 0):,} of "
        f"shrinkage. The rows were taken as {division.method}."
    )
    if table.kind == "lengths":
        about += " All change in length is put down to the plus end."
    yield "Tracks", f"{about} Snakemake's target `fit` draws the division as figure 20."


def _along_axis(key: str, table: TracksTable, points: pd.DataFrame) -> pd.Series:
    """The position along each track's own straight line, which points toward higher x."""
    x, y = (points[name] - points.groupby("trace")[name].transform("mean") for name in "xy")
    cross, excess = (
        each.groupby(points["trace"]).transform("sum") for each in (x * y, x**2 - y**2)
    )
    angle = np.arctan2(2 * cross, excess) / 2
    if table.growth_direction is None and (excess < 0).any():
        raise InputError(
            f"{key}: some tracks run more along y than x, so it is not clear which way is growth. "
            "Set `growth_direction` to slower, or to rising or falling if x does that in all. "
            "Tracks that only grow are `kind: comets`."
        )
    return x * np.cos(angle) + y * np.sin(angle)


def _two_state_samples(key: str, table: TracksTable, events: pd.DataFrame) -> list[Sample]:
    """The model has no pause, so its growth phase is all the time between two shrinkages."""
    is_pause = events["phase"] == "pause"
    events = events.assign(shrinks=events["phase"] == "shrinkage")
    # Waiting at length zero is no part of any microtubule's growth.
    events["duration"] = events["duration"].mask(is_pause & events["at_zero"], 0)
    events["paused"] = events["duration"].where(is_pause, 0)
    events["grown"] = events["distance"].mask(is_pause, 0)
    joined = events.groupby(phases.runs(events["trace"], events["shrinks"])).agg(
        dict.fromkeys(("condition", "cell", "shrinks", "started", "start_position"), "first")
        | dict.fromkeys(("duration", "distance", "paused", "grown"), "sum")
        | dict.fromkeys(("finished", "at_zero"), "last")
    )
    growth = joined[~joined["shrinks"] & (joined["duration"] > 0)]
    shrinkage = joined[joined["shrinks"]]
    if table.kind == "lengths":
        speeds = growth["distance"] / growth["duration"]
        growth = growth.assign(start_length=growth["start_position"], speed=speeds)
    end = "minus" if table.kind == "minus_ends" else "plus"

    def ratio(name: str, rows: pd.DataFrame, amount: pd.Series, time: pd.Series) -> Sample:
        return Sample(f"{name}_{end}", key, rows.assign(amount=amount, weight=time))

    def durations(name: str, rows: pd.DataFrame) -> Sample:
        return Sample(f"{name}_{end}", key, rows.assign(value=rows["duration"]), limit=0.0)

    rescued = shrinkage["finished"] & ~shrinkage["at_zero"]
    samples = [
        ratio("growth_speed", growth, growth["distance"], growth["duration"]),
        durations("growth_duration", growth),
        ratio("shrink_speed", shrinkage, -shrinkage["distance"], shrinkage["duration"]),
        durations("rescue_rate", shrinkage.assign(finished=rescued)),
        ratio("paused_fraction", joined, joined["paused"], joined["duration"]),
    ]
    if growth["paused"].any():
        moving = growth["duration"] - growth["paused"]
        samples.append(ratio("unpaused_growth_speed", growth, growth["grown"], moving))
    return samples
