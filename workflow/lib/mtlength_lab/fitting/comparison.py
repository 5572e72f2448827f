"""Each condition's quantities as ratios to the control's, and each cell's own mean."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from mtlength.errors import InputError
from mtlength.text import listed, spelled_as_in
from mtlength_lab.findings import Check, Finding
from mtlength_lab.statistics.likelihood_profile import Interval


class Quantity(NamedTuple):
    """Of one condition."""

    interval: Interval
    unit: str
    cells: int | None = None
    cell_means: pd.Series | None = None
    doubt: Finding | None = None
    is_t: bool = True  # whether, with cells, its interval is a t interval between them
    undoes_bias: bool = False  # whether it allows for a bias in sampling that was only inferred


class Ratio(NamedTuple):
    condition: str
    control: str
    quantity: str
    interval: Interval
    cells: int | None
    control_cells: int | None
    doubt: Finding | None

    @property
    def counts_cells(self) -> bool:
        return min(self.cells or 0, self.control_cells or 0) > 1


def control_of(conditions: list[str], named: str | None) -> str:
    # Snakemake's --config gives a null as text.
    if named is None or (named == "null" and named not in conditions):
        return next((each for each in conditions if each.casefold() == "control"), conditions[0])
    if (named := spelled_as_in(conditions, named)) not in conditions:
        there = (
            f"the conditions are {listed(conditions)}"
            if conditions[0]
            else "the data name no condition"
        )
        raise InputError(f"fit.control is {named!r}, but {there}. Correct it, or leave it out.")
    return named


def null_not_the_control(conditions: list[str], control: str, named: str | None) -> str | None:
    """YAML reads `control: null` as if no control were named."""
    null = next((each for each in conditions if each.casefold() == "null"), control)
    if named is not None or null == control or control.casefold() == "control":
        return None
    return (
        f"fit.control is not set, so the control is {control}. To make it the condition {null}, "
        f'put that in quotes: `control: "{null}"`.'
    )


def _log_margins(interval: Interval) -> np.ndarray:
    """Down to the lower limit and up to the upper."""
    estimate, lower, upper = interval
    below = math.log(estimate / lower) if lower > 0 else math.inf
    return np.array([below, math.log(upper / estimate) if upper < math.inf else math.inf])


def ratio_of(
    top: Interval, bottom: Interval, cells: tuple[int | None, int | None] = (None, None)
) -> Interval:
    """The limits come from each side's own, added as independent errors in the logarithm.

    With cells on both sides, the t values are replaced by Welch's.
    """
    if not (top.estimate > 0 and bottom.estimate > 0):
        return Interval(0.0 if top.estimate == 0 < bottom.estimate else math.nan)
    margins = np.array([_log_margins(top), _log_margins(bottom)[::-1]])
    if min(count or 0 for count in cells) > 1 and np.isfinite(margins).all() and margins.any():
        freedom = np.array(cells) - 1
        margins /= stdtrit(freedom, 0.975)[:, None]
        variances = margins.mean(axis=1) ** 2
        margins *= stdtrit(variances.sum() ** 2 / np.sum(variances**2 / freedom), 0.975)
    below, above = np.hypot(*margins)
    ratio = top.estimate / bottom.estimate
    return Interval(
        ratio, ratio * math.exp(-below), ratio * math.exp(above) if above < 700 else math.nan
    )


def compare(quantities: dict[str, dict[str, Quantity]], control: str) -> Iterator[Ratio]:
    """`quantities` is by condition and name."""
    for condition, own in quantities.items():
        for name, top in own.items():
            if condition != control and (bottom := quantities[control].get(name)):
                cells = (top.cells, bottom.cells)
                interval = ratio_of(
                    top.interval, bottom.interval, cells if top.is_t else (None, None)
                )
                doubt = top.doubt or bottom.doubt
                if not doubt and top.undoes_bias != bottom.undoes_bias:
                    doubt = Finding(Check.BIASED_ON_ONE_SIDE)
                yield Ratio(condition, control, name, interval, *cells, doubt)
