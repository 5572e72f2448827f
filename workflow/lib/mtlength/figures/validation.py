"""Figures 13, 14 and 18: how far the calibrations, the assumptions and the fit can be trusted."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtlength.figures import marks, style
from mtlength.figures.marks import TARGET_LINE, select
from mtlength.figures.style import BLUE, INK, ORANGE, key
from mtlength.text import spell

_GAMMA_AXIS = f"γ ({style.GAMMA_UNIT})"


def calibrations(check: pd.DataFrame) -> Figure:
    gammas = sorted(set(check["gamma"]))
    figure, axes = style.panels(2, 3, 4.4, sharex=True)
    methods = {"paper": ORANGE, "matched": BLUE}
    engines = {"fixed_step": "o", "event": "s"}
    series = [(method, engine) for method in methods for engine in engines]
    for (achieved, error), quantity in zip(axes.T, dict.fromkeys(check["quantity"]), strict=True):
        for offset, (method, engine) in zip(np.linspace(-0.24, 0.24, 4), series, strict=True):
            rows = select(check, quantity=quantity, method=method, engine=engine)
            x = np.arange(len(rows)) + offset
            look = {"fmt": engines[engine], "color": methods[method], "elinewidth": 0.8}
            achieved.errorbar(x, rows["achieved"], 1.96 * rows["achieved_se"], **look)
            error.errorbar(x, 100 * rows["relative_error"], 196 * rows["relative_error_se"], **look)
        achieved.axhline(rows["target"].iloc[0], **TARGET_LINE)
        achieved.set_ylabel(style.LABELS[quantity])
        error.axhspan(-1, 1, color="0.9", linewidth=0, zorder=0)
        error.axhline(0, **TARGET_LINE)
        error.set(xlabel=_GAMMA_AXIS, ylabel="Error (%)", xlim=(-0.5, len(gammas) - 0.5))
        error.set_xticks(range(len(gammas)), map(spell, gammas), rotation=90 * (len(gammas) > 4))
    style.letter(axes.flat)
    handles = []
    for method, engine in series:
        missing = select(check, method=method, engine=engine)["achieved"].isna().any()
        label = f"{method}, {engine}" + (" (no solution where absent)" if missing else "")
        handles.append(key(label, methods[method], marker=engines[engine], linestyle=""))
    within = Patch(color="0.9", label="Within 1 %")
    style.legend_below(figure, [*handles, key("Target", **TARGET_LINE), within], columns=3)
    return figure


def assumptions(sensitivity: pd.DataFrame) -> Figure:
    labels = {
        "tubulin_recycle_time": "Recycle time (min)",
        "min_catastrophe_rate": "Catastrophe floor (1/min)",
    }
    outcomes = ("mean_length", "mean_growth_speed", "curve_half_time")
    looks = style.looks(sensitivity["gamma"])
    dashes = dict(zip(sorted(set(sensitivity["total_tubulin"])), ((1, 1), "", (4, 2)), strict=True))
    figure, axes = style.panels(2, 3, 4.6)
    for row, (parameter, label) in zip(axes, labels.items(), strict=True):
        rows = select(sensitivity, parameter=parameter)
        for ax, outcome in zip(row, outcomes, strict=True):
            sns.lineplot(
                rows, x="value", y=outcome, hue="gamma", style="total_tubulin", dashes=dashes,
                palette={gamma: look.colour for gamma, look in looks.items()}, marker="o",
                markersize=2.5, markeredgewidth=0, errorbar=None, legend=False, ax=ax,
            )  # fmt: skip
            marks.mark_drifting(ax, rows, "value", outcome)
            ax.set(xlabel=label, ylabel=style.LABELS[outcome], ylim=(0, None))
    style.letter(axes.flat)
    handles = [
        *style.gamma_keys(looks, marker=""),
        key(marks.DRIFTING_LABEL, **marks.DRIFTING),
        *(key(f"{level:g} µm of tubulin", dashes=dash or (1, 0)) for level, dash in dashes.items()),
    ]
    style.legend_below(figure, handles)
    return figure


def proof(coverage: pd.DataFrame, power: pd.DataFrame) -> Figure:
    figure, ((covering, detecting),) = style.panels(1, 2, 2.8)
    looks = style.looks(coverage["gamma"])

    def percentages(rows: pd.DataFrame) -> tuple[pd.Series, list[pd.Series]]:
        rate = 100 * rows["rate"]
        return rate, [rate - 100 * rows["lower"], 100 * rows["upper"] - rate]

    offsets = np.linspace(-0.3, 0.3, len(looks) + 2)[1:-1]
    for offset, (gamma, look) in zip(offsets, looks.items(), strict=True):
        marker = {"color": look.colour, "marker": look.marker, "elinewidth": 0.8}
        rows = select(coverage, gamma=gamma)
        covering.errorbar(np.arange(2) + offset, *percentages(rows), linestyle="", **marker)
        rows = select(power, gamma=gamma)
        detecting.errorbar(rows["lengths"], *percentages(rows), **marker)

    covering.axhspan(90, 99, color="0.92", linewidth=0, zorder=0)
    covering.axhline(95, **TARGET_LINE)
    covering.set_xticks((0, 1), ("γ", "Mean length"))
    covering.set(ylabel="Intervals that cover the truth (%)", xlim=(-0.5, 1.5))
    covering.set_ylim(min(80, covering.get_ylim()[0]), 100)
    first = coverage.iloc[0]
    covering.set_title(f"{first['data_sets']} data sets of {first['lengths']} lengths")
    sizes = sorted(set(power["lengths"]))
    detecting.axhline(5, **TARGET_LINE)
    detecting.set(xscale="log", xlabel="Microtubules measured", ylabel="γ > 0 detected (%)")
    detecting.set_xticks(sizes, map(str, sizes))
    detecting.minorticks_off()
    detecting.set(ylim=(0, 103), title="Power; at γ = 0, false detections")
    style.letter((covering, detecting))
    style.legend_below(figure, [*style.gamma_keys(looks), key("Nominal", INK, **TARGET_LINE)])
    return figure
