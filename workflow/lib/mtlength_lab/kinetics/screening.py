"""What a table of tracks may hold besides moving ends: lost frames, empty seeds and still ends."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from mtlength.text import listed
from mtlength_lab.kinetics.directions import usual_speed
from mtlength_lab.kinetics.films import first_look
from mtlength_lab.kinetics.phases import PAUSE_SHARE, runs
from mtlength_lab.kinetics.track_points import AXES, TRACK
from mtlength_lab.reading.numerals import is_missing
from mtlength_lab.reading.tidy import Rows

_LOST, _EMPTY = "at 0, which no end could have reached", "in a track that is nearly always 0"
_ALONE = "in a track of one frame"
_MOSTLY_ZERO = 0.75
_FEWEST_IN_A_ROW = 5  # frames above zero, for a microtubule rather than a false detection
_FASTEST = 3  # times the usual speed
_BEYOND_NOISE = 4
_DRIFT = 0.05  # of the usual growth speed
_MOST_NAMES = 10


def without_false_zeros(rows: Rows, points: pd.DataFrame) -> pd.DataFrame:
    """Trackers write 0 where they find nothing. `points` are frames, in order."""
    is_zero, traces = (points[AXES] == 0).all(axis="columns"), points["trace"]
    if not is_zero.any():
        return points
    run = runs(traces, is_zero)
    longest = (~is_zero).groupby(run).transform("sum").groupby(traces).transform("max")
    is_mostly_zero = is_zero.groupby(traces).transform("mean") >= _MOSTLY_ZERO
    is_empty = is_mostly_zero & (longest < _FEWEST_IN_A_ROW)
    is_lost = pd.Series(False, points.index)
    for _, own in points[~is_empty].groupby("condition"):
        is_lost[own.index] = _is_out_of_reach(own, is_zero[own.index])
    is_lost = is_zero & is_lost.groupby(run).transform("any")
    is_alone = (~is_lost).groupby(traces).transform("sum") < 2
    for reason, unwanted in ((_EMPTY, is_empty), (_LOST, is_lost), (_ALONE, is_alone)):
        rows.skip("x", unwanted, reason)
    rows.require_some("x")
    return points[~(is_empty | is_lost | is_alone)].copy()


def _is_out_of_reach(points: pd.DataFrame, is_zero: pd.Series) -> pd.Series:
    """Marks both ends of each step that is too large for the points that are not zero."""
    outward = np.sign(points["x"]) * np.linalg.norm(points[AXES], axis=1)
    points = points.assign(position=outward, whole=points["trace"], frame=0.0)
    seen = points[~is_zero]
    noise = first_look.rough_noise(seen)
    stretches = first_look.rough_stretches(seen.assign(noise=noise))
    # A fall that is always over within a frame has no speed to go by.
    up, down = (usual_speed(stretches, sign) or math.inf for sign in (1, -1))
    steps = points.groupby("trace")[["time", "position"]].diff()
    slack = _BEYOND_NOISE * noise.median()
    if seen["position"].abs().min() > up * steps["time"].median() + slack:
        return is_zero  # no end is ever seen near zero, so it stands for too short to see
    reach = _FASTEST * np.where(steps["position"] > 0, up, down) * steps["time"]
    is_leap = steps["position"].abs() > reach + slack
    return is_leap | is_leap.shift(-1, fill_value=False)


def _still(stretches: pd.DataFrame) -> pd.Index:
    """Those that show no movement, although they last long enough to show it."""
    unseen = first_look.CLEAR_TURN * stretches["noise"]
    growth = usual_speed(stretches, 1) * stretches["duration"]
    least = np.maximum(unseen, _DRIFT * growth).where(unseen > 0, PAUSE_SHARE * growth)
    is_flat = stretches["distance"].abs() < least
    is_still = is_flat.groupby(stretches["whole"]).all()
    is_still &= (growth > _BEYOND_NOISE * unseen).groupby(stretches["whole"]).any()
    return is_still.index[is_still & ~is_still.all()]


def could_be_pauses(tracks: pd.DataFrame, events: pd.DataFrame) -> bool:
    """Whether pauses like those in `events` could fill all the tracks that are still."""
    pauses, count = events["duration"][events["phase"] == "pause"], tracks["is_still"].sum()
    if not pauses.sum():
        return False
    usual = 2 * pauses.mean()  # since moves too small to see join one pause to the next
    chances = pauses.sum() / events["duration"].sum() * np.exp(-tracks["span"] / usual)
    return bool(pdtrc(count - 1, chances.sum()) > 0.01)


def track_names(tracks: pd.DataFrame) -> pd.Series:
    """Of rows that are a track each, with the cell and file where those are needed."""
    names = tracks["track"].astype(str)
    if tracks["cell"].any():
        names += " (cell " + tracks["cell"] + ")"
    if names.duplicated().any():
        names += " in " + tracks["file"].map(lambda file: Path(file).name)
    return names


def tracks_of(points: pd.DataFrame, stretches: pd.DataFrame, is_length: bool) -> pd.DataFrame:
    """A row for each."""
    by_track = points.groupby("whole")
    tracks = by_track[TRACK].first().assign(span=by_track["time"].max() - by_track["time"].min())
    is_low = by_track["position"].median() <= 3 * by_track["noise"].first()
    return tracks.assign(
        is_still=tracks.index.isin(_still(stretches)),
        is_at_zero=is_low & is_length,
    )


def skipped_tracks(rows: Rows) -> pd.DataFrame:
    """Those of which no point is used, with all the reasons."""
    unused = rows.frame[rows.frame.groupby(TRACK)["x"].transform("count") == 0]
    unused = unused.drop_duplicates([*TRACK, "x skipped"])
    tracks = (
        unused.groupby(TRACK, sort=False)["x skipped"].agg("; ".join).reset_index(name="reasons")
    )
    return tracks.loc[[bool(name) and not is_missing(name) for name in tracks["track"]]]


def about_zeros(rows: Rows) -> Iterator[str]:
    for condition, own in rows.frame.groupby("condition", sort=False):
        name = f"{rows.key} ({condition})" if condition else rows.key
        if lost := (own["x skipped"] == _LOST).sum():
            yield (
                f"In {name}, {lost:,} points are at 0, which no end could have reached in the "
                "time. They are taken as frames in which the end was not found."
            )
        if empty := track_names(own[own["x skipped"] == _EMPTY].drop_duplicates(TRACK)).tolist():
            yield _as_empty(name, empty)


def _as_empty(name: str, tracks: list[str]) -> str:
    return (
        f"In {name}, {len(tracks):,} track(s) are nearly always 0, so they are left out as empty: "
        f"{listed(tracks, _MOST_NAMES)}."
    )


def about_still_tracks(name: str, end: str, tracks: pd.DataFrame) -> Iterator[str]:
    names, still = track_names(tracks), tracks["is_still"]
    if empty := names[still & tracks["is_at_zero"]].tolist():
        yield _as_empty(name, empty)
    if stable := names[still & ~tracks["is_at_zero"]].tolist():
        yield (
            f"In {name}, {len(stable):,} track(s) hardly move, and count as stable: "
            f"{listed(stable, _MOST_NAMES)}. Their share is stable_fraction_{end}. The speeds and "
            "rates describe only the others, and the model has no stable microtubules."
        )
