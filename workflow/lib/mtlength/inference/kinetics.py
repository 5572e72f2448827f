"""Speeds and durations estimated from a lab's tables, in place of the typed ones."""

import math
from collections.abc import Collection
from dataclasses import replace

from mtlength.errors import InputError
from mtlength.measurements.intervals import Estimate
from mtlength.model.targets import PAPER_GROWTH_FACTOR, MeasuredEnd, Targets

KINETICS = tuple(f"{name}_{side}" for side in ("plus", "minus") for name in MeasuredEnd._fields)
MAX_SPEED, FLOOR = "measured.plus.max_growth_speed", "cell.min_catastrophe_rate"
_PAPER_FLOOR_SHARE = 0.2  # of the lower of the two ends' catastrophe rates


def config_key(quantity: str) -> str:
    name, _, side = quantity.rpartition("_")
    return f"measured.{side}.{name}"


def usable(estimates: list[Estimate]) -> list[Estimate]:
    return [row for row in estimates if row.quantity in KINETICS and math.isfinite(row.estimate)]


def kinetic_value(targets: Targets, quantity: str) -> float | None:
    name, _, side = quantity.rpartition("_")
    return getattr(getattr(targets, side), name, None)


def with_kinetics(targets: Targets, values: dict[str, float]) -> Targets:
    """These values replaced, and the plus end's maximum growth speed held."""
    fastest = targets.plus.growth_speed / targets.growth_factor
    for quantity, value in values.items():
        name, _, side = quantity.rpartition("_")
        if getattr(targets, side) is None:
            raise InputError(
                f"data has {quantity}, but measured.minus is null, a fixed minus end. Describe "
                "the minus end in measured.minus, or take its rows out of the file."
            )
        targets = replace(targets, **{side: getattr(targets, side)._replace(**{name: value})})
    return replace(targets, growth_factor=targets.plus.growth_speed / fastest)


def require_papers_cell(targets: Targets) -> None:
    if targets.extensions:
        raise InputError(
            f"The fit is of the paper's model, which has no {' or '.join(targets.extensions)}. "
            "Fit with a config that leaves it out, then put the estimates under `measured` here."
        )


def with_measured(typed: Targets, values: dict[str, float], defaults: Collection[str]) -> Targets:
    """These values replaced. A default that would not suit them keeps its proportion instead."""
    targets = with_kinetics(typed, values)
    if MAX_SPEED in defaults:
        targets = replace(targets, growth_factor=PAPER_GROWTH_FACTOR)
    if FLOOR in defaults and targets.min_catastrophe_rate >= 1 / _longest_duration(targets):
        floor = _PAPER_FLOOR_SHARE / _longest_duration(targets)
        targets = replace(targets, min_catastrophe_rate=floor)
    return targets


def _longest_duration(targets: Targets) -> float:
    return max(end.growth_duration for end in (targets.plus, targets.minus) if end)


def measured_targets(
    typed: Targets, estimates: list[Estimate], defaults: Collection[str]
) -> Targets:
    """The typed targets with every usable estimate put in. Refuses what cannot be combined."""
    require_papers_cell(typed)
    values = {row.quantity: row.estimate for row in usable(estimates)}
    targets = with_measured(typed, values, defaults)
    if targets.growth_factor >= 0.999:
        raise InputError(
            f"The data give a mean plus-end speed of {targets.plus.growth_speed:.3g} µm/min, but "
            f"{MAX_SPEED} is {targets.plus.growth_speed / targets.growth_factor:g}. Check the "
            "unit, or raise the maximum, or leave it out."
        )
    if targets.min_catastrophe_rate >= 1 / (longest := _longest_duration(targets)):
        raise InputError(
            f"The data give a mean growth duration of {longest:.3g} min, which needs {FLOOR} "
            f"below {1 / longest:.3g} /min. Check the unit, or lower it, or leave it out."
        )
    return targets
