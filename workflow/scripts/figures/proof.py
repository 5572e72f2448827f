"""Figure 18: which mechanisms the fit supported, and how often its intervals covered the truth."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import style
from mtflow.drawing.mechanism_looks import mechanism_look
from mtflow.drawing.plot_parts import TARGET_LINE, select
from mtflow.drawing.style import INK, key

_COLUMNS = ("Tubulin", "Catastrophe", "Severing", "Edge", "Sampling")


def draw(confusion: pd.DataFrame, checks: pd.DataFrame) -> Figure:
    heights = (5.8, 5.6) if style.IS_NARROW else (1, 1.1)
    figure = style.blank(11.4 if style.IS_NARROW else 7.6)
    grid = figure.add_gridspec(2, 1, height_ratios=heights)
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    if style.IS_NARROW:  # apart, so that the table's long names do not narrow the other
        table, power = (part.subplots() for part in top.subfigures(2, squeeze=False).flat)
    else:
        table, power = top.subplots(1, 2, width_ratios=(1.15, 1))
    _table(table, confusion[confusion["lengths"] == confusion["lengths"].max()])
    _power(power, confusion)
    intervals = checks[checks["criterion"].str.startswith("covered")]
    _coverage(covering := bottom.subplots(), intervals)
    style.letter((table, power, covering))
    return figure


def _table(ax: Axes, rows: pd.DataFrame) -> None:
    cases = rows["case"].unique()
    rates = 100 * rows["rate"].to_numpy().reshape(len(cases), -1)
    is_true = (rows["mechanism"] == rows["truth"]).to_numpy().reshape(rates.shape)
    ax.imshow(rates, cmap="Blues", vmin=0, vmax=130, aspect="auto")
    for (row, column), rate in np.ndenumerate(rates):
        frame = {"fill": False, "edgecolor": INK, "pad": 3} if is_true[row, column] else None
        colour = "white" if rate > 70 else INK
        ax.text(column, row, f"{rate:.3g}", ha="center", va="center", color=colour, bbox=frame)
    ax.set_xticks(range(len(_COLUMNS)), _COLUMNS, rotation=30, ha="right")
    ax.set_yticks(range(len(cases)), cases)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.set_title(f"Supported (%), {rows['lengths'].iloc[0]} lengths")


def _power(ax: Axes, confusion: pd.DataFrame) -> None:
    """A simpler truth is supported by default, so what counts is excluding tubulin limitation."""
    rows, keys = select(confusion, mechanism="tubulin_limit"), []
    for truth, cases in rows.groupby("truth", sort=False):
        for number, (case, own) in enumerate(cases.groupby("case", sort=False)):
            look = mechanism_look(truth)
            line: dict[str, Any] = {
                "color": look.colour,
                "marker": look.marker,
                "linestyle": ("-", "--", ":")[number % 3],
            }
            line |= {"markerfacecolor": "white"} if number % 2 else {}
            ax.plot(own["lengths"], 100 * (1 - own["rate"] - own["withheld_rate"]), **line)
            keys.append(key(case, **line))
    sizes = sorted(set(rows["lengths"]))
    ax.set(xscale="log", xlabel="Lengths measured", ylabel="Tubulin limitation alone excluded (%)")
    ax.set_xticks(sizes, map(str, sizes))
    ax.minorticks_off()
    ax.set(ylim=(-2, 102), title="Power")
    ax.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.4, -0.22),
        ncols=2,
        fontsize=6 * style.TEXT_SCALE,
        handlelength=3,
    )


def _coverage(ax: Axes, checks: pd.DataFrame) -> None:
    rate, places = 100 * checks["rate"], np.arange(len(checks))
    errors = [rate - 100 * checks["lower"], 100 * checks["upper"] - rate]
    ax.axvspan(90, 99, color="0.92", linewidth=0, zorder=0)
    ax.axvline(95, **TARGET_LINE)
    ax.errorbar(rate, places, xerr=errors, fmt="o", color=INK, elinewidth=0.8)
    labels = checks["case"] + ": " + checks["quantity"]
    ax.set_yticks(
        places, [textwrap.fill(label, round(70 * min(style.ROOM, 1) ** 0.8)) for label in labels]
    )
    ax.set(
        xlabel="95 % intervals that cover the truth (%)",
        title="Coverage, with the criterion shaded",
    )
    ax.set(xlim=(min(80, ax.get_xlim()[0]), 100.3), ylim=(len(checks) - 0.5, -0.5))


if __name__ == "__main__":
    style.save_figures(draw)
