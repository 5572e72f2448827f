"""Figure 4: a simulated photoconversion, when tagged and later."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtlength.figures import style
from mtlength.figures.marks import select
from mtlength.figures.style import GREEN, RED, key, shade

_MOST_SHOWN = 60


def snapshots(positions: pd.DataFrame) -> Figure:
    positions = select(positions, example="regulated")
    tagged = (positions["tagged_to"] - positions["tagged_from"]).groupby(positions["time"]).sum()
    figure, axes = style.panels(2, 1, 4.4, sharex=True)
    if not tagged.any():
        for ax in axes.flat:
            style.say(ax, "There was no polymer to tag.")
        return figure

    tagging_time = tagged.index[np.argmax(tagged > 0)]
    left = tagged.loc[tagging_time:] / tagged.loc[tagging_time]
    later = left.index[np.argmax(left <= 0.5)] if (left <= 0.5).any() else left.index[-1]
    order = select(positions, time=tagging_time).sort_values("minus_end")["microtubule"].to_numpy()
    order = order[:: -(-len(order) // _MOST_SHOWN)]
    thickness = min(3.2, 70 / len(order))
    start, stop = positions[["window_start", "window_stop"]].iloc[0]

    titles = {
        tagging_time: f"At tagging, {tagging_time:g} min into the simulation",
        later: f"{later - tagging_time:g} min later: {left[later]:.0%} of the fluorescence is left",
    }
    for ax, (time, title) in zip(axes.flat, titles.items(), strict=False):
        now = select(positions, time=time).set_index("microtubule").loc[order]
        rows = np.arange(1, len(now) + 1)
        ax.axvspan(start, stop, color="0.9", linewidth=0)
        ax.hlines(rows, now["minus_end"], now["plus_end"], shade(GREEN, 0.45), linewidth=thickness)
        ax.hlines(rows, now["tagged_from"], now["tagged_to"], shade(RED, -0.2), linewidth=thickness)
        ax.set(title=title, ylabel="Microtubule", yticks=[], ylim=(0, len(now) + 1))
    axes[-1, 0].set_xlabel("Position (µm); plus ends are to the right")
    style.letter(axes.flat)
    handles = [
        key("Untagged polymer", shade(GREEN, 0.45), linewidth=3),
        key("Tagged polymer", shade(RED, -0.2), linewidth=3),
        Patch(color="0.9", label=f"{stop - start:.6g} µm window"),
    ]
    style.legend_below(figure, handles)
    return figure
