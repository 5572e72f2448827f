"""Figure 15: a lab's data with the fitted model."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow import marks, style
from mtflow.marks import select
from mtflow.style import BLUE, INK, RED

_NULL: dict[str, Any] = {"color": BLUE, "linestyle": (0, (4, 2))}


def draw(
    parameters: pd.DataFrame,
    profile: pd.DataFrame,
    lengths: pd.DataFrame,
    densities: pd.DataFrame,
    photoconversion: pd.DataFrame,
) -> Figure:
    tables = {
        "Lengths": lengths,
        "γ, with its 95 % interval": profile,
        "Photoconversion": photoconversion,
    }
    titles = [title for title, table in tables.items() if not table.empty]
    if not titles:
        return style.notice("There are no lengths or photoconversion curve to compare with.")
    gammas = select(parameters, parameter="gamma")
    gammas = gammas[gammas["condition"].isin(pd.concat(tables.values())["condition"])]
    figure, axes = style.panels(len(gammas), len(titles), 0.3 + 2.3 * len(gammas))
    for row, (_, gamma) in zip(axes, gammas.iterrows(), strict=True):
        for ax, title in zip(row, titles, strict=True):
            own = select(tables[title], condition=gamma["condition"])
            if own.empty:
                style.say(ax, "None for this condition")
            elif tables[title] is lengths:
                _lengths(
                    ax, own, select(densities, condition=gamma["condition"]), gamma["estimate"]
                )
            elif tables[title] is profile:
                _profile(ax, own, gamma)
            else:
                _photoconversion(ax, own, gamma["estimate"])
            ax.set_title(f"{style.shortened(gamma['condition'], 28)}\n{title}".strip())
    if axes.size > 1:
        style.letter(axes.flat)
    return figure


def _lengths(ax: Axes, lengths: pd.DataFrame, densities: pd.DataFrame, gamma: float) -> None:
    edges = np.append(lengths["bin_start"], lengths["bin_stop"].iloc[-1])
    label = f"{lengths['count'].sum()} measured"
    ax.stairs(lengths["density"], edges, fill=True, color="0.82", label=label)
    if not densities.empty:
        ax.plot(
            densities["length"], densities["fitted_density"], RED, label=f"γ = {gamma:.2g}, fitted"
        )
        if gamma > 0:
            ax.plot(densities["length"], densities["null_density"], label="γ = 0", **_NULL)
    ax.set(xlabel=style.LABELS["length"], ylabel=style.DENSITY_LABELS["length"], xlim=(0, None))
    ax.set(ylim=(0, 1.15 * ax.get_ylim()[1]))
    ax.legend(loc="upper right", borderaxespad=0, handlelength=1.4)


def _profile(ax: Axes, profile: pd.DataFrame, gamma: pd.Series) -> None:
    upper = gamma["upper"] if np.isfinite(gamma["upper"]) else profile["gamma"].max()
    ax.axvspan(gamma["lower"], upper, color=RED, alpha=0.15, linewidth=0)
    ax.plot(profile["gamma"], profile["likelihood_ratio"], color=RED)
    ax.set(xlabel=f"γ ({style.GAMMA_UNIT})", ylabel="2 × log-likelihood below the best")
    ax.set(xlim=(0, None), ylim=(0, 9.5))
    ax.locator_params("x", nbins=4)


def _photoconversion(ax: Axes, curves: pd.DataFrame, fitted: float) -> None:
    looks = style.looks(curves["gamma"])
    for gamma, rows in curves.groupby("gamma", sort=False):
        times, mean, sd = rows["time_since_tagging"], rows["fluorescence"], rows["fluorescence_sd"]
        if gamma == fitted:
            label = f"γ = {gamma:.2g}, ± SD"
            marks.band(ax, times, mean, mean - sd, mean + sd, RED, label=label)
        else:
            look = {"color": looks[gamma].colour} if np.isnan(fitted) else _NULL
            ax.plot(times, mean, label=looks[gamma].label, **look)
    ax.errorbar(
        times, rows["observed"], rows["observed_se"], fmt="o", color=INK, markersize=2.5,
        elinewidth=0.7, label="Measured", zorder=5,
    )  # fmt: skip
    ax.set(xlabel="Time since tagging (min)", ylabel="Relative fluorescence")
    ax.set(ylim=(min(0, rows["observed"].min()), None))
    ax.legend(loc="best", borderaxespad=0.3, handlelength=1.4)


if __name__ == "__main__":
    style.save_figures(draw)
