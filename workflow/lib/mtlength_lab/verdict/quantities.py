"""Numbers and intervals as they stand in a sentence."""

import math

from mtlength_lab.statistics.likelihood_profile import Interval

GAMMA_UNIT = "per µm per min"


def number(value: float) -> str:
    if not math.isfinite(value):
        return "no limit"
    return f"{value:,.0f}" if 999.5 <= value < 1e9 else f"{value:.3g}"


def with_interval(interval: Interval, unit: str) -> str:
    estimate, lower, upper = map(number, interval)
    return f"{estimate} {unit} (95 % interval {lower} to {upper})"


def p_value(value: float, digits: int = 2) -> str:
    return f"p = {value:.{digits}g}" if value > 1e-300 else "p < 1e-300"


def rough_mean(mean: Interval) -> str:
    """A mean length, without its interval."""
    if math.isnan(mean.upper):
        return f"{number(mean.lower)} µm or more"
    return f"{number(mean.estimate)} µm"
