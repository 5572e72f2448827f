"""Figure 7: distributions at the lowest and highest tubulin, with the calibration held."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtflow.drawing import plot_parts, style
from mtflow.drawing.plot_parts import MEAN_LINE, MEANS, TARGET_LINE, select
from mtflow.drawing.style import key, shade

_LIGHT, _DARK = 0.4, -0.4


def draw(calibration: pd.DataFrame, summary: pd.DataFrame, distributions: pd.DataFrame) -> Figure:
    looks = style.looks(summary["gamma"])
    hues = {summary["total_tubulin"].min(): _LIGHT, summary["total_tubulin"].max(): _DARK}
    figure, axes = style.panels(len(looks), 3, 0.4 + 1.65 * len(looks))
    for row, (gamma, look) in zip(axes, looks.items(), strict=True):
        for ax, (quantity, (target_column, mean_column)) in zip(row, MEANS.items(), strict=True):
            target = select(calibration, gamma=gamma)[target_column].iloc[0]
            both = select(distributions, gamma=gamma, quantity=quantity).groupby("total_tubulin")
            highest = max(
                [target] + [plot_parts.span(bins, 0.01)[1] for level, bins in both if level in hues]
            )
            for tubulin, hue in hues.items():
                point = {"gamma": gamma, "total_tubulin": tubulin}
                bins = select(distributions, **point, quantity=quantity)
                colour = shade(look.colour, hue)
                plot_parts.histogram(ax, bins, colour, 0.45 if hue == _LIGHT else 0.3, highest / 55)
                ax.axvline(select(summary, **point)[mean_column].iloc[0], color=colour, **MEAN_LINE)
            ax.axvline(target, **TARGET_LINE)
            ax.set(
                xlim=(0, 1.06 * highest), ylabel=style.DENSITY_LABELS[quantity], title=look.label
            )
        ends = select(summary, gamma=gamma).set_index("total_tubulin").loc[list(hues), "drifting"]
        if ends.any():
            levels = " and ".join(f"{tubulin:g}" for tubulin in ends.index[ends])
            row[0].set_title(f"{look.label}\n{levels} µm: not at steady state")
    for row in axes if style.IS_NARROW else axes[-1:]:
        for ax, quantity in zip(row, MEANS, strict=True):
            ax.set_xlabel(style.LABELS[quantity])
    style.letter(axes.flat)
    handles = [
        Patch(color=shade("0.5", hue), label=f"{tubulin:g} µm of tubulin ({word})")
        for (tubulin, hue) in hues.items()
        for word in ["light" if hue == _LIGHT else "dark"]
    ]
    style.legend_below(figure, [*handles, key("Mean", **MEAN_LINE), key("Target", **TARGET_LINE)])
    return figure
