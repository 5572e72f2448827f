"""A prediction's numbers, as they are written for a reader."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from mtlength.text import rounded


def number(value: float, digits: int = 3) -> str:
    short = rounded(rounded(value, 4), digits)  # so that a solver's last digits decide nothing
    return f"{short:,.0f}" if short >= 10 ** (digits - 1) or not short else f"{short:#.{digits}g}"


def with_error(value: float, error: float) -> str:
    """To the digits that its standard error allows, or to three if it has none."""
    if not error > 1e-9 * value:
        return "–" if math.isnan(value) else number(value)
    places = max(-math.floor(math.log10(error / 2)), 0)
    return f"{value:,.{places}f} ± {error:,.{places}f}"


def _numbers(values: Sequence[float], digits: int) -> list[str]:
    """A ratio near 1 needs three digits to show which side it is on."""
    digits = 3 if any(0.9 < value < 1.1 for value in values) else digits
    return [number(value, digits) for value in values]


def span(values: Iterable[float], digits: int = 3) -> str:
    return " to ".join(dict.fromkeys(_numbers([min(values), max(values)], digits)))


def interval(lower: float, upper: float, unit: str = "", digits: int = 3) -> str:
    if math.isnan(lower):
        return "none"
    if math.isnan(upper):
        return f"{_numbers([lower], digits)[0]}{unit} or more"
    return " to ".join(_numbers([lower, upper], digits)) + unit


def range_in(row: Any) -> str:
    """Of the assumed value in a row of `influence`."""
    if math.isnan(row.low):
        return row.range
    ends = (f"{rounded(end, 2):,.12g}" for end in (row.low, row.high))
    return f"{' to '.join(ends)} {row.key_unit.removeprefix('1')}".strip()


def percent(share: float) -> str:
    return "under 0.1 %" if share < 0.001 else f"{rounded(100 * share, 2 + (share > 0.99)):g} %"
