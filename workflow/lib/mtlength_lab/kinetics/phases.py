"""Traces of an end or a length, divided into growth, pause and shrinkage."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mtlength.errors import InputError
from mtlength_lab.kinetics import change_points
from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.reading.units import amount_of

PAUSE_SHARE = 0.2  # of the usual growth speed, below which an end is paused
_CLEARLY_FASTER = 2
_CLEAR_FALL = 0.5  # µm, which is seldom anything but shrinkage
# A tip with speed v and diffusion coefficient D falls back n times D/v with a chance of e⁻ⁿ.
_SETBACKS = 8
_LAG = 5  # frames


class Division(NamedTuple):
    events: pd.DataFrame  # with phase, start, duration, start_position, distance and at_zero
    signs: pd.Series  # by track: 1 where growth raises the position, and −1 where it lowers it
    method: str


def divide(key: str, table: TracksTable, points: pd.DataFrame) -> Division:
    """`points` are in order, each with its `time` and `position`.

    `whole` numbers the tracks, and `trace` their unbroken parts. `frame` is 0 for corners.
    """
    steps = _steps(points)
    signs = _signs(key, table, steps)
    steps[["start_position", "distance"]] = steps[["start_position", "distance"]].mul(
        steps["whole"].map(signs), axis="index"
    )
    growth, shrinkage = (_usual_speed(steps, sign) for sign in (1, -1))
    slow = amount_of(table.pause_speed) if table.pause_speed else PAUSE_SHARE * growth
    setback = _wandering(points, steps, slow) / growth if growth else 0
    # Each phase must stand out from the noise, and from a growing tip's own wandering.
    least = 2 * steps["noise"] + min(_SETBACKS * setback, 2 * _CLEAR_FALL)
    if table.least_shrinkage:
        least[:] = amount_of(table.least_shrinkage)
    shortest = (5 * steps["noise"] + 2 * _SETBACKS * setback) / max(growth, 1e-9)
    shortest = shortest.clip(lower=2.5 * steps["frame"])
    heights = points.assign(position=points["position"] * points["whole"].map(signs))
    steps["is_seen"] = _is_seen_to_fall(heights, steps, slow, growth)
    steps["phase"] = _phases(steps, slow, shrinkage, least, shortest)

    firsts = dict.fromkeys(
        ("whole", "trace", "frame", "phase", "start", "start_position", "noise"), "first"
    )
    events = steps.groupby(runs(steps["trace"], steps["phase"])).agg(
        firsts | {"duration": "sum", "distance": "sum"}
    )
    # A length cannot be followed to exactly zero: there is noise, and it turns between frames.
    reach = 3 * events.pop("noise") + shrinkage * events["frame"] + 1e-6
    events["at_zero"] = events["start_position"] + events["distance"] <= reach
    events["at_zero"] &= table.kind == "lengths"

    method = "the corners of traces"
    if steps["frame"].any():
        intervals = dict.fromkeys(f"{60 * each:.2g}" for each in steps["frame"].agg(["min", "max"]))
        method = f"a point every {' to '.join(intervals)} s, "
        method += f"with {1000 * steps['noise'].median():.0f} nm of noise"
    method += f". An end slower than {slow:.2g} µm/min is paused"
    if least.any():
        method += f", and a fall of under {least.median():.2g} µm is no shrinkage"
    if steps["frame"].any() and growth:
        method += f". A pause of under {60 * shortest.median():.0f} s is not seen"
    return Division(events.reset_index(drop=True), signs, method)


def runs(trace: pd.Series, state: pd.Series) -> pd.Series:
    """A number for each run of rows with the same state in the same trace."""
    return (trace.ne(trace.shift()) | state.ne(state.shift())).cumsum()


def _run_total(steps: pd.DataFrame, values: pd.Series, state: pd.Series) -> pd.Series:
    return values.groupby(runs(steps["trace"], state)).transform("sum")


def _is_seen_to_fall(
    points: pd.DataFrame, steps: pd.DataFrame, slow: float, growth: float
) -> pd.Series:
    """The lines on either side of a brief pause have a fall between them, but the points do not."""
    falling = steps["distance"] < -slow * steps["duration"]
    start = steps["start"].groupby(runs(steps["trace"], falling)).transform("first")
    stop = start + _run_total(steps, steps["duration"], falling)
    # One clock through all the traces, to find the two points around each moment.
    span = 2 * np.ptp(points["time"]) + 1
    clock = (points["time"] + span * points["trace"]).to_numpy()

    def around(moments: pd.Series) -> np.ndarray:
        after = np.searchsorted(clock, moments + span * steps["trace"] + 1e-6 * steps["frame"])
        nearby = np.clip([after - 2, after - 1, after], 0, len(clock) - 1)
        is_own = points["trace"].to_numpy()[nearby] == steps["trace"].to_numpy()
        return np.where(is_own, points["position"].to_numpy()[nearby], np.nan)

    seen = np.fmax.reduce(around(start)) - np.fmin.reduce(around(stop))
    is_too_deep = -_run_total(steps, steps["distance"], falling) > _LAG * growth * steps["frame"]
    return is_too_deep | (seen > 4.5 * steps["noise"])


def _phases(
    steps: pd.DataFrame,
    slow: float,
    shrink_speed: float,
    least_fall: pd.Series,
    shortest_pause: pd.Series,
) -> np.ndarray:
    distance, duration, noise = steps["distance"], steps["duration"], steps["noise"]
    # A slight, slow fall is no part of a shrinkage that it happens to adjoin.
    is_marked = -distance >= np.minimum(least_fall, PAUSE_SHARE * shrink_speed * duration)
    falling = (distance < -slow * duration) & is_marked & steps["is_seen"]
    shrinking = falling & (-_run_total(steps, distance, falling) >= least_fall)
    is_slight = _run_total(steps, distance + shrink_speed * duration, shrinking) < 3 * noise
    shrinking |= is_slight & shrinking.groupby(steps["trace"]).transform("any")

    rising = ~shrinking & (distance > slow * duration)
    paused = ~shrinking & ~(rising & (_run_total(steps, distance, rising) >= 3 * noise))
    paused &= _run_total(steps, duration, paused) > shortest_pause
    return np.select([shrinking, paused], ["shrinkage", "pause"], "growth")


def _steps(points: pd.DataFrame) -> pd.DataFrame:
    """One straight stretch a row."""
    traces = {
        trace: (rows["time"].to_numpy(), rows["position"].to_numpy())
        for trace, rows in points.groupby("trace")
    }
    noises = dict.fromkeys(traces, 0.0)
    if points["frame"].any():
        departures = {trace: change_points.departures(*path) for trace, path in traces.items()}
        # Positions in whole pixels make a staircase, whose steps are no events.
        rounding = np.diff(np.unique(points["x"])).min(initial=np.inf) / 2
        least = max(change_points.LEAST_NOISE, rounding if rounding < 1 else 0)
        pooled = change_points.noise_in(np.concatenate(list(departures.values())), least)
        for trace, path in traces.items():
            own = change_points.noise_in(departures[trace], least) if len(path[0]) >= 30 else 0
            noises[trace] = max(own, pooled)
            traces[trace] = change_points.corners_of(*path, noises[trace])
    blocks = [
        np.column_stack(
            np.broadcast_arrays(trace, noises[trace], t[:-1], x[:-1], np.diff(t), np.diff(x))
        )
        for trace, (t, x) in traces.items()
    ]
    names = ["trace", "noise", "start", "start_position", "duration", "distance"]
    steps = pd.DataFrame(np.concatenate(blocks), columns=names).astype({"trace": int})
    steps = steps.join(points.groupby("trace")[["whole", "frame"]].first(), on="trace")
    # A corner that was clicked twice.
    return steps[(steps["duration"] > 0) | (steps["distance"] != 0)].reset_index(drop=True)


def _wandering(points: pd.DataFrame, steps: pd.DataFrame, slow: float) -> float:
    """A growing tip's diffusion coefficient. Unlike noise, its effect rises with the time lag."""
    if not steps["frame"].any():
        return 0.0
    falling = steps["distance"] < -slow * steps["duration"]
    shrinking = falling & (_run_total(steps, steps["distance"], falling) < -_CLEAR_FALL)
    states = steps[["trace", "start"]].assign(shrinking=shrinking).sort_values("start")
    marked = pd.merge_asof(
        points.sort_values("time"), states, left_on="time", right_on="start", by="trace"
    ).sort_values(["trace", "time"])
    growing = marked[~marked["shrinking"]].groupby(runs(marked["trace"], marked["shrinking"]))
    lagged = [
        change_points.departures(*rows[["time", "position"]].to_numpy()[1::_LAG].T)
        for _, rows in growing
    ]
    noise = float(steps["noise"].median())
    scatter = change_points.noise_in(np.concatenate([[], *lagged]), noise)
    return 1.5 * (scatter**2 - noise**2) / ((_LAG - 1) * points["frame"].mean())


def _usual_speed(steps: pd.DataFrame, sign: int) -> float:
    """The median by distance, which pauses hardly touch. 0 if nothing moves that way."""
    distances, durations = sign * steps["distance"].to_numpy(), steps["duration"].to_numpy()
    clear = distances > 4 * steps["noise"].to_numpy()
    if not clear.any():
        return 0.0
    speeds = distances[clear] / np.maximum(durations[clear], 1e-4)  # some corners share a frame
    return float(np.quantile(speeds, 0.5, weights=distances[clear], method="inverted_cdf"))


def _signs(key: str, table: TracksTable, steps: pd.DataFrame) -> pd.Series:
    direction = table.growth_direction or ("falling" if table.kind == "minus_ends" else "rising")
    signs = pd.Series(-1 if direction == "falling" else 1, steps["whole"].unique())
    if table.kind == "lengths" or table.growth_direction in ("rising", "falling"):
        return signs

    speeds = pd.DataFrame(
        [[_usual_speed(rows, sign) for sign in (1, -1)] for _, rows in steps.groupby("whole")],
        signs.index,
        ["rising", "falling"],
    )
    # A drift during a pause is slow, but covers little ground.
    ground = steps["distance"].clip(lower=0), -steps["distance"].clip(upper=0)
    up, down = (each.groupby(steps["whole"]).sum() for each in ground)
    turns = (speeds > 0).all(axis="columns") & (np.minimum(up, down) > 0.1 * np.maximum(up, down))
    slower, faster = speeds[turns].min(axis="columns"), speeds[turns].max(axis="columns")
    if direction == "slower":
        if not (faster / slower).median() > 1.3:
            raise InputError(
                f"{key}.growth_direction is slower, but these tracks do not show two clearly "
                "different speeds. Give x so that growth is rising, or falling, in all of them. "
                "Tracks that only grow are `kind: comets`."
            )
        # A track that goes one way only is growing if it is nearer to the others' growth.
        is_slow = (
            speeds["rising"].where(up > down, speeds["falling"]) ** 2
            < slower.median() * faster.median()
        )
        rises = (speeds["rising"] < speeds["falling"]).where(turns, (up > down) == is_slow)
        return rises.map({True: 1, False: -1})

    remedy = (
        "Set `growth_direction` to rising or falling, or to slower if the microtubules point both "
        "ways. Tracks that only grow are `kind: comets`."
    )
    if not turns.any() and ((up > down) != (direction == "rising")).any():
        raise InputError(
            f"{key}: no track both grows and shrinks, to show which is which. {remedy}"
        )
    reversed_ = (speeds[direction][turns] > _CLEARLY_FASTER * slower).sum()
    if reversed_ > 0.15 * turns.sum():
        raise InputError(
            f"{key}: if x is {direction} during growth, {reversed_} of {turns.sum()} tracks grow "
            f"far faster than they shrink. {remedy}"
        )
    return signs
