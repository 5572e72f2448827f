"""Figure 21: each cell's mean, by condition."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.plot_parts import select
from mtflow.drawing.style import GREY, INK, SKY, key
from mtlength_lab.names import in_words

_HEADROOM = 1.45 if style.IS_NARROW else 1.2  # for the ratios


def draw(cells: pd.DataFrame, comparison: pd.DataFrame) -> Figure:
    if cells.empty:
        return style.notice("No table names its cells. Give `cell` to see each one's mean.")
    conditions = list(cells["condition"].unique())
    quantities = cells.groupby("quantity", sort=False)
    columns = max(9 // (len(conditions) + 1), 1) + (len(conditions) < 3)
    figure, axes = style.wrapped_panels(quantities.ngroups, columns, 3 if style.IS_NARROW else 2.5)
    for ax, (quantity, own) in zip(axes, quantities, strict=True):
        _panel(ax, own, select(comparison, quantity=quantity), conditions)
        words, unit = in_words(quantity), own["unit"].iloc[0]
        label = words[0].upper() + words[1:]
        ax.set_ylabel(textwrap.fill(f"{label} ({unit})" if unit else label, 34))
        if plot_parts.log_if_wild(ax, own["cell_mean"]):
            bottom, top = ax.get_ylim()
            ax.set_ylim(top=top * (top / bottom) ** (_HEADROOM - 1))
    style.letter(axes)
    keys = [
        key("One cell", SKY, marker="o", linestyle=""),
        key("All cells, with the 95 % interval", INK, marker="_", markersize=8),
    ]
    if not comparison.empty:
        keys.append(key("× Ratio to the control (95 % interval)", linestyle=""))
    style.legend_below(figure, keys)
    return figure


def _panel(ax: Axes, cells: pd.DataFrame, ratios: pd.DataFrame, conditions: list[str]) -> None:
    for condition, own in cells.groupby("condition"):
        x = conditions.index(condition)
        estimate, lower, upper = own[["estimate", "lower", "upper"]].iloc[0]
        ax.plot(
            x + np.linspace(-0.3, 0.1, len(own) + 2)[1:-1], own["cell_mean"], "o", color=SKY,
            markeredgecolor="white", markeredgewidth=0.3, markersize=4.5,
        )  # fmt: skip
        ax.vlines(x + 0.2, lower, upper, color=INK, linewidth=1)
        ax.plot(x + 0.2, estimate, "_", color=INK, markersize=8, markeredgewidth=1.5)
    for x in np.flatnonzero(~np.isin(conditions, cells["condition"])).tolist():
        place = ax.get_xaxis_transform()
        ax.text(x, 0.05, "No estimate", rotation=90, ha="center", color=GREY, transform=place)
    ratios = ratios[ratios["condition"].isin(conditions) & (ratios["note"] == "")]
    size = style.TEXT_SCALE * min(6.5, 60 * style.ROOM / len(conditions))
    for each in ratios.dropna(subset="lower").itertuples():
        ratio, lower, upper = (plot_parts.number(x) for x in (each.ratio, each.lower, each.upper))
        ax.text(
            conditions.index(each.condition), 1, f"× {ratio}\n({lower}–{upper})", ha="center",
            va="top", fontsize=size, transform=ax.get_xaxis_transform(),
        )  # fmt: skip
    names = [style.shortened(name, 18, conditions) for name in conditions]
    is_tight = max(map(len, names)) > 9 or len(names) > 6
    ax.set_xticks(
        range(len(names)), names, rotation=30 * is_tight, ha="right" if is_tight else "center"
    )
    ax.set(xlim=(-0.6, len(names) - 0.4), ylim=(0, _HEADROOM * ax.get_ylim()[1]))


if __name__ == "__main__":
    style.save_figures(draw)
