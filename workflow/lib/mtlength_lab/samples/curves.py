"""Photoconversion readings as fractions of each cell's own start."""

import numpy as np

from mtlength_lab.reading.data_section import PhotoconversionTable
from mtlength_lab.reading.tidy import SMALLEST, Rows
from mtlength_lab.samples.sample import CURVES, Reading, Sample

FRACTION_SLACK = 0.2  # how far noise may carry a fraction outside 0 to 1
GREATEST_RISE = 1.5  # tagged polymer cannot increase, so more than this is no noise
_SET_TAGGED_AT = (
    "Set `tagged_at` to the time of the first reading after tagging; earlier rows are then "
    "the background."
)


def read_curves(key: str, table: PhotoconversionTable, reading: Reading) -> None:
    rows = Rows(key, table)
    frame, tagged_at = rows.frame, table.tagged_at or 0.0
    if table.tagged_at is None:
        for index in frame.index[frame["time"] < 0][:1]:
            raise rows.error(
                index, "time", f"{frame['time'][index]:g} is negative. {_SET_TAGGED_AT}"
            )
    rows.skip("fluorescence", frame["time"].isna(), "with no time")
    before = frame["time"] < tagged_at
    reading.usage += rows.usage("photoconversion", "fluorescence", {"are background": before})

    used = frame.dropna(subset="fluorescence")
    times, raw = used["time"] - tagged_at, used["fluorescence"]
    if not (times > 0).any():
        problem = f"every reading is at time {tagged_at:g} or before. Add later ones."
        raise rows.error(None, "time", problem)
    curves = [used[name] for name in ("condition", "file", "cell")]
    background = raw.where(times < 0).groupby(curves).transform("mean")
    start = raw.where(times == 0).groupby(curves).transform("mean")
    # With no reading to divide by, they must be fractions already.
    for index in used.index[start.isna() & (background.notna() | (raw > 1 + FRACTION_SLACK))][:1]:
        raise rows.error(
            index,
            "fluorescence",
            f"{raw[index]:g} is not a fraction, and its curve has no reading at time "
            f"{tagged_at:g} to divide it by. {_SET_TAGGED_AT} Or give fractions of the start.",
        )
    if background.notna().any():
        for index in used.index[background.isna()][:1]:
            problem = "this curve has no reading before `tagged_at`, though others have. Add one."
            raise rows.error(index, "fluorescence", problem)
    height = start.fillna(1) - background.fillna(0)
    for index in used.index[height < SMALLEST][:1]:
        problem = f"the mean at time {tagged_at:g} is {start[index]:g}, no more than background."
        raise rows.error(index, "fluorescence", f"{problem} {_SET_TAGGED_AT}")

    fractions = ((raw - background.fillna(0)) / height)[times >= 0]
    means = fractions.groupby([*curves, times]).transform("mean")
    if means.max() > GREATEST_RISE:
        raise rows.error(
            means.idxmax(),
            "fluorescence",
            f"the curve rises to {means.max():.3g} times its start, so it seems to start before "
            f"the tagging. {_SET_TAGGED_AT}",
        )
    # Subtracting background leaves small negative readings; dropping them would bias the tail.
    rows.refuse("fluorescence", fractions < -FRACTION_SLACK, "is too far below zero to be noise")
    minutes = np.round(times * table.scale(table.time), 9)
    found = used[["condition", "cell", "file"]].assign(time=minutes, value=fractions).dropna()
    reading.samples.append(Sample(CURVES, key, found))
