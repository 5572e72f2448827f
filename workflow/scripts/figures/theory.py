"""Figure 11: steady-state theory beside the simulations."""

import pandas as pd
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.plot_parts import select
from mtflow.drawing.style import key, shade

_ODE = {"linestyle": (0, (4, 2)), "linewidth": 1.0}


def draw(
    summary: pd.DataFrame,
    steady_state: pd.DataFrame,
    distributions: pd.DataFrame,
    theory_distributions: pd.DataFrame,
    baseline: pd.DataFrame,
    start: str,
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
            plot_parts.scale_for(ax, simulated["total_tubulin"])
            plot_parts.mark_drifting(ax, simulated, "total_tubulin", column)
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
        plot_parts.histogram(
            shape, bins.assign(density=bins["density"] * nonzero), look.colour, linewidth=0
        )
        shape.plot(curves["length"], curves["stationary_density"], color=dark, linewidth=1)
        shape.plot(curves["length"], curves["weibull_density"], color=style.GREY, **_ODE)
        shape.set(title=f"{look.label}, {tubulin:g} µm", ylabel="Density (1/µm)")
        shape.set_xlim(0, 1.1 * plot_parts.span(bins)[1] or None)
    for row in axes if style.IS_NARROW else axes[-1:]:
        for ax, label in zip(row, (style.TUBULIN, style.TUBULIN, "Length (µm)"), strict=True):
            ax.set_xlabel(label)
    style.letter(axes.flat)
    simulation = "Simulation, started from the theory" if start == "steady" else "Simulation"
    handles = [
        key(f"{simulation} (points, histograms)", marker="o", linestyle="", markersize=2.2),
        key("Exact theory, N → ∞", linewidth=1),
    ]
    if steady_state["ode_length"].notna().any():
        handles.append(key("ODE with Weibull lengths", style.GREY, **_ODE))
    if summary["drifting"].any():
        handles.append(key(plot_parts.DRIFTING_LABEL, **plot_parts.DRIFTING))
    style.legend_below(figure, handles, columns=5)
    return figure
