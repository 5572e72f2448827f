"""From the points of tracks to events, and from those to samples of speeds and durations."""

import re

import pandas as pd

from mtlength.units import FRAME
from mtlength_lab.kinetics.comets import add_comets
from mtlength_lab.kinetics.screening import about_zeros, skipped_tracks
from mtlength_lab.kinetics.traces import STABLE, Traces, add_traces, traces_in
from mtlength_lab.kinetics.track_points import points_in
from mtlength_lab.reading.column_roles import words_in
from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.reading.tidy import Rows
from mtlength_lab.samples.frame_times import (
    SPARE_CLOCK,
    SPARE_FRAME,
    contradicted_interval,
    uncalibrated_times,
)
from mtlength_lab.samples.pooling import why_apart
from mtlength_lab.samples.sample import Reading

_SPARE_Z = {"spare z": lambda name: "z" in words_in(name)}


def read_tracks(tables: dict[str, TracksTable], reading: Reading) -> None:
    """All at once, since the frames of pooled tables are fitted together."""
    pools: list[list[Traces]] = []
    for key, table in tables.items():
        is_flat = not table.z and table.kind != "lengths"
        spare = SPARE_CLOCK | SPARE_FRAME | (_SPARE_Z if is_flat else {})
        rows = Rows(key, table, reading.spellings, spare=spare)
        rows.method = {"kind": table.kind}
        points = points_in(rows)
        reading.warn(*rows.warnings, _unused_y(rows, table), _unused_z(rows, points))
        if table.time.unit == FRAME:
            reading.warn(contradicted_interval(rows))
        elif table.time.unit == "s":
            reading.warn(uncalibrated_times(rows))
        if table.kind == "comets":
            add_comets(rows, table, points, reading)
        else:
            for traces in traces_in(rows, table, points):
                _join_a_pool(traces, pools)
        reading.warn(*about_zeros(rows))
        reading.left_out.append(skipped_tracks(rows).assign(kind=table.kind))
        reading.usage += rows.usage(table.kind, "x", {})
    for pool in pools:
        add_traces(pool, reading)
    # The stable share is given for every condition, so that they can be compared, or for none.
    if not any(x.rows["value"].any() for x in reading.samples if x.quantity.startswith(STABLE)):
        reading.samples = [x for x in reading.samples if not x.quantity.startswith(STABLE)]
    # Of tables that cannot be pooled the first is used, so samples follow the config's order.
    order = {key: place for place, key in enumerate(tables, start=1)}
    reading.samples.sort(key=lambda sample: order.get(sample.origins[0].key, 0))


def _join_a_pool(traces: Traces, pools: list[list[Traces]]) -> None:
    for pool in (pool for pool in pools if pool[0].condition == traces.condition):
        if not why_apart([each.origin for each in pool], [traces.origin], traces.condition):
            pool.append(traces)
            return
    pools.append([traces])


def _unused_y(rows: Rows, table: TracksTable) -> str | None:
    across = re.sub(r"(?i)(?<![a-z])x(?![a-z])", lambda x: chr(ord(x[0]) + 1), rows.title("x"))
    if table.y or table.kind == "lengths" or across == rows.title("x") or across not in rows.names:
        return None
    return f"{rows.key} has no `y`, so only movement along x counts. The file has {across!r}."


def _unused_z(rows: Rows, points: pd.DataFrame) -> str | None:
    if "spare z" not in rows.frame:
        return None
    depths = rows.glanced("spare z")[points.index]
    if not (depths.groupby(points["trace"]).nunique() > 1).any():
        return None
    return (
        f"{rows.key} has no `z`, but {rows.title('spare z')!r} varies within tracks. If that is "
        "their depth, add it as `z`; otherwise the speeds are too low."
    )
