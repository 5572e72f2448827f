"""From the points of tracks to events, and from those to samples of speeds and durations."""

import re

import numpy as np

from mtlength_lab.kinetics.comets import comet_events
from mtlength_lab.kinetics.traces import trace_events
from mtlength_lab.kinetics.track_points import points_in
from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.reading.tidy import Rows
from mtlength_lab.samples.sample import Reading


def read_tracks(key: str, table: TracksTable, reading: Reading) -> None:
    rows = Rows(key, table)
    across = re.sub(r"(?i)(?<![a-z])x(?![a-z])", lambda x: chr(ord(x[0]) + 1), rows.title("x"))
    if (
        not table.y
        and table.kind != "lengths"
        and across != rows.title("x")
        and across in rows.names
    ):
        unused = f"{key} has no `y`, so only movement along x counts. The file has {across!r}."
        reading.notes.append(("Warning", unused))
    find_events = comet_events if table.kind == "comets" else trace_events
    events, points = find_events(rows, table, points_in(rows, table), reading)
    reading.usage += rows.usage(table.kind, "x", {})
    speeds = events["distance"].abs() / events["duration"].replace(0, np.nan)
    reading.events.append(events.assign(kind=table.kind, speed=speeds))
    reading.points.append(points.assign(kind=table.kind))
