"""Figures 5 and 11: steady-state theory, alone and beside the simulations."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mtlength.figures import marks, style
from mtlength.figures.marks import select
from mtlength.figures.style import INK, key, shade

_ODE = {"linestyle": (0, (4, 2)), "linewidth": 1.0}


def balance(curves: pd.DataFrame, steady_state: pd.DataFrame) -> Figure:
    figure, ((crossing, lengths),) = style.panels(1, 2, 2.9)
    looks = style.looks(curves["gamma"])
    levels = sorted(set(curves["total_tubulin"]))
    greys = dict(zip(levels[::-1], (INK, "0.45", "0.7"), strict=False))

    for (gamma, tubulin), rows in curves.groupby(["gamma", "total_tubulin"]):
        look, steady = looks[gamma], rows["ode_length"].iloc[0]
        crossing.plot(rows["length"], rows["h1"], color=greys[tubulin], linewidth=1, zorder=1)
        if tubulin == levels[0]:
            crossing.plot(rows["length"], rows["h0"], color=look.colour)
        point = {"color": look.colour, "marker": look.marker, "mec": "white", "mew": 0.4, "ms": 5}
        crossing.plot(steady, np.interp(steady, rows["length"], rows["h0"]), zorder=4, **point)
        lengths.plot(tubulin, steady, zorder=4, **point)
    for gamma, rows in steady_state.groupby("gamma"):
        lengths.plot(rows["total_tubulin"], rows["ode_length"], color=looks[gamma].colour)

    crossing.set(xlabel="Mean length L (µm)", ylabel="H₀ and H₁ (dimensionless)")
    crossing.set(xlim=(0, curves["length"].max()), ylim=(0, 1.3 * curves["h1"].max()))
    crossing.set_title("Loss, H₀ (colours), meets supply, H₁ (greys)")
    marks.scale_for(lengths, steady_state["total_tubulin"])
    lengths.set(xlabel=style.TUBULIN, ylabel="Steady length L* (µm)", ylim=(0, None))
    lengths.set_title("The ODE's steady state")
    shortest, longest = curves["ode_length"].min(), curves["ode_length"].max()
    if longest > marks.WIDE_RANGE * shortest:
        crossing.set_xlim(left=shortest / 2)
        lengths.set_ylim(shortest / 2, 2 * longest)
        crossing.set_xscale("log")
        lengths.set_yscale("log")
    style.letter((crossing, lengths))
    handles = [key(f"H₁ at {tubulin:g} µm of tubulin", greys[tubulin]) for tubulin in levels]
    style.legend_below(figure, style.gamma_keys(looks) + handles, columns=3)
    return figure


def comparison(
    summary: pd.DataFrame,
    steady_state: pd.DataFrame,
    distributions: pd.DataFrame,
    theory_distributions: pd.DataFrame,
    baseline: pd.DataFrame,
) -> Figure:
    looks = style.looks(summary["gamma"])
    figure, axes = style.panels(len(looks), 3, 0.4 + 1.7 * len(looks))
    tubulin = baseline["total_tubulin"].iloc[0]
    for (means, spreads, shape), (gamma, look) in zip(axes, looks.items(), strict=True):
        simulated, theory = select(summary, gamma=gamma), select(steady_state, gamma=gamma)
        dark, lone = shade(look.colour, -0.45), "_" if len(theory) == 1 else ""
        for ax, column, suffix in ((means, "mean_length", "length"), (spreads, "sd_length", "sd")):
            errors = simulated["mean_length_se"] if ax is means else None
            ax.errorbar(
                simulated["total_tubulin"], simulated[column], errors, fmt="o", ms=2.2,
                color=look.colour, elinewidth=0.6,
            )  # fmt: skip
            marks.scale_for(ax, simulated["total_tubulin"])
            marks.mark_drifting(ax, simulated, "total_tubulin", column)
            x = theory["total_tubulin"]
            ax.plot(x, theory[f"stationary_{suffix}"], color=dark, linewidth=1, marker=lone, ms=12)
            ax.plot(x, theory[f"ode_{suffix}"], color=style.GREY, marker=lone, ms=12, **_ODE)
            ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
        means.set(title=look.label, ylabel=style.LABELS["mean_length"])
        spreads.set(title=look.label, ylabel="SD of length (µm)")

        bins = select(distributions, gamma=gamma, total_tubulin=tubulin, quantity="length")
        curves = select(theory_distributions, gamma=gamma, total_tubulin=tubulin)
        # The histogram leaves out zeros, which the exact density counts in its total.
        nonzero = 1 - select(baseline, gamma=gamma)["zero_length_fraction"].iloc[0]
        marks.histogram(
            shape, bins.assign(density=bins["density"] * nonzero), look.colour, linewidth=0
        )
        shape.plot(curves["length"], curves["stationary_density"], color=dark, linewidth=1)
        shape.plot(curves["length"], curves["weibull_density"], color=style.GREY, **_ODE)
        shape.set(title=f"{look.label}, {tubulin:g} µm", ylabel="Density (1/µm)")
        shape.set_xlim(0, 1.1 * marks.span(bins)[1] or None)
    for ax, label in zip(axes[-1], (style.TUBULIN, style.TUBULIN, "Length (µm)"), strict=True):
        ax.set_xlabel(label)
    style.letter(axes.flat)
    handles = [
        key("Simulation (points, histograms)", marker="o", linestyle="", markersize=2.2),
        key("Exact theory, N → ∞", linewidth=1),
        key("ODE with Weibull lengths", style.GREY, **_ODE),
    ]
    if summary["drifting"].any():
        handles.append(key(marks.DRIFTING_LABEL, **marks.DRIFTING))
    style.legend_below(figure, handles, columns=5)
    return figure
