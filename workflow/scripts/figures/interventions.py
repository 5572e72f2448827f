"""Figure 19: number, length, growing plus ends and pools through each intervention."""

import math
import textwrap
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtflow.drawing import plot_parts, style
from mtflow.drawing.style import GREY, key
from mtlength.model.changes import steps_in_words

_COUNTED = {
    "microtubules": "Microtubules",
    "mean_length": style.LABELS["mean_length"],
    "growing_plus_ends": "Growing plus ends",
}
_POOLS: dict[str, dict[str, Any]] = {
    "polymer": {"label": "In microtubules", "linestyle": "solid"},
    "free": {"label": "Free", "linestyle": (0, (4, 1.5)), "marker": "o"},
    "unavailable": {"label": "Unavailable", "linestyle": (0, (1, 1)), "marker": "v"},
}
# A noisy line hides its dashes, so two of the pools have markers as well.
_POOL_LINE: dict[str, Any] = {"linewidth": 1, "markerfacecolor": "white", "markeredgewidth": 0.7}
CHANGE: dict[str, Any] = {"color": GREY, "linewidth": 0.7, "zorder": 0}
CHANGE_KEY: dict[str, Any] = {"linestyle": "", "marker": "|", "markersize": 8}


def heading_of(name: str, steps: list[dict[str, Any]]) -> str:
    changes = [
        f"{change.replace('_', ' ')} at {time:g} min"
        for time, at_once in steps_in_words(steps).items()
        for change in at_once
    ]
    text = f"{name}: {', '.join(changes) or 'no change'}"
    return textwrap.fill(text, round(110 * style.ROOM), max_lines=math.ceil(2 / style.ROOM))


def draw(interventions: pd.DataFrame, steps: dict[str, list[dict[str, Any]]]) -> Figure:
    looks = style.looks(interventions["gamma"])
    named = interventions.groupby("intervention", sort=False)
    across = {4: 4, 1: 1}.get(style.columns_for(4), 2)
    figure = style.blank((0.6 + 1.5 * 4 / across) * len(named))
    every = []
    for strip, (name, courses) in zip(
        figure.subfigures(len(named), squeeze=False).flat, named, strict=True
    ):
        *counted, pools = axes = strip.subplots(4 // across, across).ravel()
        title = heading_of(style.shortened(name, 60, steps), steps[name])
        strip.suptitle(title, size="medium", x=0.01, ha="left")
        for gamma, rows in courses.groupby("gamma"):
            colour = looks[gamma].colour
            for ax, quantity in zip(counted, _COUNTED, strict=True):
                plot_parts.mean_band(ax, rows, "time", quantity, colour, linewidth=1)
            every_few = (len(rows) // 10, len(rows) // 5 + 1)
            for pool, look in _POOLS.items():
                plot_parts.mean_band(
                    pools, rows, "time", pool, colour, markevery=every_few, **look, **_POOL_LINE
                )
        for ax, label in zip(axes, (*_COUNTED.values(), "Tubulin (µm)"), strict=True):
            for time in courses["last_change"].dropna().unique():
                ax.axvline(time, **CHANGE)
            ax.set(xlabel=style.TIME, ylabel=label, xlim=(0, courses["time"].max()))
        every += list(axes)
    for column in range(4):  # one scale, so that interventions can be compared
        plot_parts.share_scale(every[column::4], "y", margin=1.05)
    style.letter(every)
    handles = [
        *style.gamma_keys(looks, marker=""),
        Patch(color="0.85", label="Simulation noise (95 %)"),
        key("A parameter changes", GREY, **CHANGE_KEY),
        *(key(**look, **_POOL_LINE) for look in _POOLS.values()),
    ]
    style.legend_below(figure, handles)
    return figure


if __name__ == "__main__":
    style.save_figures(draw)
