"""Perturbations and interventions that do not do what a drug would, each as a topic and finding."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from mtlength.calibration.methods import calibration_warning
from mtlength.config import keys
from mtlength.model.changes import amount_of, change_in_words
from mtlength.model.parameters import SIDES
from mtlength.model.targets import Targets

if TYPE_CHECKING:
    import pandas as pd

    from mtlength.config.schema import Config

Steps = Sequence[dict[str, Any]]

# Of the calibrated growth speed. Losing that much already takes most of a rise in length away.
_CAPPED = 0.9
_SAME = 0.02  # a value this near to the calibrated one is neither a rise nor a fall
_OF_THE_POOL = {"total_tubulin", "half_saturation", "tubulin_recycle_time"}  # meant to act on it


def pool_is_assumed(config: "Config") -> bool:
    """A total says nothing of the pool without the number of microtubules that share it."""
    values = config.by_key()
    typed = {key for key in config.typed if values.get(key)}
    has_total = typed & {keys.TUBULIN, keys.MOLARITY}
    has_number = typed & {keys.MICROTUBULES, "cell.nucleation_rate"}
    return not (keys.FRACTION in typed or (has_total and has_number))


def _capped(rows: "pd.DataFrame", calibration: "pd.DataFrame", targets: Targets) -> Iterator[str]:
    """Each row has a `gamma`, a `change` in words, and the tubulin that it left `free`."""
    half_saturation = rows["gamma"].map(calibration["half_saturation"])
    kept = rows["free"] / (half_saturation + rows["free"]) / targets.growth_factor
    if kept.min() < _CAPPED:
        worst = rows.loc[kept.idxmin()]
        yield (
            f"An assumed pool of tubulin caps the effect of {worst['change']}: at γ = "
            f"{worst['gamma']:g}, so little is left free that growth keeps only "
            f"{kept.min() * 100:.0f} % of its speed. If you measured the treated cells, put their "
            "speeds and rates under `treatments`, which needs no assumption about tubulin. "
            f"Otherwise give {keys.FRACTION}, or {keys.TUBULIN} with {keys.MICROTUBULES}."
        )


def _both_ways(subject: str, name: str, value: float, calibration: "pd.DataFrame") -> Iterator[str]:
    if name == "gamma":  # whose values are meant to lie among the grid's
        return
    for each in calibration.columns.intersection([name, *(f"{name}_{side}" for side in SIDES)]):
        before = calibration[each]
        if before.min() * (1 + _SAME) < value < before.max() * (1 - _SAME):
            yield (
                f"{subject} sets {each} to {amount_of(each, value)}, which is a rise from "
                f"{before.min():.3g} at γ = {before.idxmin():g} but a fall from {before.max():.3g} "
                f"at γ = {before.idxmax():g}. Give a factor to change it the same way at every γ, "
                "or put what you measured in the treated cells under `treatments`."
            )


def _of_a_sweep(
    name: str, rows: "pd.DataFrame", calibration: "pd.DataFrame", targets: Targets, check_pool: bool
) -> Iterator[str]:
    if check_pool and name not in _OF_THE_POOL:
        changes = [change_in_words(name, row.value, row.factor) for row in rows.itertuples()]
        yield from _capped(
            rows.assign(free=rows["mean_free"], change=changes), calibration, targets
        )
    values = rows.loc[rows["factor"].isna(), "value"].unique()
    found = (_both_ways("A perturbation", name, value, calibration) for value in values)
    yield from islice(chain(*found), 1)


def _after_each_step(name: str, rows: "pd.DataFrame") -> "pd.DataFrame":
    """Free tubulin in the later half of the time until the next, as one sample is too noisy."""
    period = ["gamma", "last_change"]
    late = rows[rows["time"] >= rows.groupby(period)["time"].transform("median")]
    means = late.groupby(period, as_index=False)["free"].mean()
    times = means["last_change"]
    return means.assign(change=[f"the intervention {name} after {time:g} min" for time in times])


def _of_an_intervention(
    name: str,
    steps: Steps,
    rows: "pd.DataFrame",
    calibration: "pd.DataFrame",
    targets: Targets,
    check_pool: bool,
) -> Iterator[str]:
    if check_pool:
        times = (step["time"] for step in steps if step.keys() & _OF_THE_POOL)
        rows = rows[rows["last_change"] < min(times, default=math.inf)]
        yield from _capped(_after_each_step(name, rows), calibration, targets)
    found = (
        _both_ways(f"The intervention {name}", parameter, change["value"], calibration)
        for step in steps
        for parameter, change in step.items()
        if parameter != "time" and "value" in change
    )
    yield from islice(chain(*found), 1)


def about(
    tables: Mapping[str, "pd.DataFrame"],
    targets: Targets,
    steps: Mapping[str, Steps],
    is_pool_assumed: bool,
) -> Iterator[tuple[str, str]]:
    """`tables` has `calibration`, and may have `perturbations` and `interventions`."""
    calibration = tables["calibration"].set_index("gamma")
    # Where the targets are missed, growth may be slow with nothing changed.
    misses = calibration_warning(calibration["method"].iloc[0], targets)
    check_pool = is_pool_assumed and not misses
    if "perturbations" in tables:
        for name, rows in tables["perturbations"].groupby("parameter", sort=False):
            for finding in _of_a_sweep(name, rows, calibration, targets, check_pool):
                yield "Perturbations", finding
    if "interventions" in tables:
        for name, rows in tables["interventions"].groupby("intervention", sort=False):
            found = _of_an_intervention(name, steps[name], rows, calibration, targets, check_pool)
            for finding in found:
                yield "Interventions", finding
