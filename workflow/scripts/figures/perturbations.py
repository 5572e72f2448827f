"""Figure 12: the config's sweeps, with each γ's calibration held."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtlength.model.observables.ensemble import Tagging

_OUTCOMES = ("mean_length", "mean_growth_speed", "mean_growth_duration")


def sweep_panels(perturbations: pd.DataFrame, looks: list[style.Look], tagging: Tagging) -> Figure:
    """`looks` has one for each row."""
    number_varies = (perturbations["mean_microtubules_se"] > 0).any()
    outcomes = [*_OUTCOMES, tagging.half_time, *["mean_microtubules"] * bool(number_varies)]
    if perturbations["paused_fraction"].any():
        outcomes.append("paused_fraction")
    perturbations = perturbations.assign(condition=perturbations.get("condition", ""), look=looks)
    sweeps = perturbations.groupby(["condition", "parameter"], sort=False)
    figure, axes = style.panels(sweeps.ngroups, len(outcomes), 2.0 * sweeps.ngroups)
    for row, ((condition, parameter), sweep) in zip(axes, sweeps, strict=True):
        x, unit = "value", sweep["unit"].iloc[0]
        if sweep["factor"].notna().all():
            x, unit = "factor", "× calibrated value"
        name = parameter.replace("_", " ").capitalize()
        if number_varies and parameter == "microtubules" and "mechanism" not in perturbations:
            name += " at the start"
        if len(outcomes) > 4:  # which leave less room
            name = textwrap.fill(name, 18)
            unit = unit.replace("calibrated value", "calibrated")
        for ax, outcome in zip(row, outcomes, strict=True):
            for _, points in sweep.groupby("look", sort=False):
                look, errors = points["look"].iloc[0], points[f"{outcome}_se"]
                ax.errorbar(
                    points[x], points[outcome], errors, color=look.colour, marker=look.marker,
                    elinewidth=0.7,
                )  # fmt: skip
            plot_parts.scale_for(ax, sweep[x])
            plot_parts.mark_drifting(ax, sweep, x, outcome)
            ax.set(xlabel=f"{name}\n({unit})" if unit else name, ylabel=style.LABELS[outcome])
            ax.set_title(style.shortened(condition, 16, perturbations["condition"].unique()))
            ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    style.letter(axes.flat)
    handles = [
        style.key(each.label, each.colour, marker=each.marker) for each in dict.fromkeys(looks)
    ]
    handles.append(style.key("Simulation noise", linestyle="", marker="|", markersize=8))
    if perturbations["drifting"].any():
        handles.append(style.key(plot_parts.DRIFTING_LABEL, **plot_parts.DRIFTING))
    style.legend_below(figure, handles)
    return figure


def draw(perturbations: pd.DataFrame, tagging: Tagging) -> Figure:
    by_gamma = style.looks(perturbations["gamma"])
    looks = [by_gamma[gamma] for gamma in perturbations["gamma"]]
    looks = [look._replace(label=f"{look.label} {style.GAMMA_UNIT}") for look in looks]
    return sweep_panels(perturbations, looks, tagging)


if __name__ == "__main__":
    style.save_figures(draw)
