"""Statistics that need no compiler."""

import math
from typing import NamedTuple

import numpy as np

# The tests of whether a run has settled.
MATTERS = 0.02  # of the mean length or number
SIGNIFICANCE = 0.001  # strict, since a grid makes about a hundred tests
AGAINST_THE_THEORY = 1e-5  # where that has the run settled, a trend is far more likely to be chance


class Mean(NamedTuple):
    value: float
    standard_error: float
    replicates: int


def mean_of(values: np.ndarray) -> Mean:
    """Missing values are left out. What too few values cannot give is NaN."""
    values = values[~np.isnan(values)]
    count = len(values)
    mean = float(values.mean()) if count else math.nan
    spread = float(values.std(ddof=1)) if count > 1 and math.isfinite(mean) else math.nan
    return Mean(mean, spread / math.sqrt(max(count, 1)), count)


def ratio_of(totals: np.ndarray, counts: np.ndarray) -> Mean:
    """Σ totals / Σ counts over replicates, with its standard error by the delta method."""
    if not counts.any():
        return Mean(math.nan, math.nan, 0)
    ratio = float(totals.sum() / counts.sum())
    return mean_of((totals - ratio * counts) / counts.mean())._replace(value=ratio)


def weighted_mean(values: np.ndarray, weights: np.ndarray) -> Mean:
    """Missing values are left out."""
    weights = np.where(np.isnan(values), 0, weights)
    return ratio_of(np.nan_to_num(values) * weights, weights)


def half_time(curve: np.ndarray, interval: float) -> float:
    """When the curve first reaches one half, interpolated between samples; NaN if never."""
    for sample in range(1, len(curve)):
        if curve[sample] <= 0.5:
            fraction = (curve[sample - 1] - 0.5) / (curve[sample - 1] - curve[sample])
            return (sample - 1 + fraction) * interval
    return np.nan
