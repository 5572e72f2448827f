"""From the points of tracks to events, and from those to samples of speeds and durations."""

import re

import numpy as np

from mtlength.measurements.comets import comet_events
from mtlength.measurements.points import points_in
from mtlength.measurements.reading.tidy import Rows
from mtlength.measurements.samples import Reading
from mtlength.measurements.sources import Tracks
from mtlength.measurements.traces import trace_events


def read_tracks(key: str, table: Tracks, reading: Reading) -> None:
    rows = Rows(key, table)
    across = re.sub(r"(?i)(?<![a-z])x(?![a-z])", lambda x: chr(ord(x[0]) + 1), rows.title("x"))
    if (
        not table.y
        and table.kind != "lengths"
        and across != rows.title("x")
        and across in rows.names
    ):
        unused = f"{key} has no `y`, so only movement along x counts. The file has {across!r}."
        reading.findings.append(("Warning", unused))
    find_events = comet_events if table.kind == "comets" else trace_events
    events, points = find_events(rows, table, points_in(rows, table), reading)
    reading.usage += rows.usage(table.kind, "x", {})
    speeds = events["distance"].abs() / events["duration"].replace(0, np.nan)
    reading.events.append(events.assign(kind=table.kind, speed=speeds))
    reading.points.append(points.assign(kind=table.kind))
