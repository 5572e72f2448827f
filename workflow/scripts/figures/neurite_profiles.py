"""Figure 28: amounts and polarity along the neurite, with lengths and photoconversion."""

import pandas as pd
from matplotlib.figure import Figure

from mtflow.drawing import neurite_parts, plot_parts, style
from mtlength_neurite.layout import Neurite


def draw(
    neurite: pd.DataFrame,
    neurite_profile: pd.DataFrame,
    neurite_lengths: pd.DataFrame,
    neurite_turnover: pd.DataFrame,
    layout: Neurite,
) -> Figure:
    figure, axes = style.panels(2, 3, 3.9)
    *along, lengths, turnover = axes.flat
    neurite_parts.curves(along, neurite_profile, "position", neurite["gamma"][neurite["drifting"]])
    for ax in along:
        landmarks = neurite_parts.landmarks(ax, layout)
    # The curves stop once all have faded, or they would be squeezed against the axis.
    faded = 1.1 * neurite_turnover.query("fluorescence > 0.01")["time_since_tagging"].max()
    for gamma, look in style.looks(neurite["gamma"]).items():
        bins, curve = (
            plot_parts.select(x, gamma=gamma) for x in (neurite_lengths, neurite_turnover)
        )
        plot_parts.histogram(lengths, bins, look.colour, fill=0)
        plot_parts.mean_band(
            turnover,
            curve[curve["time_since_tagging"] <= faded],
            "time_since_tagging",
            "fluorescence",
            look.colour,
        )
    lengths.set(
        xlabel=style.LABELS["length"], ylabel=style.DENSITY_LABELS["length"], xlim=(0, None)
    )
    turnover.set(xlabel="Time since tagging (min)", ylabel="Tagged polymer left", xlim=(0, None))
    for ax in (*along[:3], lengths, turnover):
        ax.set_ylim(bottom=0)
    style.letter(axes.flat)
    style.legend_below(figure, [*neurite_parts.curve_keys(neurite), *landmarks])
    return figure
