"""Figure 16: the titration that each supported mechanism predicts."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.mechanism_looks import scenario_looks
from mtflow.drawing.style import GREY, key

_NOW: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 0.8}


def draw(predictions: pd.DataFrame, own_over_lowest: float) -> Figure:
    """A condition may have tubulin of its own, but its place in the titration is the same."""
    if predictions.empty:
        return style.notice("No predictions could be made; the verdict page says why.")

    looks = scenario_looks(predictions["mechanism"], predictions["scenario"])
    conditions = predictions.assign(look=looks).groupby("condition", sort=False)
    figure, axes = style.panels(conditions.ngroups, 3, 0.3 + 2.2 * conditions.ngroups)
    lowest, highest = conditions["total_tubulin"].agg(["min", "max"]).iloc[0]
    is_shown = 1 <= own_over_lowest <= highest / lowest
    for row, (condition, own) in zip(axes, conditions, strict=True):
        for ax, (quantity, rows) in zip(row, own.groupby("quantity", sort=False), strict=True):
            _panel(ax, rows)
            if is_shown:
                ax.axvline(own_over_lowest * own["total_tubulin"].min(), **_NOW)
            title = style.shortened(condition, 20, predictions["condition"].unique())
            ax.set(xlabel=style.TUBULIN, ylabel=style.LABELS[quantity], title=title)
    for column in axes.T:
        plot_parts.share_scale(column, "y")
    style.letter(axes.flat)
    keys = [key(look.label, look.colour) for look in dict.fromkeys(looks)]
    if predictions["lower"].count():
        keys.append(key("95 % band of the steady state", GREY, alpha=0.3, linewidth=5))
    keys.append(key("Simulation", GREY, marker="o", linestyle="", markersize=2))
    if is_shown:
        keys.append(key("The cell as it is", **_NOW))
    if predictions["drifting"].any():
        keys.append(key(plot_parts.DRIFTING_LABEL, **plot_parts.DRIFTING))
    style.legend_below(figure, keys, columns=3)
    return figure


def _panel(ax: Axes, rows: pd.DataFrame) -> None:
    for look, points in rows.groupby("look", sort=False):
        x, colour = points["total_tubulin"], look[0]
        plot_parts.band(ax, x, points["estimate"], points["lower"], points["upper"], colour)
        ax.errorbar(
            x, points["simulated"], points["simulated_se"], fmt="o", markersize=1.8,
            color=style.shade(colour, -0.4), elinewidth=0.5,
        )  # fmt: skip
    plot_parts.scale_for(ax, rows["total_tubulin"])
    plot_parts.mark_drifting(ax, rows, "total_tubulin", "simulated")


if __name__ == "__main__":
    style.save_figures(draw)
