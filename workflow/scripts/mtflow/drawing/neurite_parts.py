"""The curves and landmarks that the neurite's figures share."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mtflow.drawing import plot_parts, style
from mtflow.drawing.style import GREY, key
from mtlength_neurite.layout import Neurite

POSITION = "Distance from cell body (µm)"
SHARE: dict[str, Any] = {"ylim": (-0.03, 1.03), "yticks": (0, 0.5, 1)}
AMOUNTS = {
    "coverage": "Microtubules per\ncross-section",
    "comet_density": "Comets per µm",
    "comet_flux": "Comet flux\n(1/min)",
}
_SITE: dict[str, Any] = {"color": style.INK, "linewidth": 0.7, "linestyle": ":"}
# A noisy line hides its dashes, so that of the comets has markers.
_BY_COMETS: dict[str, Any] = {"linewidth": 0.6, "marker": "o", "markerfacecolor": "white"}
_BY_COMETS |= {"markeredgewidth": 0.7}


def landmarks(ax: Axes, layout: Neurite) -> list[Artist]:
    """The film's stretch and any nucleation sites. Gives their keys."""
    film, sites = layout.film, layout.nucleation_sites
    stretch = ax.axvspan(
        film.start, film.stop, color="0.92", lw=0, zorder=0, label="Filmed stretch"
    )
    for site in sites:
        ax.axvline(site, **_SITE, clip_on=False)
    ax.set(xlabel=POSITION, xlim=(0, layout.length))
    return [stretch, *[key("Nucleation site", **_SITE)] * bool(sites)]


def curves(axes: Sequence[Axes], means: pd.DataFrame, x: str, unsettled: pd.Series) -> None:
    """Three amounts and the polarity, in four panels. Each γ in `unsettled` gets crosses."""
    *amounts, polarity = axes
    looks = style.looks(means["gamma"])
    for gamma, rows in means.groupby("gamma"):
        colour, step = looks[gamma].colour, len(rows) // 5 + 1
        for ax, y in zip(axes, (*AMOUNTS, "plus_out_share"), strict=True):
            plot_parts.mean_band(ax, rows, x, y, colour, linewidth=1)
            if gamma in unsettled.to_numpy():
                plot_parts.mark_drifting(ax, rows[step // 4 :: step].assign(drifting=True), x, y)
        by_comets = _BY_COMETS | {"markevery": (step // 2, step)}
        plot_parts.mean_band(polarity, rows, x, "outward_comet_share", colour, **by_comets)
    for ax, label in zip(amounts, AMOUNTS.values(), strict=True):
        ax.set_ylabel(label)
    polarity.set(ylabel="Share\nplus-end-out", **SHARE)


def curve_keys(neurite: pd.DataFrame) -> list[Artist]:
    unsettled = key(plot_parts.DRIFTING_LABEL, **plot_parts.DRIFTING)
    return [
        *style.gamma_keys(style.looks(neurite["gamma"]), marker=""),
        Patch(color="0.8", label="Simulation noise (95 %)"),
        key("Share of microtubules", GREY, linewidth=1),
        key("Share of comets", GREY, **_BY_COMETS),
        *[unsettled] * bool(neurite["drifting"].any()),
    ]
