"""Figure 8: length and turnover against total tubulin, with the calibration held."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.plot_parts import TARGET_LINE, select
from mtflow.drawing.style import Look, key, shade
from mtlength.model.observables.ensemble import Tagging

_VANISHED, _INTACT = 0.05, 0.98  # of the fluorescence
_EDGE_LINE: dict[str, Any] = {"color": style.GREY, "linewidth": 1.5}


def draw(
    calibration: pd.DataFrame, summary: pd.DataFrame, turnover: pd.DataFrame, tagging: Tagging
) -> Figure:
    turnover = turnover.assign(fluorescence=turnover[tagging.curve])
    looks = style.looks(summary["gamma"])
    columns = style.columns_for(min(len(looks), 3))
    rows = math.ceil(len(looks) / columns)
    number_varies = calibration["at_zero_length"].iloc[0] == "remove"
    shape = (1 + number_varies, 1) if style.IS_NARROW else (1, 1 + number_varies)
    heights = (1.9 * shape[0], 2.3 * rows) if style.IS_NARROW else (3.0, 2.0 * rows)
    figure = style.blank(sum(heights))
    above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=heights).flat
    lengths, *numbers = top = above.subplots(*shape, squeeze=False).ravel()
    curves = below.subplots(rows, columns, squeeze=False, sharey=True).ravel()
    # Measured rates can make one γ turn over a hundred times faster than another.
    has_target = calibration["target_length"].nunique() == 1
    times = {x: _time_shown(turnover if has_target else select(turnover, gamma=x)) for x in looks}
    last = turnover["fluorescence"][turnover["time_since_tagging"] == max(times.values())]
    has_flat_curve = (last > _INTACT).any()  # which would be lost at the top of the panel

    for ax, (gamma, look) in zip(curves, looks.items(), strict=False):
        points = select(summary, gamma=gamma)
        plot_parts.band(
            lengths, points["total_tubulin"], points["mean_length"], points["length_q25"],
            points["length_q75"], look.colour, shaded=len(looks) <= 3, marker=look.marker,
            markersize=2.5,
        )  # fmt: skip
        plot_parts.mark_drifting(lengths, points, "total_tubulin", "mean_length")
        for each in numbers:
            _numbers(each, points, look)
        _turnover(ax, select(turnover, gamma=gamma), look)
        ax.set(xlim=(0, times[gamma]), ylim=(0, 1.04 if has_flat_curve else 1))
    for ax in curves[len(looks) :]:
        ax.set_axis_off()
    for ax in curves[::columns]:
        ax.set_ylabel(f"Relative fluorescence,\n{tagging.name}")

    plot_parts.scale_for(lengths, summary["total_tubulin"])
    if has_target:
        reference = key("Target", **TARGET_LINE)
        lengths.axhline(calibration["target_length"].iloc[0], **TARGET_LINE)
    else:  # the rates were measured, and not the length, so the curves do not meet
        reference = key("The cell's own tubulin", **plot_parts.OWN_LINE)
        lengths.axvline(calibration["total_tubulin"].iloc[0], **plot_parts.OWN_LINE)
    edges = calibration["max_length"].dropna().unique()
    for edge in edges:
        lengths.axhline(edge, **_EDGE_LINE)
    lengths.set(xlabel=style.TUBULIN, ylabel=style.LABELS["length"], ylim=(0, None))
    for each in numbers:
        each.set_ylim(bottom=0)
    lengths.set_title("Mean and interquartile range of length")
    handles = [*style.gamma_keys(looks), reference]
    handles += [key("The cell's edge", **_EDGE_LINE) for _ in edges]
    if summary["drifting"].any():
        label, needed = plot_parts.DRIFTING_LABEL, summary["suggested_burn_in"].max()
        label += f"\n(needs a burn-in of\nup to {needed:g} min)" if needed > 0 else ""
        handles.append(key(label, **plot_parts.DRIFTING))
    style.legend_beside(figure, top[-1], handles, math.ceil(len(handles) / 16))
    style.letter([*top, *curves[: len(looks)]])
    return figure


def _time_shown(turnover: pd.DataFrame) -> float:
    """Until every curve has all but vanished, or else to the end."""
    times = turnover["time_since_tagging"]
    after = times[times > times[turnover["fluorescence"] > _VANISHED].max()]
    return min(1.2 * after.min(), times.max()) if len(after) else times.max()


def _numbers(ax: Axes, points: pd.DataFrame, look: Look) -> None:
    columns = "total_tubulin", "mean_microtubules"
    plot_parts.mean_band(ax, points, *columns, look.colour, marker=look.marker, markersize=2.5)
    plot_parts.mark_drifting(ax, points, *columns)
    plot_parts.scale_for(ax, points["total_tubulin"])
    ax.set(xlabel=style.TUBULIN, ylabel="Microtubules", title="Mean number; band: simulation noise")


def _turnover(ax: Axes, turnover: pd.DataFrame, look: Look) -> None:
    curves = turnover.pivot(
        index="time_since_tagging", columns="total_tubulin", values="fluorescence"
    )
    ax.set_xlabel("Time since tagging (min)")
    ax.set_title(look.label)
    if (curves.iloc[-1] > _INTACT).all():
        ax.text(0.5, 0.5, "Next to no turnover\nin this time", ha="center", transform=ax.transAxes)
    if curves.shape[1] == 1:
        ax.plot(curves, color=look.colour)
        return
    ramp = [shade(look.colour, amount) for amount in (0.7, 0, -0.65)]
    ends = curves.columns[0], curves.columns[-1]
    is_wide = ends[1] > plot_parts.WIDE_RANGE * ends[0]
    scale = ScalarMappable(
        (LogNorm if is_wide else Normalize)(*ends),
        LinearSegmentedColormap.from_list("", ramp),
    )
    lines = [list(curves[tubulin].items()) for tubulin in curves]
    ax.add_collection(LineCollection(lines, colors=scale.to_rgba(curves.columns), linewidth=0.7))
    bar = ax.figure.colorbar(scale, ax=ax, location="bottom", fraction=0.05, pad=0.03, aspect=25)
    bar.set_ticks(ends, labels=[f"{end:g}" for end in ends])
    bar.minorticks_off()
    if style.IS_NARROW:  # or they would run into the next panel's
        bar.ax.get_xticklabels()[0].set(ha="left")
        bar.ax.get_xticklabels()[-1].set(ha="right")
    bar.set_label(
        f"{style.TUBULIN}, log scale" if is_wide else style.TUBULIN, size=7 * style.TEXT_SCALE
    )
