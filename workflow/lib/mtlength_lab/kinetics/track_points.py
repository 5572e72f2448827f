"""The points of tracks, in µm and minutes."""

import pandas as pd

from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.reading.numerals import is_missing
from mtlength_lab.reading.tidy import Rows

FILM = ["file", "condition", "cell"]
TRACK = [*FILM, "track"]


def points_in(rows: Rows, table: TracksTable) -> pd.DataFrame:
    """With a number for each track as `trace`, and in the files' order."""
    frame = rows.frame
    loose = [name for name in frame["track"].unique() if not name or is_missing(name)]
    rows.skip("x", frame["track"].isin(loose), "in no track")
    for name in ("time", "y") if table.y else ("time",):
        rows.skip("x", frame[name].isna(), f"with no {name}")
    times = frame["time"].where(frame["x"].notna()).groupby([frame[name] for name in TRACK])
    rows.skip("x", ~(times.transform("max") > times.transform("min")), "in a track of one frame")
    rows.require_some("x")

    scaled = {"time": rows.scaled("time"), "x": rows.scaled("x")}
    points = frame[TRACK].assign(**scaled, y=rows.scaled("y") if table.y else 0.0).dropna()
    return points.assign(trace=points.groupby(TRACK, sort=False).ngroup())


def in_order(rows: Rows, points: pd.DataFrame, are_corners: bool) -> pd.DataFrame:
    """Trackers list points in any order. Corners may share a time, so theirs must be the file's."""
    points = points.sort_values("trace" if are_corners else ["trace", "time"], kind="stable")
    steps = points.groupby("trace")["time"].diff()
    for index in points.index[steps < 0 if are_corners else steps == 0][:1]:
        problem = "goes back in time" if are_corners else "has two points at this time"
        raise rows.error(
            index,
            "time",
            f"track {points['track'][index]!r} {problem}. If track numbers start again in each "
            "cell or film, give `cell`. Otherwise check that this is the column of times, and "
            "correct the row or remove tracks that split.",
        )
    return points
