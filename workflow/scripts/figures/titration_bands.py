"""Figure 25: the titration in the exact theory, within the limits that the typed errors allow."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtflow.drawing import plot_parts, style


def draw(bands: pd.DataFrame, own_tubulin: float) -> Figure:
    looks = style.looks(bands["gamma"])
    figure, ((ax,),) = style.panels(1, 1, 3.0)
    top = 1.08 * bands[["estimate", "lower", "upper"]].max(axis=None)
    if pd.isna(top):
        return style.notice("No steady state was found at these levels of tubulin.")
    is_open = (bands["lower"].notna() & bands["upper"].isna()).any()
    is_shaded = len(looks) <= 3 and not is_open
    for gamma, rows in bands.groupby("gamma"):
        plot_parts.band(
            ax, rows["total_tubulin"], rows["estimate"], rows["lower"], rows["upper"],
            looks[gamma].colour, shaded=is_shaded, marker=looks[gamma].marker, markersize=2.5,
        )  # fmt: skip
    ax.axvline(own_tubulin, **plot_parts.OWN_LINE)
    plot_parts.scale_for(ax, bands["total_tubulin"])
    ax.set(
        xlabel="Total tubulin (µm of polymer)", ylabel=style.LABELS["mean_length"], ylim=(0, top)
    )
    ax.set_title("The control, in the exact theory")
    label = "95 % limits from the\ntyped errors" + "; there is no\nupper one" * bool(is_open)
    limits = Patch(color="0.85", label=label) if is_shaded else style.key(label, ls=":", lw=0.6)
    own = style.key("The cell's own tubulin", **plot_parts.OWN_LINE)
    handles = [*style.gamma_keys(looks), limits, own]
    style.legend_beside(figure, ax, handles, 1 + len(looks) // 14)
    return figure
