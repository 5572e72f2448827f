"""Comparisons whose tolerances come from standard errors."""

import numpy as np

# Several hundred comparisons are made; by chance, one in 150,000 is this far out.
SIGMAS = 4.5


def mean_and_error(values):
    values = np.asarray(values, float)
    values = values[~np.isnan(values)]
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))


def assert_mean(values, expected, error=0.0, allowance=0.0, name=""):
    """`error` is the expected value's own, and `allowance` a known systematic difference."""
    mean, own = mean_and_error(values)
    limit = SIGMAS * np.hypot(own, error) + allowance + 1e-12
    assert abs(mean - expected) <= limit, f"{name}: {mean} against {expected} ± {limit}"


def assert_same_mean(one, other, allowance=0.0, name=""):
    assert_mean(one, *mean_and_error(other), allowance, name)
