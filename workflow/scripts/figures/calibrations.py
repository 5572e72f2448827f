"""Figure 13: what each calibration achieves on fresh seeds."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtflow.drawing import style
from mtflow.drawing.plot_parts import TARGET_LINE, select
from mtflow.drawing.style import BLUE, ORANGE, key
from mtlength.text import spell

_GAMMA_AXIS = f"γ ({style.GAMMA_UNIT})"


def draw(check: pd.DataFrame) -> Figure:
    gammas = sorted(set(check["gamma"]))
    figure, axes = style.panels(2, check["quantity"].nunique(), 4.4, sharex=True)
    methods = {"paper": ORANGE, "matched": BLUE}
    engines = {"fixed_step": "o", "event": "s"}
    series = [(method, engine) for method in methods for engine in check["engine"].unique()]
    for (achieved, error), quantity in zip(axes.T, dict.fromkeys(check["quantity"]), strict=True):
        for offset, (method, engine) in zip(
            np.linspace(-0.24, 0.24, len(series)), series, strict=True
        ):
            rows = select(check, quantity=quantity, method=method, engine=engine)
            x = np.arange(len(rows)) + offset
            look = {"fmt": engines[engine], "color": methods[method], "elinewidth": 0.8}
            achieved.errorbar(x, rows["achieved"], 1.96 * rows["achieved_se"], **look)
            error.errorbar(x, 100 * rows["relative_error"], 196 * rows["relative_error_se"], **look)
        steps = np.arange(len(rows) + 1) - 0.5  # a measured rescue rate gives each γ its own length
        achieved.stairs(rows["target"], steps, baseline=None, **TARGET_LINE)
        achieved.set_ylabel(style.LABELS[quantity])
        error.axhspan(-1, 1, color="0.9", linewidth=0, zorder=0)
        error.axhline(0, **TARGET_LINE)
        error.set(ylabel="Error (%)", xlim=(-0.5, len(gammas) - 0.5))
        rotation = 90 if len(gammas) > 4 else 0
        for ax in (achieved, error) if style.IS_NARROW else (error,):
            ax.set_xticks(range(len(gammas)), map(spell, gammas), rotation=rotation)
            ax.set_xlabel(_GAMMA_AXIS)
    style.letter(axes.flat)
    handles = []
    for method, engine in series:
        missing = select(check, method=method, engine=engine)["achieved"].isna().any()
        label = f"{method}, {engine}" + (" (no solution where absent)" if missing else "")
        handles.append(key(label, methods[method], marker=engines[engine], linestyle=""))
    within = Patch(color="0.9", label="Within 1 %")
    style.legend_below(figure, [*handles, key("Target", **TARGET_LINE), within], columns=3)
    return figure


if __name__ == "__main__":
    style.save_figures(draw)
