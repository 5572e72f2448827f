"""Tracks of an end or a length, which are followed through growth and shrinkage."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from mtlength.errors import InputError
from mtlength_lab.kinetics import phases, screening
from mtlength_lab.kinetics.directions import growth_signs
from mtlength_lab.kinetics.films import first_look
from mtlength_lab.kinetics.track_points import AXES, FILM, TRACK, in_order
from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.reading.tidy import Rows
from mtlength_lab.samples.pooling import joined
from mtlength_lab.samples.sample import FromFrames, Reading, Sample

if TYPE_CHECKING:
    from mtlength_lab.kinetics.films.film import Film

STABLE = "stable_fraction"
_STILL = "in a track that hardly moves"
_ENOUGH_POINTS = 2500  # to show how long pauses last
_EXACT_TIMES = {"limit": 0.0, "step": 0.0, "scale": 1.0}
_LONGEST_STEP = 5.5  # frames; anything may have happened in a longer gap


class Traces(NamedTuple):
    """One table's tracks of one condition, turned so that they rise with growth.

    `whole` numbers the tracks, and `trace` their unbroken parts. Corners have 0 as their `frame`
    and `noise`.
    """

    condition: str
    table: TracksTable
    origin: Rows
    points: pd.DataFrame


def traces_in(rows: Rows, table: TracksTable, points: pd.DataFrame) -> Iterator[Traces]:
    are_corners = _are_corners(rows.key, table, points)
    points = in_order(rows, points, are_corners)
    if not are_corners:
        points = screening.without_false_zeros(rows, points)
    points["position"] = _along_axis(rows.key, table, points) if table.y else points["x"]
    if table.kind == "lengths":
        rows.refuse("x", points["x"] < -0.5, "is no length; for positions, use `kind: plus_ends`")
    points = points.assign(whole=points["trace"], frame=0.0, noise=0.0)
    if not are_corners:
        points = _split_at_gaps(rows, points)
    rows.method |= {
        "points": are_corners,
        "traced_from_start": bool(table.traced_from_start),
        "pause_speed": table.pause_speed,
        "least_shrinkage": table.least_shrinkage,
    }
    for condition, own in points.groupby("condition", sort=False):
        if not are_corners:
            own = own.assign(noise=first_look.rough_noise(own))
        signs = growth_signs(rows.key, table, _stretches(own))
        own = own.assign(position=own["position"] * own["whole"].map(signs))
        yield Traces(condition, table, rows, own)


def _stretches(points: pd.DataFrame) -> pd.DataFrame:
    has_frames = points["frame"].any()
    return first_look.rough_stretches(points) if has_frames else phases.straight_stretches(points)


def _together(pool: list[Traces]) -> pd.DataFrame:
    """The points, with the tracks of each table numbered on from the last's."""
    parts, first = [], 0
    for *_, own in pool:
        parts.append(own.assign(whole=own["whole"] + first, trace=own["trace"] + first))
        first = parts[-1][["whole", "trace"]].max(axis=None) + 1
    return joined(parts, [each.origin for each in pool])


def _divided(
    table: TracksTable, points: pd.DataFrame, reading: Reading
) -> tuple[pd.DataFrame, str, "Film | None"]:
    """The events, how they were found in words, and the film if there is one."""
    if not (points["frame"].any() and reading.fits_films):
        return *phases.divide(table, _stretches(points)), None
    from mtlength_lab.kinetics.films.film import Film  # numba is slow to import

    film = Film(table, points, reading.edge)
    return film.events, _film_in_words(points, film.noise), film


def _without_stable_tracks(
    table: TracksTable, points: pd.DataFrame, tracks: pd.DataFrame, reading: Reading
) -> pd.DataFrame:
    """Those that are still, unless some of the others show pauses that could last as long."""
    if not tracks["is_still"].any():
        return points
    moving = points[~points["whole"].map(tracks["is_still"])]
    if points["frame"].any():
        moving = moving.assign(noise=first_look.rough_noise(moving))
    some = moving[moving["whole"].isin(moving["whole"].head(_ENOUGH_POINTS))]
    is_paused = screening.could_be_pauses(tracks, _divided(table, some, reading)[0])
    return points if is_paused else moving


def add_traces(pool: list[Traces], reading: Reading) -> None:
    """The events, samples and notes of one condition's pooled tables."""
    condition, table, origin, _ = pool[0]
    key = origin.key if len(pool) == 1 else origin.section
    name, points = f"{key} ({condition})" if condition else key, _together(pool)
    tracks = screening.tracks_of(points, _stretches(points), table.kind == "lengths")
    moving = _without_stable_tracks(table, points, tracks, reading)
    tracks["is_still"] = ~tracks.index.isin(moving["whole"])
    events, method, film = _divided(table, moving, reading)
    events = events.join(points.groupby("trace")[TRACK].first(), on="trace")
    traces, is_first = events["trace"], events["whole"].ne(events["whole"].shift())
    events["started"] = traces.eq(traces.shift()) | (is_first & bool(table.traced_from_start))
    events["finished"] = traces.eq(traces.shift(-1))
    events["is_odd"] = events["whole"].isin(film.odd_tracks if film else [])
    end = "minus" if table.kind == "minus_ends" else "plus"
    origins = tuple(each.origin for each in pool)
    for quantity, rows in _two_state_rows(table, events).items():
        fitted = None
        if points["frame"].any() and len(rows):
            fitted = film.fitted(quantity, end, rows) if film else FromFrames()
        reading.samples.append(Sample(f"{quantity}_{end}", key, rows, origins, from_frames=fitted))
    present = tracks[~(tracks["is_still"] & tracks["is_at_zero"])]
    rows = present[FILM].assign(value=present["is_still"].astype(float))
    # A film that cannot be fitted may hide more of them.
    fitted = film.fitted(STABLE, end, rows) if film and film.noise is None else None
    reading.samples.append(Sample(f"{STABLE}_{end}", key, rows, origins, from_frames=fitted))
    reading.warn(*screening.about_still_tracks(name, end, tracks))
    reading.notes.append(_note(name, table, events, method))
    reading.add_tracks(table.kind, events, points)
    reading.left_out.append(tracks[tracks["is_still"]].assign(kind=table.kind, reasons=_STILL))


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
    rows.skip("x", is_alone, "alone between gaps")
    return points[~is_alone].copy()


def _film_in_words(points: pd.DataFrame, noise: float | None) -> str:
    intervals = dict.fromkeys(f"{60 * each:.2g}" for each in points["frame"].agg(["min", "max"]))
    points_are = f"a point every {' to '.join(intervals)} s"
    if noise is None:
        return f"{points_are}. The fit cannot follow these ends, so do not rely on the stretches"
    return (
        f"{points_are}, with {1000 * noise:.0f} nm of noise. Those "
        "stretches are the most likely path, which lacks the briefest phases. The estimates come "
        "from the frames themselves, and allow for those"
    )


def _note(name: str, table: TracksTable, events: pd.DataFrame, method: str) -> tuple[str, str]:
    counts = events["phase"].value_counts()
    about = (
        f"{name} has {events['whole'].nunique():,} tracks, with {counts.get('growth', 0):,} "
        f"stretches of growth, {counts.get('pause', 0):,} pauses and "
        f"{counts.get('shrinkage', 0):,} of shrinkage. The rows were taken as {method}."
    )
    if table.kind == "lengths":
        about += " All change in length is put down to the plus end."
    if table.traced_from_start is None:
        about += (
            " Each track's first phase was taken to have begun earlier, which can hide ageing. If "
            "you traced from the start of that phase, add `traced_from_start: true`."
        )
    return "Tracks", f"{about} Snakemake's target `fit` draws the division as figure 20."


def _along_axis(key: str, table: TracksTable, points: pd.DataFrame) -> pd.Series:
    """The position along each track's own straight line, which points toward higher x."""
    traces = points["trace"].to_numpy()
    offsets = (points[AXES] - points.groupby("trace")[AXES].transform("mean")).to_numpy()
    scatter = np.zeros((traces.max() + 1, len(AXES), len(AXES)))
    np.add.at(scatter, traces, offsets[:, :, None] * offsets[:, None, :])
    lines = np.linalg.eigh(scatter).eigenvectors[:, :, -1]
    lines *= np.where(lines[:, :1] < 0, -1, 1)
    spreads = np.diagonal(scatter, axis1=1, axis2=2)
    if table.growth_direction is None and (spreads[:, 0] < spreads.max(axis=1)).any():
        raise InputError(
            f"{key}: some tracks run more along {'y or z' if table.z else 'y'} than x, so it is "
            "not clear which way is growth. Set `growth_direction` to slower, or to rising or "
            "falling if x does that in all. Tracks that only grow are `kind: comets`."
        )
    return pd.Series(np.sum(offsets * lines[traces], axis=1), points.index)


def _two_state_rows(table: TracksTable, events: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The model has no pause, so its growth phase is all the time between two shrinkages."""
    is_pause = events["phase"] == "pause"
    events = events.assign(shrinks=events["phase"] == "shrinkage")
    # Waiting at length zero is no part of any microtubule's growth.
    events["duration"] = events["duration"].mask(is_pause & events["at_zero"], 0)
    events["paused"] = events["duration"].where(is_pause, 0)
    events["grown"] = events["distance"].mask(is_pause, 0)
    spells = events.groupby(phases.runs(events["trace"], events["shrinks"])).agg(
        dict.fromkeys((*FILM, "shrinks", "started", "start_position"), "first")
        | dict.fromkeys(("duration", "distance", "paused", "grown"), "sum")
        | dict.fromkeys(("finished", "at_zero"), "last")
    )
    growth = spells[~spells["shrinks"] & (spells["duration"] > 0)]
    shrinkage = spells[spells["shrinks"]]
    if table.kind == "lengths":
        speeds = growth["distance"] / growth["duration"]
        growth = growth.assign(start_length=growth["start_position"], speed=speeds)
    rescued = shrinkage["finished"] & ~shrinkage["at_zero"]
    growing, shrinking = growth["duration"], shrinkage["duration"]
    samples = {
        "growth_speed": growth.assign(amount=growth["distance"], weight=growing),
        "growth_duration": growth.assign(value=growing, **_EXACT_TIMES),
        "shrink_speed": shrinkage.assign(amount=-shrinkage["distance"], weight=shrinking),
        "rescue_rate": shrinkage.assign(value=shrinking, finished=rescued, **_EXACT_TIMES),
        "paused_fraction": spells.assign(amount=spells["paused"], weight=spells["duration"]),
    }
    if growth["paused"].any():
        moving = growing - growth["paused"]
        samples["unpaused_growth_speed"] = growth.assign(amount=growth["grown"], weight=moving)
    return samples
