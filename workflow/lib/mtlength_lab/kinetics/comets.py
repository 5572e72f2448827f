"""Tracks that are each one growth event."""

import numpy as np
import pandas as pd

from mtlength.errors import InputError
from mtlength.text import listed
from mtlength.units import FRAME, amount_of
from mtlength_lab.kinetics.borders import cut_at_borders
from mtlength_lab.kinetics.screening import track_names, without_false_zeros
from mtlength_lab.kinetics.track_points import AXES, FILM, TRACK, in_order
from mtlength_lab.kinetics.wandering import judge_tracks
from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.reading.tidy import Rows
from mtlength_lab.samples import signs, whole_frames
from mtlength_lab.samples.sample import Reading

_CHORD = 1.0  # µm: long beside the noise in a position, and short beside a microtubule's bends
_JITTER = 0.05  # by which the log intervals of films at one frame rate may differ


def add_comets(rows: Rows, table: TracksTable, points: pd.DataFrame, reading: Reading) -> None:
    points = without_false_zeros(rows, in_order(rows, points, are_corners=False))
    points["position"] = _distance_along(points)
    events = _events(rows.key, table, points)

    def of_tracks(values: pd.Series) -> pd.Series:
        return values[points.index].groupby(points["trace"]).first()

    def leave_out(unwanted: pd.Series, reason: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        is_dropped = points["trace"].map(unwanted)
        rows.skip("x", is_dropped, reason)
        rows.require_some("x")
        return points[~is_dropped], events[~unwanted]

    intervals = of_tracks(rows.frame["frame_interval"].fillna(_usual_intervals(points)))
    events["step"] = whole_frames.steps_of(events["duration"], intervals, is_limited=True)
    events["value"] = whole_frames.in_whole_frames(events["duration"], events["step"])
    events["scale"] = of_tracks(rows.scale("time"))
    events["limit"] = np.nan if table.detection_limit is None else 0.0
    if limit := table.detection_limit:
        events["limit"] = whole_frames.shortest_kept(limit * events["scale"], events["step"])
        is_short = whole_frames.is_under(events["value"], events["limit"])
        points, events = leave_out(is_short, "in a track under the detection limit")
    if table.least_speed:
        least, own = amount_of(table.least_speed), events["distance"] / events["duration"]
        points, events = leave_out(own < least, "in a track under `least_speed`")
        for condition, kept in own[events.index].groupby(events["condition"]):
            if signs.is_cut_into(kept, least):
                reading.warn(
                    f"{rows.key}.least_speed is near many speeds of {condition or 'the comets'}, "
                    "so their mean is too high. Lower it, or list a table for each condition."
                )

    axes = [axis for axis in AXES if axis in rows.measured]
    noise = _noise(points, axes)
    judged = (judge_tracks(own, axes, noise) for _, own in points.groupby("condition"))
    events = events.join(pd.concat(judged))
    if names := list(track_names(events)[events["is_spare"]]):
        reading.warn(
            f"In {rows.key}, {len(names):,} of {len(events):,} tracks wander or stay put, so they "
            f"are no comets and are left out: {listed(names, 5)}."
        )
    points, events = leave_out(events["is_spare"], "in a track that wanders")
    _describe(rows.key, table, points, events, reading)
    events = cut_at_borders(rows, table, points, events, noise, reading)
    # A comet that was near a border from the first adds no time past the shortest that is kept.
    shortest = events.groupby(["step", "scale"])["value"].transform("min")
    events["value"] = whole_frames.in_whole_frames(events["watched"], events["step"]).clip(shortest)

    speeds = events.assign(amount=events["distance"], weight=events["duration"])
    reading.add("growth_speed_plus", rows, speeds)
    limit_key = f"{rows.key}.detection_limit"
    reading.add("growth_duration_plus", rows, events, limit_key=limit_key, unit=table.time.unit)
    reading.add_tracks(table.kind, events, points)


def _noise(points: pd.DataFrame, axes: list[str]) -> float:
    """The SD of a position, from how steps differ from the one before."""
    changes = points.groupby("trace")[axes].diff().diff().stack().dropna()
    return float(changes.abs().median() / 0.6745 / 6**0.5) if len(changes) else 0.0


def _usual_intervals(points: pd.DataFrame) -> pd.Series:
    """For each point, the mean time between frames in all the films that have its frame rate."""
    steps = points.groupby("trace")["time"].diff()
    medians = steps.groupby([points[name] for name in FILM]).transform("median")
    rates = (np.log(medians / medians.min()) / _JITTER).round()
    return steps.where(steps < 1.5 * medians).groupby(rates).transform("mean")


def _events(key: str, table: TracksTable, points: pd.DataFrame) -> pd.DataFrame:
    events = points.groupby("trace").agg(
        **{name: (name, "first") for name in TRACK},
        start=("time", "first"),
        stop=("time", "last"),
        distance=("position", "last"),
    )
    began_before = _at_film_end(events, "start", "min")
    if table.traced_from_start is None and len(events) >= 5 and began_before.mean() > 0.8:
        raise InputError(
            f"{key}: {began_before.sum():,} of {len(events):,} comets start in the first frame. "
            "Add `traced_from_start: true` if time counts from each comet's own start, or `false` "
            "if they were under way when the film began."
        )
    return events.assign(
        phase="growth",
        is_odd=False,
        start_position=0.0,
        duration=events["stop"] - events["start"],
        started=~began_before | bool(table.traced_from_start),
        finished=~_at_film_end(events, "stop", "max"),
    )


def _describe(
    key: str, table: TracksTable, points: pd.DataFrame, events: pd.DataFrame, reading: Reading
) -> None:
    tracks = points.groupby("trace")
    direct = _size(tracks[AXES].last() - tracks[AXES].first())
    if (share := np.mean(direct < 0.6 * events["distance"])) > 0.2:
        reading.warn(
            f"In {key}, {100 * share:.0f} % of the comets turn back, yet all their movement counts "
            "as growth. If these ends also shrink, use `kind: plus_ends`."
        )
    intervals = 60 * tracks["time"].diff().groupby([points[name] for name in FILM]).median()
    if intervals.max() > 1.3 * intervals.min() and table.time.unit != FRAME:
        reading.warn(
            f"In {key}, frames are {intervals.min():.3g} to {intervals.max():.3g} s apart in "
            "different films. Set `detection_limit` to a duration that every film would keep, "
            "or give `time` in frames, with each film's own `frame_interval`."
        )
    about = (
        f"{key} has {len(events):,} comets, of which {(~events['started']).sum():,} are cut by the "
        f"start of a film and {(~events['finished']).sum():,} by its end."
    )
    reading.notes.append(("Tracks", about))


def _size(vectors: pd.DataFrame) -> pd.Series:
    return np.hypot(np.hypot(vectors["x"], vectors["y"]), vectors["z"])


def _distance_along(points: pd.DataFrame) -> pd.Series:
    """Measured along chords, since noise lengthens a path through every point."""
    tracks = points.groupby("trace")
    extent = _size(tracks[AXES].transform("max") - tracks[AXES].transform("min"))
    steps = tracks["x"].transform("size") - 1
    chords = np.clip(extent // _CHORD, 1, steps)
    chord = tracks.cumcount() * chords // steps
    is_knot = chord.ne(chord.groupby(points["trace"]).shift())
    # Each point is measured from the last knot before it.
    knots = points[AXES].where(is_knot).ffill().groupby(points["trace"]).shift()
    beyond = _size(points[AXES] - knots).fillna(0)
    return beyond.where(is_knot, 0).groupby(points["trace"]).cumsum() + beyond.where(~is_knot, 0)


def _at_film_end(events: pd.DataFrame, time: str, extreme: str) -> pd.Series:
    """Whether a comet is at its film's first or last frame.

    Some comet is the last in any film, so that alone shows nothing. The frame must be shared by
    another comet, or be the last of all the films.
    """
    times, films = events[time], [events[name] for name in FILM]
    outermost = times == times.groupby(films).transform(extreme)
    shared = outermost.groupby(films).transform("sum") > 1
    return outermost & (shared | (times == times.agg(extreme)))
