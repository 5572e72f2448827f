"""Histograms, bands and markers that several figures draw."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from mtflow.drawing.style import GREY, INK, title_of

TARGET_LINE: dict[str, Any] = {"color": INK, "linestyle": (0, (4, 2)), "linewidth": 0.9}
MEAN_LINE: dict[str, Any] = {"linestyle": (0, (1, 1)), "linewidth": 1.5}
# Drawn over a point that had not reached steady state.
DRIFTING: dict[str, Any] = {"marker": "x", "linestyle": "", "markersize": 4, "markeredgewidth": 0.8}
OWN_LINE: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": ":"}  # of tubulin
WIDE_RANGE = 20  # a ratio of highest to lowest past which a scale is logarithmic
_WILD = 5  # times the usual, past which a value would squash the others on its scale
DRIFTING_LABEL = "Not at steady state"
# For each distribution: the columns of its target, and of its simulated mean.
MEANS = {
    "length": ("target_length", "mean_nonzero_length"),
    "growth_speed": ("target_growth_speed", "mean_growth_speed"),
    "growth_duration": ("target_growth_duration", "mean_growth_duration"),
}


def select(table: pd.DataFrame, **values: Any) -> pd.DataFrame:
    chosen = np.ones(len(table), bool)
    for name, value in values.items():
        chosen &= (table[name] == value).to_numpy()
    return table[chosen]


def span(bins: pd.DataFrame, tail: float = 0.004) -> tuple[float, float]:
    """The range of a `distributions` histogram without its two tails."""
    if bins.empty:
        return 0.0, 0.0
    below = np.cumsum(bins["count"].to_numpy()) / bins["count"].sum()
    first, last = np.searchsorted(below, (tail, 1 - tail))
    return bins["bin_start"].iloc[first], bins["bin_stop"].iloc[last]


def histogram(
    ax: Axes, bins: pd.DataFrame, colour: str, fill: float = 0.35, finest: float = 0, **style: Any
) -> None:
    """Neighbouring bins are merged until about forty span the bulk, and none is under `finest`."""
    if bins.empty:
        return
    width, (low, high) = bins["bin_stop"].iloc[0], span(bins)
    merged = max(1, round((high - low) / width / 40), round(finest / width))
    density = np.pad(bins["density"].to_numpy(), (0, -len(bins) % merged))
    density = density.reshape(-1, merged).mean(axis=1)
    edges = width * merged * np.arange(len(density) + 1)
    ax.stairs(density, edges, fill=True, color=colour, alpha=fill, linewidth=0)
    style.setdefault("linewidth", 0.8)
    ax.stairs(density, edges, color=colour, **style)


def band(
    ax: Axes,
    x: Any,
    middle: Any,
    low: Any,
    high: Any,
    colour: str,
    shaded: bool = True,
    **style: Any,
) -> None:
    """A line within a shaded range; with a single x, a point within a bar."""
    if len(x) == 1:
        ax.vlines(x, low, high, color=colour, alpha=0.3, linewidth=6)
        style = {"marker": "o"} | style
    elif shaded:
        ax.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
    else:
        ax.plot(x, np.transpose([low, high]), color=colour, linewidth=0.6, linestyle=":")
    ax.plot(x, middle, color=colour, **style)


def mean_band(ax: Axes, rows: pd.DataFrame, x: str, y: str, colour: str, **style: Any) -> None:
    """A column of means within their 95 % intervals."""
    margin = 1.96 * rows[f"{y}_se"]
    band(ax, rows[x], rows[y], rows[y] - margin, rows[y] + margin, colour, **style)


def scale_for(ax: Axes, values: pd.Series) -> None:
    """A logarithmic x axis if most of the values would pile up at the left of a linear one."""
    distinct = np.unique(values)
    positive = distinct[distinct > 0]
    if len(positive) > 2 and np.median(positive) < positive[-1] / 8:
        if len(positive) == len(distinct):
            ax.set_xscale("log")
        else:
            ax.set_xscale("symlog", linthresh=positive[0], linscale=0.5)


def log_axis(ax: Axes, least: float, most: float) -> tuple[float, float]:
    """An x axis around these values, with a few plain numbers on it. Gives its ends."""
    margin = max((most / least) ** 0.08, 1.3 / math.sqrt(most / least), 1.04)
    left, right = least / margin, most * margin
    ax.set(xscale="log", xlim=(left, right))
    ax.xaxis.set_major_locator(LogLocator(numticks=5))
    if right / left < 8:
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 2.5, 5, 10)))
    elif right / left < 500:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right / left < 50 else (1, 3)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_locator(NullLocator())
    return left, right


def share_scale(axes: Sequence[Axes], axis: Literal["x", "y"], margin: float = 1) -> None:
    """One scale from zero, but for any panel that would squash the rest, whose title says so."""
    ends = {ax: getattr(ax, f"get_{axis}lim")()[1] for ax in axes if ax.has_data()}
    wild = [ax for ax, end in ends.items() if end > _WILD * median_low(ends.values())]
    for one, other in pairwise(ax for ax in ends if ax not in wild):
        getattr(other, f"share{axis}")(one)
        other.autoscale(axis=axis)
    ends = {ax: getattr(ax, f"get_{axis}lim")()[1] for ax in ends}
    for ax, end in ends.items():
        ax.set(**{f"{axis}lim": (0, margin * end)})
    for ax in wild:
        ax.set_title("\n".join(filter(None, (title_of(ax), "(own scale)"))))


def log_if_wild(ax: Axes, values: pd.Series) -> bool:
    """A logarithmic y axis, named as such, if one value would squash the rest on a linear one."""
    if is_wild := bool(values.min() > 0 and values.max() > _WILD * values.median()):
        ax.set(yscale="log", ylabel=f"{ax.get_ylabel()},\nlog scale")
        ax.set_ylim(values.min() / 2, 2 * values.max())
        ax.yaxis.set_major_locator(
            LogLocator(subs=(1, 3) if values.max() < 1000 * values.min() else (1,))
        )
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_locator(NullLocator())
    return is_wild


def mark_drifting(ax: Axes, rows: pd.DataFrame, x: str, y: str) -> None:
    drifting = rows[rows["drifting"]]
    ax.plot(drifting[x], drifting[y], color=INK, zorder=5, **DRIFTING)


def number(value: float) -> str:
    if not math.isfinite(value):
        return "none"
    return f"{value:#.3g}".rstrip(".") if value < 999.5 else f"{value:.0f}"
