"""Figure 6: six views of one γ at the cell's own tubulin."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.plot_parts import MEAN_LINE, MEANS, TARGET_LINE, number, select

_MOVING_MINUS_ENDS = ["treadmilling", "severing_rate"]
_POOLS = {
    "polymer": ("In microtubules", style.INK),
    "free": ("Free", style.SKY),
    "unavailable": ("Unavailable", style.ORANGE),
}


def draw(
    calibration: pd.DataFrame,
    baseline: pd.DataFrame,
    distributions: pd.DataFrame,
    time_course: pd.DataFrame,
) -> Iterator[Figure]:
    for gamma in calibration["gamma"]:
        yield _dashboard(calibration, baseline, distributions, time_course, gamma)


def _dashboard(
    calibration: pd.DataFrame,
    baseline: pd.DataFrame,
    distributions: pd.DataFrame,
    time_course: pd.DataFrame,
    gamma: float,
) -> Figure:
    look = style.looks(calibration["gamma"])[gamma]
    targets, means = (select(table, gamma=gamma).iloc[0] for table in (calibration, baseline))
    number_varies = targets["at_zero_length"] == "remove"
    figure, axes = style.panels(3, 2, 5.6)

    for ax, quantity in zip(axes[:, 0], ("growth_speed", "growth_duration", "length"), strict=True):
        bins = select(
            distributions, gamma=gamma, total_tubulin=means["total_tubulin"], quantity=quantity
        )
        plot_parts.histogram(ax, bins, look.colour)
        target, mean = targets[MEANS[quantity][0]], means[MEANS[quantity][1]]
        ax.axvline(target, label=f"Target {number(target)}", **TARGET_LINE)
        dark = style.shade(look.colour, -0.35)
        ax.axvline(mean, label=f"Mean {number(mean)}", color=dark, **MEAN_LINE)
        low, high = plot_parts.span(bins)
        low, high = min(low, target), max(high, target)
        margin = 0.15 * (high - low)
        ax.set_xlim(max(low - margin, 0), high + margin)
        ax.set(xlabel=style.LABELS[quantity], ylabel=style.DENSITY_LABELS[quantity])
        if style.IS_NARROW:
            ax.set_ylim(top=1.7 * ax.get_ylim()[1])  # or the legend would cover the histogram
        elif targets["catastrophe_steps"] > 1 or number_varies or pd.notna(targets["max_length"]):
            ax.set_ylim(top=1.35 * ax.get_ylim()[1])  # the peak may then be under the legend
        ax.legend(loc="upper left" if target > (low + high) / 2 else "upper right")
    axes[2, 0].set_title("" if number_varies else "Zero lengths left out")

    def course(ax: Axes, quantity: str, colour: str, label: str) -> None:
        rows = select(time_course, gamma=gamma, quantity=quantity)
        plot_parts.band(
            ax, rows["time"], rows["mean"], rows["q25"], rows["q75"], colour, label=label
        )

    pools, position, length = axes[:, 1]
    for quantity, (label, colour) in _POOLS.items():
        course(pools, quantity, colour, label)
    if pd.isna(targets["rescue_rate_minus"]) and not targets[_MOVING_MINUS_ENDS].any():
        style.say(position, "The minus ends are fixed at position 0.")
    else:
        course(position, "minus_end", look.colour, "")
    course(length, "length", look.colour, "Mean, quartiles")
    length.axhline(targets["target_length"], label="Target", **TARGET_LINE)
    pools.set(
        ylabel="Tubulin (µm)", ylim=(0, (1.2 if style.IS_NARROW else 1.08) * means["total_tubulin"])
    )
    pools.legend(loc="upper right", ncols=3, handlelength=1, columnspacing=0.9, borderaxespad=0)
    position.set_ylabel("Minus-end position (µm)")
    length.set(
        ylabel=style.LABELS["length"],
        ylim=(0, (1.4 if style.IS_NARROW else 1.2) * length.get_ylim()[1]),
    )
    length.set_title("" if number_varies else "Zero lengths included")
    length.legend(loc="upper right", ncols=2, borderaxespad=0)
    for ax in axes[:, 1]:
        ax.set(xlabel=style.TIME, xlim=(0, time_course["time"].max()))

    style.letter(axes.flat)
    warning = " (not at steady state)" if means["drifting"] else ""
    count = f"N = {targets['microtubules']}"
    if number_varies:
        count = f"mean N = {number(means['mean_microtubules'])}"
    figure.suptitle(
        f"{look.label} {style.GAMMA_UNIT}, {means['total_tubulin']:g} µm of tubulin, "
        f"{count}, {means['replicates']} replicates{warning}"
    )
    return figure
