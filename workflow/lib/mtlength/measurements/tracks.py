"""From the points of tracks to events, and from those to samples of speeds and durations."""

import numpy as np
import pandas as pd

from mtlength.errors import InputError
from mtlength.measurements import phases
from mtlength.measurements.reading.numerals import is_missing
from mtlength.measurements.reading.tidy import Rows
from mtlength.measurements.samples import Reading, Sample, frame_interval_of
from mtlength.measurements.sources import Tracks
from mtlength.measurements.units import amount_of

_FILM = ["file", "condition", "cell"]
_TRACK = [*_FILM, "track"]
_FEWEST_FRAMES = 4
_CHORD = 1.0  # µm: long beside the noise in a position, and short beside a microtubule's bends


def read_tracks(key: str, table: Tracks, reading: Reading) -> None:
    rows = Rows(key, table)
    points = _points(rows, table)
    if table.kind == "comets":
        events, points = _comets(rows, table, points, reading)
    else:
        events, points = _traces(rows, table, points, reading)
    reading.usage += rows.usage(table.kind, "x", {})
    with np.errstate(divide="ignore"):
        speeds = events["distance"].abs() / events["duration"]
    reading.events.append(events.assign(kind=table.kind, speed=speeds.replace(np.inf, np.nan)))
    reading.points.append(points.assign(kind=table.kind))


def _points(rows: Rows, table: Tracks) -> pd.DataFrame:
    """In µm and minutes, with a number for each track as `trace`, and in the files' order."""
    frame = rows.frame
    loose = [name for name in frame["track"].unique() if not name or is_missing(name)]
    rows.skip("x", frame["track"].isin(loose), "in no track")
    for name in ("time", "y") if table.y else ("time",):
        rows.skip("x", frame[name].isna(), f"with no {name}")
    times = frame["time"].where(frame["x"].notna()).groupby([frame[name] for name in _TRACK])
    rows.skip("x", ~(times.transform("max") > times.transform("min")), "in a track of one frame")
    rows.usage(table.kind, "x", {})  # refuses a table with nothing left

    scaled = {"time": rows.scaled("time"), "x": rows.scaled("x")}
    points = frame[_TRACK].assign(**scaled, y=rows.scaled("y") if table.y else 0.0).dropna()
    return points.assign(trace=points.groupby(_TRACK, sort=False).ngroup())


def _in_order(rows: Rows, points: pd.DataFrame, are_corners: bool) -> pd.DataFrame:
    """Trackers list points in any order. Corners may share a time, so theirs must be the file's."""
    points = points.sort_values("trace" if are_corners else ["trace", "time"], kind="stable")
    steps = points.groupby("trace")["time"].diff()
    for index in points.index[steps < 0 if are_corners else steps == 0][:1]:
        problem = "goes back in time" if are_corners else "has two points at this time"
        raise rows.error(
            index,
            "time",
            f"track {points['track'][index]!r} {problem}. If track numbers start again in each "
            "cell or film, give `cell`. Otherwise correct the row, or remove tracks that split.",
        )
    return points


def _comets(
    rows: Rows, table: Tracks, points: pd.DataFrame, reading: Reading
) -> tuple[pd.DataFrame, pd.DataFrame]:
    points = _in_order(rows, points, are_corners=False)
    points["position"] = _distance_along(points)
    events = points.groupby("trace").agg(
        **{name: (name, "first") for name in _TRACK},
        start=("time", "first"),
        stop=("time", "last"),
        distance=("position", "last"),
    )
    events = events.assign(phase="growth", start_position=0.0)
    events["duration"] = events["stop"] - events["start"]
    events["started"] = ~_at_film_end(events, "start", "min") | table.traced_from_start
    events["finished"] = ~_at_film_end(events, "stop", "max")

    scale = table.scale(table.time)
    limit = None if table.detection_limit is None else table.detection_limit * scale
    if limit:
        short = events.index[events["duration"] < limit * (1 - 1e-6)]
        unwanted = points["trace"].isin(short).reindex(rows.frame.index, fill_value=False)
        rows.skip("x", unwanted, "in a track under the detection limit")
        events, points = events.drop(short), points[~unwanted[points.index]]

    ends = points.groupby("trace")[["x", "y"]]
    direct = np.hypot(*(ends.last() - ends.first()).to_numpy().T)
    if (turning := np.mean(direct < 0.6 * events["distance"])) > 0.2:
        warning = (
            f"In {rows.key}, {turning:.0%} of the comets turn back, yet all their movement counts "
            "as growth. If these ends also shrink, use `kind: plus_ends`."
        )
        reading.findings.append(("Warning", warning))

    step = amount_of(table.frame_interval) if table.frame_interval else 0
    step = step or points.groupby("trace")["time"].diff().median()
    speeds = events.assign(amount=events["distance"], weight=events["duration"])
    reading.samples += [
        Sample("growth_speed_plus", rows.key, speeds),
        Sample(
            "growth_duration_plus",
            rows.key,
            events.assign(value=events["duration"]),
            limit=limit,
            frame_interval=frame_interval_of(events["duration"], step, is_limited=True),
            limit_key=f"{rows.key}.detection_limit",
            unit=table.time.unit,
            scale=scale,
        ),
    ]
    reading.findings.append(
        (
            "Tracks",
            f"{rows.key} has {len(events):,} comets, of which {(~events['started']).sum():,} are "
            f"cut by the start of a film and {(~events['finished']).sum():,} by its end.",
        )
    )
    return events, points


def _distance_along(points: pd.DataFrame) -> pd.Series:
    """Measured along chords, since noise lengthens a path through every point."""
    tracks = points.groupby("trace")
    extent = np.hypot(*(tracks[x].transform("max") - tracks[x].transform("min") for x in "xy"))
    steps = tracks["x"].transform("size") - 1
    chords = np.clip(extent // _CHORD, 1, steps)
    chord = tracks.cumcount() * chords // steps
    is_knot = chord.ne(chord.groupby(points["trace"]).shift())
    # Each point is measured from the last knot before it.
    knots = points[["x", "y"]].where(is_knot).ffill().groupby(points["trace"]).shift()
    beyond = np.hypot(points["x"] - knots["x"], points["y"] - knots["y"]).fillna(0)
    return beyond.where(is_knot, 0).groupby(points["trace"]).cumsum() + beyond.where(~is_knot, 0)


def _at_film_end(events: pd.DataFrame, time: str, extreme: str) -> pd.Series:
    """Whether a comet is at its film's first or last frame.

    Some comet is the last in any film, so that alone shows nothing. The frame must be shared by
    another comet, or be the last of all the films.
    """
    times, films = events[time], [events[name] for name in _FILM]
    outermost = times == times.groupby(films).transform(extreme)
    shared = outermost.groupby(films).transform("sum") > 1
    return outermost & (shared | (times == times.agg(extreme)))


def _traces(
    rows: Rows, table: Tracks, points: pd.DataFrame, reading: Reading
) -> tuple[pd.DataFrame, pd.DataFrame]:
    frame_interval = _frame_interval(rows.key, table, points)
    points = _in_order(rows, points, are_corners=not frame_interval)
    points["position"] = _along_axis(rows.key, table, points) if table.y else points["x"]
    if table.kind == "lengths":
        rows.refuse("x", points["x"] < -0.5, "is no length; for positions, use `kind: plus_ends`")
    events, signs, method = phases.divide(rows.key, table, points, frame_interval)
    points["position"] *= points["trace"].map(signs)

    traces = events["trace"]
    events = events.join(points.groupby("trace")[_TRACK].first(), on="trace")
    events["started"] = traces.eq(traces.shift()) | table.traced_from_start
    events["finished"] = traces.eq(traces.shift(-1))
    reading.samples += _two_state_samples(rows.key, table, events)
    shrinking = events["duration"][events["phase"] == "shrinkage"]
    if shrinking.median() < _FEWEST_FRAMES * frame_interval:
        warning = (
            f"In {rows.key}, most shrinkages last under {_FEWEST_FRAMES} frames. Their speed is "
            "then too low, and short ones are missed. Film faster, or if figure 20 shows that "
            "they are noise, set `least_shrinkage`."
        )
        reading.findings.append(("Warning", warning))
    counts = events["phase"].value_counts()
    reading.findings.append(
        (
            "Tracks",
            f"{rows.key} has {len(signs):,} tracks, with {counts.get('growth', 0):,} stretches of "
            f"growth, {counts.get('pause', 0):,} pauses and {counts.get('shrinkage', 0):,} of "
            f"shrinkage. The rows were taken as {method}. Figure 20 shows the division."
            + " All change in length is put down to the plus end."
            * (table.kind == "lengths"),
        )
    )
    return events, points


def _frame_interval(key: str, table: Tracks, points: pd.DataFrame) -> float:
    """0 if the rows are corners."""
    steps = points.sort_values("time").groupby("trace")["time"].diff()
    steps = steps[steps > 0]
    kind = table.points
    if kind is None:
        spread = steps.quantile(0.9) / steps.quantile(0.1)
        is_long = points.groupby("trace").size().median() >= 8
        if spread < 2.2 and is_long:
            kind = "frames"
        elif spread > 4 or (len(steps) < 20 and not is_long):
            kind = "corners"
        else:
            raise InputError(
                f"{key}: it is not clear what the rows are. Add `points: corners` if each is a "
                "turn of a traced line, or `points: frames` if each is a noisy position in a frame."
            )
    return float(steps.median()) if kind == "frames" else 0.0


def _along_axis(key: str, table: Tracks, points: pd.DataFrame) -> pd.Series:
    """The position along each track's own straight line, which points toward higher x."""
    x, y = (points[name] - points.groupby("trace")[name].transform("mean") for name in "xy")
    cross, excess = (
        each.groupby(points["trace"]).transform("sum") for each in (x * y, x**2 - y**2)
    )
    angle = np.arctan2(2 * cross, excess) / 2
    if table.growth_direction is None and (excess < 0).any():
        raise InputError(
            f"{key}: some tracks run more along y than x, so it is not clear which way is growth. "
            "Set `growth_direction` to slower, or to rising or falling if x does that in all."
        )
    return x * np.cos(angle) + y * np.sin(angle)


def _two_state_samples(key: str, table: Tracks, events: pd.DataFrame) -> list[Sample]:
    """The model has no pause, so its growth phase is all the time between two shrinkages."""
    is_pause = events["phase"] == "pause"
    events = events.assign(shrinks=events["phase"] == "shrinkage")
    # Waiting at length zero is no part of any microtubule's growth.
    events["duration"] = events["duration"].mask(is_pause & events["at_zero"], 0)
    events["paused"] = events["duration"].where(is_pause, 0)
    events["grown"] = events["distance"].mask(is_pause, 0)
    joined = events.groupby(phases.runs(events["trace"], events["shrinks"])).agg(
        dict.fromkeys(("condition", "cell", "shrinks", "started"), "first")
        | dict.fromkeys(("duration", "distance", "paused", "grown"), "sum")
        | dict.fromkeys(("finished", "at_zero"), "last")
    )
    growth = joined[~joined["shrinks"] & (joined["duration"] > 0)]
    shrinkage = joined[joined["shrinks"]]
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
