"""Figure 16: the titration that the fitted model predicts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow import marks, style
from mtflow.marks import select
from mtflow.style import GREY, PURPLE, key


def draw(predictions: pd.DataFrame, parameters: pd.DataFrame) -> Figure:
    if predictions.empty:
        return style.notice("No predictions could be made; the verdict page says why.")

    conditions = predictions.groupby("condition", sort=False)
    figure, axes = style.panels(conditions.ngroups, 3, 0.3 + 2.2 * conditions.ngroups, sharey="col")
    handles = {}
    for row, (condition, own) in zip(axes, conditions, strict=True):
        fitted = select(parameters, parameter="gamma", condition=condition)["estimate"].item()
        looks, title = style.looks(own["scenario"]), style.shortened(condition, 20)
        if np.isfinite(fitted):
            looks = {fitted: style.Look(PURPLE, "o", "Fitted γ")}
            title = f"{title}, γ = {fitted:.2g}".removeprefix(", ")
        for ax, (quantity, rows) in zip(row, own.groupby("quantity", sort=False), strict=True):
            _panel(ax, rows, looks)
            ax.set(xlabel=style.TUBULIN, ylabel=style.LABELS[quantity], title=title)
        for look in looks.values():
            label = f"{look.label}{'' if np.isfinite(fitted) else ' (assumed)'}: steady state"
            handles[label] = key(label + ", 95 % band" * bool(own["lower"].count()), look.colour)
    for ax in axes.flat:
        ax.set_ylim(0, None)
    style.letter(axes.flat)
    keys = [*handles.values(), key("Simulation", GREY, marker="o", linestyle="", markersize=2)]
    if predictions["drifting"].any():
        keys.append(key(marks.DRIFTING_LABEL, **marks.DRIFTING))
    style.legend_below(figure, keys, columns=3 if len(handles) == 1 else 2)
    return figure


def _panel(ax: Axes, rows: pd.DataFrame, looks: dict[float, style.Look]) -> None:
    for gamma, look in looks.items():
        points = select(rows, scenario=gamma)
        x = points["total_tubulin"]
        marks.band(ax, x, points["estimate"], points["lower"], points["upper"], look.colour)
        ax.errorbar(
            x, points["simulated"], points["simulated_se"], fmt="o", markersize=1.8,
            color=style.shade(look.colour, -0.4), elinewidth=0.5,
        )  # fmt: skip
    marks.scale_for(ax, rows["total_tubulin"])
    marks.mark_drifting(ax, rows, "total_tubulin", "simulated")


if __name__ == "__main__":
    style.save_figures(draw)
