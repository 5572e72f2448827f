"""Figures 12 and 17: the response to changing one parameter, with the calibration held."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure

from mtflow import marks, style

_OUTCOMES: tuple[str, ...] = (
    "mean_length",
    "mean_growth_speed",
    "mean_growth_duration",
    "curve_half_time",
)


def draw(perturbations: pd.DataFrame) -> Figure:
    if perturbations.empty:
        return style.notice("No predictions could be made; the verdict page says why.")

    gammas = perturbations["gamma"]
    if "mechanism" in perturbations:
        looks = style.scenario_looks(perturbations["mechanism"], gammas)
    else:
        looks = [
            look._replace(label=f"{look.label} {style.GAMMA_UNIT}")
            for look in map(style.looks(gammas).__getitem__, gammas)
        ]
    outcomes = _OUTCOMES
    number_varies = (perturbations["mean_microtubules_se"] > 0).any()
    if number_varies:
        outcomes += ("mean_microtubules",)
    perturbations = perturbations.assign(condition=perturbations.get("condition", ""), look=looks)
    sweeps = perturbations.groupby(["condition", "parameter"], sort=False)
    figure, axes = style.panels(sweeps.ngroups, len(outcomes), 2.0 * sweeps.ngroups)
    for row, ((condition, parameter), sweep) in zip(axes, sweeps, strict=True):
        x, unit = "value", sweep["unit"].iloc[0]
        if sweep["factor"].notna().all():
            x, unit = "factor", "× calibrated value"
        name = parameter.replace("_", " ").capitalize()
        if number_varies:  # and five panels leave less room
            is_start = parameter == "microtubules" and "mechanism" not in perturbations
            name = textwrap.fill(name + " at the start" * is_start, 18)
            unit = unit.replace("calibrated value", "calibrated")
        for ax, outcome in zip(row, outcomes, strict=True):
            for _, points in sweep.groupby("look", sort=False):
                look, errors = points["look"].iloc[0], points[f"{outcome}_se"]
                ax.errorbar(
                    points[x], points[outcome], errors, color=look.colour, marker=look.marker,
                    elinewidth=0.7,
                )  # fmt: skip
            marks.scale_for(ax, sweep[x])
            marks.mark_drifting(ax, sweep, x, outcome)
            ax.set(xlabel=f"{name}\n({unit})" if unit else name, ylabel=style.LABELS[outcome])
            ax.set_title(style.shortened(condition, 16))
            ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    style.letter(axes.flat)
    handles = [
        style.key(each.label, each.colour, marker=each.marker) for each in dict.fromkeys(looks)
    ]
    if perturbations["drifting"].any():
        handles.append(style.key(marks.DRIFTING_LABEL, **marks.DRIFTING))
    style.legend_below(figure, handles)
    return figure


if __name__ == "__main__":
    style.save_figures(draw)
