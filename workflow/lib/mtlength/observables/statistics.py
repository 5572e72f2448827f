"""Means over replicates, with their uncertainty."""

import math
from typing import NamedTuple

import numpy as np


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
