"""Figure 22: each cell's means against tubulin, with the shared model and the one without γ."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.plot_parts import select
from mtflow.drawing.style import GREEN, GREY, INK, RED, SKY, key
from mtlength_lab.names import HELD, NUCLEATION, NUMBER, in_words

_LOOKS: dict[str, dict[str, Any]] = {
    NUMBER: {"colour": RED, "linestyle": "-"},
    NUCLEATION: {"colour": GREEN, "linestyle": (0, (5, 1.5))},
}
_WITHOUT_GAMMA: dict[str, Any] = {"color": GREY, "linestyle": (0, (1, 1.2)), "linewidth": 1.5}


def draw(means: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    if means.empty:
        return style.notice("There is no fit across tubulin levels; the verdict page says why.")
    has_verdict = curves["supported"].any()
    # With no verdict, the nearest model is drawn to show where it fails.
    curves = curves[curves["supported"] if has_verdict else curves["delta_aic"] == 0]
    quantities = curves.groupby("quantity", sort=False)
    figure, axes = style.wrapped_panels(quantities.ngroups, 3, 2.9)
    for ax, (quantity, own) in zip(axes, quantities, strict=True):
        _cells(ax, select(means, quantity=quantity))
        top = ax.get_ylim()[1]
        _curves(ax, own)
        _levels(ax, means)
        words = in_words(quantity).capitalize()
        ax.set_ylabel(textwrap.fill(f"{words} ({own['unit'].iloc[0]})", 36))
        ax.set_ylim(0, min(ax.get_ylim()[1], 1.3 * top) * 1.05)
        plot_parts.log_if_wild(ax, select(means, quantity=quantity)["cell_mean"])
    if quantities.ngroups > 1:
        style.letter(axes)

    keys = [key("Condition's mean and 95 % interval", INK, marker="o", linestyle="")]
    if means["cell_mean"].count():
        keys.insert(0, key("One cell", SKY, marker="o", linestyle=""))
    for held in curves["held"].unique():
        label = f"Fit with {HELD[held]}, and 95 % band"
        keys.append(key(label if has_verdict else "Nearest model; it is rejected", **_LOOKS[held]))
    if not has_verdict and curves["misfit_p_value"].iloc[0] >= 0.01:
        keys[-1].set_label("Nearest model; there is no verdict")
    style.legend_below(figure, [*keys, key("Best fit with γ = 0", **_WITHOUT_GAMMA)], columns=3)
    return figure


def _cells(ax: Axes, means: pd.DataFrame) -> None:
    width = 0.045 * math.log(means["level"].max() / means["level"].min() + 0.5)
    for _, own in means.groupby("condition"):
        level, sd, estimate, lower, upper = own[
            ["level", "level_sd", "estimate", "lower", "upper"]
        ].iloc[0]
        ax.plot(
            level * np.exp(width * np.linspace(-1, 1, len(own) + 2)[1:-1]), own["cell_mean"], "o",
            color=SKY, markeredgecolor="white", markeredgewidth=0.3, markersize=4, zorder=3,
        )  # fmt: skip
        spread = math.exp(1.96 * math.sqrt(math.log1p((sd / level) ** 2)))
        ax.plot([level / spread, level * spread], [estimate] * 2, color=INK, lw=0.8, zorder=4)
        ax.plot([level] * 2, [lower, upper], color=INK, linewidth=1, zorder=4)
        ax.plot(level, estimate, "o", color=INK, zorder=4)


def _curves(ax: Axes, curves: pd.DataFrame) -> None:
    best = curves[curves["delta_aic"] == curves["delta_aic"].min()].drop_duplicates("level")
    ax.plot(best["level"], best["without_gamma"], zorder=2.5, **_WITHOUT_GAMMA)
    for held, own in curves.groupby("held", sort=False):
        plot_parts.band(
            ax, own["level"], own["estimate"], own["lower"], own["upper"], **_LOOKS[held]
        )


def _levels(ax: Axes, means: pd.DataFrame) -> None:
    """A tick at each level, but for any that would crowd the last."""
    levels = np.unique(means["level"])
    ticks = [levels[0]]
    for level in levels[1:]:
        if math.log(level / ticks[-1]) > math.log(levels[-1] / levels[0]) / 9:
            ticks.append(level)
    labels = [f"{level:.4g}" for level in ticks]
    names = means.drop_duplicates("condition").set_index("level")["condition"]
    gaps = np.diff(np.log(levels))
    if len(names) == len(levels) and gaps.min() > 0.4 * gaps.sum():  # room for the names
        ax.tick_params(axis="x", labelsize=6 * style.TEXT_SCALE)
        labels = [f"{x:.4g}\n{style.shortened(names[x], 14, names)}" for x in ticks]
    ax.set(xscale="log", xlabel="Total tubulin (log scale)")
    ax.set_xticks(ticks, labels)
    ax.minorticks_off()


if __name__ == "__main__":
    style.save_figures(draw)
