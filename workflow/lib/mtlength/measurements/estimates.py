"""Estimates with 95 % intervals from the measurements of one condition."""

from dataclasses import replace

import pandas as pd

from mtlength.measurements import durations
from mtlength.measurements.intervals import (
    MIN_VALUES,
    ONE_CELL,
    Estimate,
    cells_in,
    has_cells,
    ratio_of_sums,
    too_few,
)
from mtlength.measurements.samples import CURVES, LENGTHS, Observations, Sample

IMPLAUSIBLE = "the unit looks wrong"
ALL_EQUAL = "all values are equal, so the interval says nothing"
_REAL_SPEEDS = {"growth_speed": (0.03, 200), "shrink_speed": (0.1, 2000)}  # µm/min, with room


def estimate(observations: Observations) -> list[Estimate]:
    found = []
    for quantity, sample in observations.samples.items():
        if quantity.startswith("growth_duration"):
            found += durations.mean_and_shape(sample)
        elif quantity.startswith("rescue_rate"):
            found.append(durations.rate(sample))
        elif quantity != CURVES:
            found.append(_mean(sample))
    return [replace(row, flag=row.flag or ONE_CELL) if row.cells == 1 else row for row in found]


def _mean(sample: Sample) -> Estimate:
    rows, is_fraction = sample.rows, "fraction" in sample.quantity
    if "weight" in rows and rows["weight"].notna().all():
        amounts, weights = rows["amount"], rows["weight"]
        method = "mean weighted by duration; ratio-estimator t interval"
    else:
        amounts, weights = rows["value"], pd.Series(1.0, rows.index)
        method = "mean; t interval"
    row = Estimate(
        quantity=sample.quantity,
        unit="" if is_fraction else "µm" if sample.quantity == LENGTHS else "µm/min",
        count=len(rows),
        cells=cells_in(rows),
        method=method + " between cells" * has_cells(rows),
    )
    if len(rows) < MIN_VALUES:
        return replace(row, flag=too_few(len(rows)))
    if not weights.any():
        return replace(row, flag="no time passed in any of them")
    if is_fraction and not amounts.any():
        return replace(row, estimate=0.0, method="no pause was seen")
    mean, error, critical = ratio_of_sums(amounts, weights, rows)
    if mean <= 0:
        return replace(row, flag=f"the mean is {mean:.3g}, and must be above zero")
    flag = "" if error > 1e-12 * mean else ALL_EQUAL
    low, high = _REAL_SPEEDS.get(sample.quantity.rpartition("_")[0], (0, mean))
    if not low <= mean <= high:
        flag = (
            f"{IMPLAUSIBLE}, as no microtubule is likely to move at {mean:.3g} µm/min. Check "
            f"`unit`, `pixel_size` and `frame_interval` in {sample.source}"
        )
    upper = mean + critical * error
    return replace(
        row,
        estimate=mean,
        lower=max(mean - critical * error, 0.0),
        upper=min(upper, 1.0) if is_fraction else upper,
        standard_error=error,
        flag=flag,
    )
