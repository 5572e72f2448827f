"""Figures 7 and 8: the response to total tubulin, with the calibration held."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtlength.figures import marks, style
from mtlength.figures.marks import MEAN_LINE, MEANS, TARGET_LINE, select
from mtlength.figures.style import Look, key, shade

_LIGHT, _DARK = 0.4, -0.4


def extremes(
    calibration: pd.DataFrame, summary: pd.DataFrame, distributions: pd.DataFrame
) -> Figure:
    looks = style.looks(summary["gamma"])
    hues = {summary["total_tubulin"].min(): _LIGHT, summary["total_tubulin"].max(): _DARK}
    figure, axes = style.panels(len(looks), 3, 0.4 + 1.65 * len(looks))
    for row, (gamma, look) in zip(axes, looks.items(), strict=True):
        for ax, (quantity, (target_column, mean_column)) in zip(row, MEANS.items(), strict=True):
            target = calibration[target_column].iloc[0]
            both = select(distributions, gamma=gamma, quantity=quantity).groupby("total_tubulin")
            highest = max(
                [target] + [marks.span(bins, 0.01)[1] for level, bins in both if level in hues]
            )
            for tubulin, hue in hues.items():
                point = {"gamma": gamma, "total_tubulin": tubulin}
                bins = select(distributions, **point, quantity=quantity)
                colour = shade(look.colour, hue)
                marks.histogram(ax, bins, colour, 0.45 if hue == _LIGHT else 0.3, highest / 55)
                ax.axvline(select(summary, **point)[mean_column].iloc[0], color=colour, **MEAN_LINE)
            ax.axvline(target, **TARGET_LINE)
            ax.set(
                xlim=(0, 1.06 * highest), ylabel=style.DENSITY_LABELS[quantity], title=look.label
            )
        ends = select(summary, gamma=gamma).set_index("total_tubulin").loc[list(hues), "drifting"]
        if ends.any():
            levels = " and ".join(f"{tubulin:g}" for tubulin in ends.index[ends])
            note = f"{levels} µm: not at\nsteady state"
            row[0].text(1, 0.95, note, transform=row[0].transAxes, ha="right", va="top", size=7)
    for ax, quantity in zip(axes[-1], MEANS, strict=True):
        ax.set_xlabel(style.LABELS[quantity])
    style.letter(axes.flat)
    handles = [
        Patch(color=shade("0.5", hue), label=f"{tubulin:g} µm of tubulin ({word})")
        for (tubulin, hue) in hues.items()
        for word in ["light" if hue == _LIGHT else "dark"]
    ]
    style.legend_below(figure, [*handles, key("Mean", **MEAN_LINE), key("Target", **TARGET_LINE)])
    return figure


def titration(calibration: pd.DataFrame, summary: pd.DataFrame, turnover: pd.DataFrame) -> Figure:
    looks = style.looks(summary["gamma"])
    columns = min(len(looks), 3)
    rows = math.ceil(len(looks) / columns)
    figure = Figure(figsize=(style.WIDTH, 3.0 + 2.0 * rows))
    above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=(3.0, 2.0 * rows)).flat
    lengths = above.subplots()
    curves = below.subplots(rows, columns, squeeze=False, sharey=True).ravel()

    for ax, (gamma, look) in zip(curves, looks.items(), strict=False):
        points = select(summary, gamma=gamma)
        marks.band(
            lengths, points["total_tubulin"], points["mean_length"], points["length_q25"],
            points["length_q75"], look.colour, shaded=len(looks) <= 3, marker=look.marker,
            markersize=2.5,
        )  # fmt: skip
        marks.mark_drifting(lengths, points, "total_tubulin", "mean_length")
        _turnover(ax, select(turnover, gamma=gamma), look)
    for ax in curves[len(looks) :]:
        ax.set_axis_off()
    for ax in curves[::columns]:
        ax.set_ylabel("Relative fluorescence")

    marks.scale_for(lengths, summary["total_tubulin"])
    lengths.axhline(calibration["target_length"].iloc[0], **TARGET_LINE)
    lengths.set(xlabel=style.TUBULIN, ylabel=style.LABELS["length"], ylim=(0, None))
    lengths.set_title("Mean and interquartile range of length")
    handles = [*style.gamma_keys(looks), key("Target", **TARGET_LINE)]
    if summary["drifting"].any():
        needed = summary["suggested_duration"].max()
        label = f"{marks.DRIFTING_LABEL}\n(needs up to {needed:g} min)"
        handles.append(key(label, **marks.DRIFTING))
    lengths.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1, 1), ncols=math.ceil(len(handles) / 16)
    )
    style.letter([lengths, *curves[: len(looks)]])
    return figure


def _turnover(ax: Axes, turnover: pd.DataFrame, look: Look) -> None:
    curves = turnover.pivot(
        index="time_since_tagging", columns="total_tubulin", values="fluorescence"
    )
    ax.set(xlabel="Time since tagging (min)", xlim=(0, curves.index[-1]), ylim=(0, 1))
    ax.set_title(look.label)
    if curves.shape[1] == 1:
        ax.plot(curves, color=look.colour)
        return
    ramp = [shade(look.colour, amount) for amount in (0.7, 0, -0.65)]
    ends = curves.columns[0], curves.columns[-1]
    is_wide = ends[1] > marks.WIDE_RANGE * ends[0]
    scale = ScalarMappable(
        (LogNorm if is_wide else Normalize)(*ends),
        LinearSegmentedColormap.from_list("", ramp),
    )
    lines = [list(curves[tubulin].items()) for tubulin in curves]
    ax.add_collection(LineCollection(lines, colors=scale.to_rgba(curves.columns), linewidth=0.7))
    bar = ax.figure.colorbar(scale, ax=ax, location="bottom", fraction=0.05, pad=0.03, aspect=25)
    bar.set_ticks(ends, labels=[f"{end:g}" for end in ends])
    bar.minorticks_off()
    bar.set_label(f"{style.TUBULIN}, log scale" if is_wide else style.TUBULIN, size=7)
