"""Figure 29: the neurite through time and each intervention, and how neurites differ."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from figures.interventions import CHANGE, CHANGE_KEY, heading_of
from mtflow.drawing import neurite_parts, plot_parts, style
from mtflow.drawing.neurite_choice import middle_gamma


def _scale_to(axes: list[Axes], rows: pd.DataFrame) -> None:
    """At the start every plus end is a comet, and that spike would squash the rest."""
    for ax, name in zip(axes, neurite_parts.AMOUNTS, strict=False):
        tops = rows[name] + 2 * rows[f"{name}_se"].fillna(0)
        ax.ignore_existing_data_limits = True
        ax.update_datalim([(0, 0), (rows["time"].max(), tops.max())])


def _single_neurites(ax: Axes, polarity: pd.DataFrame, gamma: float, colour: str) -> None:
    lines = plot_parts.select(polarity, gamma=gamma).pivot(
        index="time", columns="replicate", values="plus_out_share"
    )
    ax.plot(lines.index, lines.to_numpy(), color=colour, linewidth=0.5, alpha=0.4)
    ax.plot(lines.index, lines.iloc[:, 0], color=style.INK, linewidth=0.6)
    ax.set(title=f"{lines.shape[1]} neurites, {style.gamma_label(gamma)}", xlabel=style.TIME)
    ax.set_xlim(0, polarity["time"].max())


def _final_shares(ax: Axes, replicates: pd.DataFrame, looks: dict[float, style.Look]) -> None:
    """A dot for each neurite. Those of like share stand side by side."""
    ends = replicates.dropna(subset="final_plus_out_share")
    alike = ends.groupby(["gamma", (40 * ends["final_plus_out_share"]).round()])["replicate"]
    offset = alike.cumcount() - (alike.transform("size") - 1) / 2
    places = np.searchsorted(list(looks), ends["gamma"]) + 0.42 * offset / max([5, *offset])
    for gamma, rows in ends.assign(place=places).groupby("gamma"):
        ax.plot(rows["place"], rows["final_plus_out_share"], ".", color=looks[gamma].colour, ms=3)
    ax.set_xticks(range(len(looks)), [f"{x:.4g}" for x in looks], rotation=90 * (len(looks) > 4))
    ax.set(title="All, at the end", xlabel=f"γ ({style.GAMMA_UNIT})")
    ax.set_xlim(-0.5, len(looks) - 0.5)


def draw(
    neurite: pd.DataFrame,
    neurite_course: pd.DataFrame,
    neurite_polarity: pd.DataFrame,
    neurite_replicates: pd.DataFrame,
    steps: dict[str, list[dict[str, Any]]],
) -> Figure:
    looks, names = style.looks(neurite["gamma"]), neurite_course["intervention"]
    unsettled = neurite["gamma"][neurite["drifting"]]
    courses = [("Unchanged neurite", neurite_course[names.isna()], list[Any]())]
    for name, own in steps.items():
        title = heading_of(style.shortened(name, 60, steps), own)
        courses.append((title, neurite_course[names == name], own))
    times = [step["time"] for own in steps.values() for step in own]
    after_the_spike = min([neurite_course["time"].max() / 20, *times])
    across = {4: 4, 1: 1}.get(style.columns_for(4), 2)
    heights = [0.4 + 1.3 * 4 / across] * len(courses) + [2.1 if across > 1 else 3.6]
    figure = style.blank(sum(heights))
    *strips, last = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).flat
    every: list[Axes] = []
    for strip, (title, rows, changes) in zip(strips, courses, strict=True):
        axes = list(strip.subplots(4 // across, across).flat)
        strip.suptitle(title, size="medium", x=0.01, ha="left")
        # Only the unchanged neurite is tested for a steady state.
        neurite_parts.curves(axes, rows, "time", unsettled[:0] if every else unsettled)
        _scale_to(axes, rows[rows["time"] >= after_the_spike])
        for ax in axes:
            for step in changes:
                ax.axvline(step["time"], **CHANGE)
            ax.set(xlabel=style.TIME, xlim=(0, rows["time"].max()))
        every += axes
    for column in range(3):  # one scale, so that interventions can be compared
        plot_parts.share_scale(every[column::4], "y", margin=1.05)
    last.suptitle("Polarity of single unchanged neurites", size="medium", x=0.01, ha="left")
    lines, ends = last.subplots(*((1, 2) if across > 1 else (2, 1)))
    gamma = middle_gamma(neurite)
    _single_neurites(lines, neurite_polarity, gamma, looks[gamma].colour)
    _final_shares(ends, neurite_replicates, looks)
    for ax in (lines, ends):
        ax.set(ylabel="Share of microtubules\nplus-end-out", **neurite_parts.SHARE)
    style.letter([*every, lines, ends])
    changed = [style.key("A parameter changes", style.GREY, **CHANGE_KEY)] * any(steps.values())
    style.legend_below(figure, [*neurite_parts.curve_keys(neurite), *changed])
    return figure
