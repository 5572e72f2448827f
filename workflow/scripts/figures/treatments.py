"""Figure 24: each treatment beside the control, at each γ."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.plot_parts import TARGET_LINE, select
from mtflow.drawing.style import Look

_LABELS = {
    "mean_length": ("Mean length", "µm"),
    "mean_lifetime": ("Mean lifetime", "min"),
    "half_time": ("Turnover half-time", "min"),
}
_VALUES, _RATIOS = ["estimate", "lower", "upper"], ["ratio", "ratio_lower", "ratio_upper"]
_AT_THE_EDGE: dict[str, Any] = {"markerfacecolor": "white", "clip_on": False, "zorder": 5}
_UNBOUNDED: dict[str, Any] = {"marker": "X", "markersize": 5, "mew": 0, "linestyle": ""}


def _forest(ax: Axes, rows: pd.DataFrame, columns: list[str], looks: dict[float, Look]) -> None:
    """A limit that does not exist is an arrow at the panel's edge."""
    names = list(rows["treatment"].unique())
    shown = [*rows[columns].to_numpy().ravel(), *[1.0] * (columns == _RATIOS)]
    shown = [value for value in shown if value > 0] or [1.0]
    left, right = plot_parts.log_axis(ax, min(shown), max(shown))
    offsets = dict(zip(looks, np.linspace(-0.5, 0.5, len(looks) + 2)[1:-1], strict=True))
    for row in rows.itertuples():
        look, y = looks[row.gamma], names.index(row.treatment) + offsets[row.gamma]
        value, lower, upper = (getattr(row, name) for name in columns)
        ax.plot(value, y, marker=look.marker, color=look.colour)
        if row.draws and not math.isnan(lower):
            ax.plot([max(lower, left), np.fmin(upper, right)], [y, y], color=look.colour)
            if lower == 0:
                ax.plot(left, y, marker="<", color=look.colour, **_AT_THE_EDGE)
            if math.isnan(upper):
                ax.plot(right, y, marker=">", color=look.colour, **_AT_THE_EDGE)
        if row.is_unbounded:
            beyond = ax.get_yaxis_transform()  # so that it is not read as a value
            ax.plot(1.05, y, color=look.colour, clip_on=False, transform=beyond, **_UNBOUNDED)
    ax.set_yticks(range(len(names)), [style.shortened(name, 24, names) for name in names])
    ax.set_yticks(np.arange(1, len(names)) - 0.5, minor=True)
    ax.grid(axis="y", which="minor", color="0.88", linewidth=0.5)
    ax.tick_params(axis="y", which="both", length=0)
    ax.set_ylim(len(names) - 0.5, -0.5)


def draw(treatments: pd.DataFrame) -> Figure:
    looks, count = style.looks(treatments["gamma"]), treatments["treatment"].nunique()
    pitch = min(0.14 + 0.09 * len(looks), 1.0)
    height, shares = 1.3 + pitch * (2 * count - 1), (count, count - 1)
    if style.IS_NARROW:  # the names leave room for only one panel beside them
        figure, axes = style.panels(6, 1, 3 * height - 1.2, height_ratios=np.repeat(shares, 3))
        axes = axes.reshape(2, 3)
    else:
        figure, axes = style.panels(2, 3, height, sharey="row", height_ratios=shares)
    for (above, below), (quantity, (name, unit)) in zip(axes.T, _LABELS.items(), strict=True):
        rows = select(treatments, quantity=quantity)
        _forest(above, rows, _VALUES, looks)
        above.set_xlabel(f"{name} ({unit})")
        _forest(below, rows[rows["treatment"] != rows["treatment"].iloc[0]], _RATIOS, looks)
        below.axvline(1, **TARGET_LINE)
        below.set_xlabel(f"{name} / control's")
    style.letter(axes.flat)
    handles = style.gamma_keys(looks, linestyle="")
    drawn = treatments[treatments["draws"] > 0]
    if len(drawn):
        handles.append(style.key("95 % limits from the typed errors"))
    if drawn[["upper", "ratio_upper"]].isna().any(axis=None):
        handles.append(style.key("No limit on this side", marker=">", mfc="white"))
    if treatments["is_unbounded"].any():
        handles.append(style.key("No steady state (off the scale)", **_UNBOUNDED))
    style.legend_below(figure, handles)
    return figure
