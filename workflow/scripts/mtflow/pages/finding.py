"""What the titration of a cell shows, in two sentences, and what could undo that."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from mtlength.prediction import sentences, spelling
from mtlength.prediction.names import quoted_levels
from mtlength.text import rounded


def _amount(value: float) -> str:
    return f"{value:.4g}" if value < 1000 else f"{value:,.0f}"


def _length(mean: float, error: float) -> str:
    """A mean is given to the first digit of its error, or else to three digits."""
    if not error > 0:
        return _amount(rounded(mean, 3))
    decimals = max(-math.floor(math.log10(error)), 0)
    return f"{mean:,.{decimals}f} ± {error:,.{decimals}f}"


def _change(points: pd.DataFrame, tubulin: str = "") -> str:
    """`points` are one γ's, at the one or two levels that are quoted."""
    unknown = points["total_tubulin"][points["length"].isna()]
    if len(unknown):
        return f"no steady length was found with {_amount(unknown.iloc[-1])} µm of tubulin"
    lengths = list(map(_length, points["length"], points["error"]))
    if len(lengths) == 1:
        return f"the mean length is {lengths[0]} µm{tubulin}"
    return f"the mean length goes from {lengths[0]} to {lengths[1]} µm{tubulin}"


def _why_the_theory(points: pd.DataFrame) -> str:
    """Of these points, the unsettled one that lies furthest from the theory."""
    unsettled = points[points["drifting"]]
    gaps = (unsettled["mean_length"] - unsettled["stationary_length"]).abs().fillna(math.inf)
    point = unsettled.loc[gaps.idxmax()]
    mean = point["mean_length"]
    plotted = f" when it gave {_length(mean, 0)} µm" if mean > 0 else ""
    return (
        f"The theory is quoted because the simulation at γ = {point['gamma']:g} with "
        f"{_amount(point['total_tubulin'])} µm of tubulin had not settled{plotted}."
    )


def _quoted(grid: pd.DataFrame, own_tubulin: float) -> pd.DataFrame:
    gammas, levels = sorted(set(grid["gamma"])), sorted(set(grid["total_tubulin"]))
    first, _ = quoted_levels(tuple(levels), own_tubulin)
    return grid[
        grid["gamma"].isin([gammas[0], gammas[-1]])
        & grid["total_tubulin"].isin([first, levels[-1]])
    ].sort_values("total_tubulin")


def finding(grid: pd.DataFrame, own_tubulin: float) -> str:
    """`grid` has the columns of `summary` and `steady_state`.

    An unsettled run's mean is wrong, so the exact theory then gives all of the numbers.
    """
    points = _quoted(grid, own_tubulin)
    gammas, levels = sorted(set(points["gamma"])), sorted(set(points["total_tubulin"]))
    first = levels[0]
    if points["drifting"].any():
        source = "In the exact theory for many microtubules"
        points = points.assign(length=points["stationary_length"], error=math.nan)
    else:
        is_noisy = points["mean_length_se"].gt(0).any()
        source = "In simulations" + " (± is only their own noise)" * bool(is_noisy)
        points = points.assign(length=points["mean_length"], error=points["mean_length_se"])

    own = " (the cell's own)" if first == own_tubulin else ""
    tubulin = f" as tubulin rises from {_amount(first)} µm{own} to {_amount(levels[-1])} µm"
    if len(levels) == 1:
        tubulin = f" with {_amount(first)} µm of tubulin"
    regulation = f"{'with' if gammas[0] else 'without'} length-dependent catastrophe"
    weakest = _change(points[points["gamma"] == gammas[0]], tubulin)
    opening = f"{source}, {regulation} (γ = {gammas[0]:g}), {weakest}."
    if len(gammas) == 1:
        return f"{opening} Add values to `grid.gamma` to see how much that depends on γ."
    # Where the first sentence could not name the levels, the second does.
    strongest = _change(points[points["gamma"] == gammas[-1]], tubulin * (tubulin not in weakest))
    return (
        f"{opening} With the strongest length-dependent catastrophe tried (γ = {gammas[-1]:g}), "
        f"{strongest}."
    )


def _on_the_errors(bands: pd.DataFrame) -> Iterator[str]:
    richest = bands[bands["total_tubulin"] == bands["total_tubulin"].max()]
    ends = richest.iloc[[0, -1]].drop_duplicates("gamma").dropna(subset="lower")
    spans = [
        f"{spelling.interval(x.lower, x.upper, ' µm')} at γ = {x.gamma:g}"
        for x in ends.itertuples()
    ]
    if spans:
        yield f"With the most tubulin, the typed errors allow {' and '.join(spans)} (95 % limits)."


def opening(grid: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Its paragraphs. A study of the paper's cell lacks the prediction's tables."""
    cells, doubt = tables["calibration"], ""
    own_tubulin = cells["total_tubulin"].iloc[0]
    first, points = [finding(grid, own_tubulin)], _quoted(grid, own_tubulin)
    second = [_why_the_theory(points)] if points["drifting"].any() else []
    if "influence" in tables:
        first.append(sentences.titration_caveat(tables["influence"]))
        second += _on_the_errors(tables["titration_bands"])
        doubt = sentences.doubt_about_lengths(tables["treatments"], tables["influence"])
    at_zero = cells["at_zero_length"].iloc[0]
    second.append(
        sentences.on_telling_gammas_apart(cells["gamma"], cells["target_length"], doubt, at_zero)
    )
    return [text for parts in (first, second) if (text := " ".join(filter(None, parts)))]
