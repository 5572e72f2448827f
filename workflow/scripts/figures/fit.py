"""Figure 15: a lab's data, with each mechanism's fit."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.mechanism_looks import mechanism_look
from mtflow.drawing.plot_parts import select, share_scale
from mtflow.drawing.style import GREY, INK, RED, key

_UNSUPPORTED: dict[str, Any] = {"linestyle": (0, (3, 2)), "linewidth": 0.8}
_FIT: dict[str, Any] = {"color": INK, "linewidth": 1}  # colours are for the mechanisms
_MEASURED: dict[str, Any] = {"fmt": "o", "color": INK, "markersize": 2.5, "elinewidth": 0.7}
_LENGTHS, _RATES, _CURVE, _PROFILE = "Lengths", "The direct test", "Turnover", "γ, if it acts alone"
_HIGHEST_RATIO = 9.5
_CURVE_AXES: dict[tuple[str, ...], dict[str, Any]] = {
    ("decay",): {"xlabel": "Time since tagging (min)", "ylabel": "Relative fluorescence"},
    ("recovery",): {"xlabel": "Time since the bleach (min)", "ylabel": "Share still bleached"},
    ("decay", "recovery"): {"xlabel": "Time (min)", "ylabel": "Share still tagged or bleached"},
}


def draw(
    parameters: pd.DataFrame,
    profile: pd.DataFrame,
    lengths: pd.DataFrame,
    densities: pd.DataFrame,
    rates: pd.DataFrame,
    curves: pd.DataFrame,
    turnover: pd.DataFrame,
    curve_kinds: tuple[str, ...],
) -> Figure:
    tables = {_LENGTHS: lengths, _RATES: rates, _CURVE: curves, _PROFILE: profile}
    titles = [title for title, table in tables.items() if not table.empty]
    titles = titles[:-1] if len(titles) > 2 and _PROFILE in titles else titles
    if not titles:
        return style.notice("There are no lengths or photoconversion curve to compare with.")
    shown = {name for table in tables.values() for name in table["condition"]}
    conditions = [name for name in parameters["condition"].unique() if name in shown]
    figure, axes = style.panels(len(conditions), len(titles), 0.3 + 2.2 * len(conditions))
    for row, condition in zip(axes, conditions, strict=True):
        fitted = select(parameters, condition=condition).set_index("parameter")
        for ax, title in zip(row, titles, strict=True):
            own = select(tables[title], condition=condition)
            if own.empty:
                style.say(ax, "None for this condition")
            elif title == _LENGTHS:
                _lengths(ax, own, select(densities, condition=condition))
            elif title == _RATES:
                _rates(ax, own, fitted.loc["gamma_direct"])
            elif title == _CURVE:
                fit = select(turnover, condition=condition)
                _curves(ax, own, fit, fitted.loc["mean_length_turnover"])
                ax.set(**_CURVE_AXES[curve_kinds])
            else:
                _profile(ax, own, fitted.loc["gamma"])
            name = style.shortened(condition, 48 // len(titles), conditions)
            ax.set_title(f"{name}: {title}".removeprefix(": "))
    for column in axes.T:
        share_scale(column, "x")
    if axes.size > 1:
        style.letter(axes.flat)
    if not densities.empty:
        looks = map(mechanism_look, densities["mechanism"].unique())
        keys = [key(look.label, look.colour) for look in looks]
        keys += [key("Supported", INK, linewidth=1.8), key("Not supported", INK, **_UNSUPPORTED)]
        style.legend_below(figure, keys)
    return figure


def _legend(ax: Axes, place: str = "upper right") -> None:
    ax.legend(loc=place, borderaxespad=0, handlelength=1.4)  # type: ignore[call-overload]


def _lengths(ax: Axes, lengths: pd.DataFrame, densities: pd.DataFrame) -> None:
    label = f"{lengths['count'].sum():,} measured"
    widths = lengths["bin_stop"] - lengths["bin_start"]
    if not np.isclose(widths.iloc[-1], widths.iloc[0]):  # the last bin holds strays
        lengths, (count, longest) = lengths[:-1], lengths[["count", "bin_stop"]].iloc[-1]
        label += f";\n{count:,.0f} not shown,\nup to {plot_parts.number(longest)} µm"
        densities = densities[densities["length"] <= lengths["bin_stop"].max()]
    edges = np.append(lengths["bin_start"], lengths["bin_stop"].iloc[-1])
    ax.stairs(lengths["density"], edges, fill=True, color="0.85", label=label)
    for mechanism, rows in densities.groupby("mechanism", sort=False):
        line = {"linewidth": 1.8, "zorder": 3} if rows["supported"].all() else _UNSUPPORTED
        colour = mechanism_look(mechanism).colour
        ax.plot(rows["length"], rows["fitted_density"], color=colour, **line)
    ax.set(xlabel=style.LABELS["length"], ylabel=style.DENSITY_LABELS["length"])
    ax.set(ylim=(0, 1.1 * ax.get_ylim()[1]))
    _legend(ax)


def _rates(ax: Axes, rates: pd.DataFrame, gamma: pd.Series) -> None:
    rate = rates["catastrophe_rate"]
    errors = [rate - rates["lower"], rates["upper"] - rate]
    ax.errorbar(rates["length"], rate, errors, label="Measured, 95 % interval", **_MEASURED)
    ax.plot(rates["length"], rates["fitted_rate"], label=f"Slope {gamma['estimate']:.2g}", **_FIT)
    ax.set(xlabel=style.LABELS["length"], ylabel="Catastrophe rate (1/min)")
    ax.set(ylim=(0, 1.3 * ax.get_ylim()[1]))
    _legend(ax, "upper left")


def _curves(ax: Axes, curves: pd.DataFrame, turnover: pd.DataFrame, mean: pd.Series) -> None:
    time = "time_since_tagging"
    cells = curves.groupby("cell")
    for number, (_, rows) in enumerate(cells if cells.ngroups > 1 else ()):
        own = rows.groupby(time)["observed"].mean()
        ax.plot(own, color=GREY, linewidth=0.4, alpha=0.6, label=None if number else "Each cell")
    if turnover.empty:
        ax.plot(
            curves.groupby(time)["observed"].mean(),
            "o",
            color=INK,
            markersize=2.5,
            label="Measured",
        )
    else:
        label = "Mean of cells ± SE" if cells.ngroups > 1 else "Measured"
        ax.errorbar(
            turnover[time],
            turnover["observed"],
            turnover["observed_se"],
            label=label,
            zorder=4,
            **_MEASURED,
        )
        label = f"Fit: mean length {mean['estimate']:.3g} µm"
        ax.plot([0, *turnover[time]], [1, *turnover["fluorescence"]], label=label, **_FIT)
    ax.set(ylim=(min(0, curves["observed"].min()), 1.15))
    _legend(ax)


def _profile(ax: Axes, profile: pd.DataFrame, gamma: pd.Series) -> None:
    # The rest would stretch the axis. One more point on each side carries the curve off the top.
    is_near = (profile["likelihood_ratio"] < _HIGHEST_RATIO).rolling(3, 1, center=True).max() > 0
    profile = profile[is_near]
    upper = gamma["upper"] if np.isfinite(gamma["upper"]) else profile["gamma"].max()
    ax.axvspan(gamma["lower"], upper, color=RED, alpha=0.15, linewidth=0, label="95 % interval")
    ax.plot(profile["gamma"], profile["likelihood_ratio"], color=RED)
    ax.set(xlabel=f"γ ({style.GAMMA_UNIT})", ylabel="2 × log-likelihood below the best")
    ax.set(ylim=(0, _HIGHEST_RATIO))
    ax.locator_params("x", nbins=4)
    _legend(ax, "best")


if __name__ == "__main__":
    style.save_figures(draw)
