"""Figure 20: some of a lab's tracks, divided into their phases."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import style
from mtflow.drawing.plot_parts import select
from mtflow.drawing.style import BLUE, GREEN, INK, RED, key
from mtflow.drawing.track_choice import chosen_tracks

_COLOURS = {"growth": BLUE, "pause": GREEN, "shrinkage": RED}
_CUT: dict[str, Any] = {
    "marker": "o",
    "markersize": 3.5,
    "markerfacecolor": "white",
    "markeredgewidth": 0.7,
}
_AXES = {
    "comets": "Distance grown (µm)",
    "plus_ends": "Plus end (µm)",
    "minus_ends": "Minus end, outward (µm)",
    "lengths": "Length (µm)",
}


def draw(points: pd.DataFrame, events: pd.DataFrame) -> Figure:
    shown, firsts = zip(*chosen_tracks(events), strict=True)
    columns = min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    figure, axes = style.panels(rows, columns, 1.75 * rows + 0.2)
    in_seconds = max(np.ptp(own["start"]) + own["duration"].iloc[-1] for own in firsts) < 3
    for ax, which, own in zip(axes.flat, shown, firsts, strict=False):
        _panel(ax, select(points, **which), own, 60 if in_seconds else 1)
        ax.set(xlabel="Time (s)" if in_seconds else style.TIME)
        title = style.shortened(_name(which), 90 // columns, map(_name, shown))
        ax.set(title=title, ylabel=_AXES[which["kind"]])
        if (count := len(select(events, **which))) > len(own):
            ax.set_xlabel(f"{ax.get_xlabel()}; first {len(own)} of {count:,} events")
    for ax in axes.flat[len(shown) :]:
        ax.set_axis_off()
    style.letter(axes.flat[: len(shown)] if len(shown) > 1 else ())
    phases = set(pd.concat(firsts)["phase"])
    handles = [key("Measured", "0.68", marker=".", linestyle="")]
    handles += [key(name.title(), colour) for name, colour in _COLOURS.items() if name in phases]
    handles.append(key("Cut by the start or end of the record", INK, linestyle="", **_CUT))
    style.legend_below(figure, handles, columns=5)
    return figure


def _name(which: dict[str, str]) -> str:
    names = [which["condition"], which["cell"].removeprefix(f"{which['condition']}/")]
    file, track = Path(which["file"]).stem, which.get("track")
    if track is None or file in track:
        names[1] = names[1] or file
    else:
        names.append(f"track {track}")
    return ", ".join(filter(None, names))


def _panel(ax: Axes, points: pd.DataFrame, events: pd.DataFrame, factor: float) -> None:
    stop = (events["start"] + events["duration"]).max()
    points = points[points["track"].isin(events["track"]) & (points["time"] <= stop + 1e-9)]
    size = 7 if len(points) < 60 else 4.5
    ax.plot(
        factor * points["time"],
        points["position"],
        ".",
        color="0.68",
        markersize=size,
        markeredgewidth=0,
    )
    for event in events.itertuples():
        times = factor * (event.start + np.array([0, event.duration]))
        positions = event.start_position + np.array([0, event.distance])
        ax.plot(times, positions, color=_COLOURS[event.phase], linewidth=0.9)
        cut = [not event.started, not event.finished]
        ax.plot(times[cut], positions[cut], color=INK, linestyle="", zorder=3, **_CUT)


if __name__ == "__main__":
    style.save_figures(draw)
