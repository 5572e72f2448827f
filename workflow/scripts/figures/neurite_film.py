"""Figure 27: the kymograph of one film, and that neurite's microtubules in its first frame."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from mtflow.drawing import neurite_parts, style
from mtflow.drawing.neurite_choice import middle_gamma, thinned
from mtflow.drawing.plot_parts import select
from mtflow.drawing.style import INK, key
from mtlength_neurite.layout import FilmedStretch, Neurite

COLOURS = {True: style.SKY, False: style.ORANGE}  # by whether the plus end points outward
_PIXELS = 400  # across the kymograph
_BLUR = 0.12  # µm: the SD of a point's image in a light microscope


def _kymograph(ax: Axes, comets: pd.DataFrame, film: FilmedStretch) -> None:
    pixel = film.length / _PIXELS
    centres = film.start + pixel * (np.arange(_PIXELS) + 0.5)
    spread = np.exp(-0.5 * ((centres[:, None] - centres) / max(_BLUR, pixel)) ** 2)
    edges = np.arange(film.frames + 1), np.linspace(film.start, film.stop, _PIXELS + 1)
    light = np.zeros((film.frames, _PIXELS, 3))
    for is_outward, rows in comets.groupby("is_outward"):
        counts = np.histogram2d(rows["frame"], rows["position"], edges)[0]
        colour = np.array(to_rgb(style.shade(COLOURS[is_outward], 0.05)))
        light += (counts @ spread)[..., None] * colour / colour.max()
    # Crowded comets are dimmed, as by a shorter exposure, and none is clipped to another hue.
    brightest = light.max(axis=2, keepdims=True)
    light /= np.maximum(brightest, max(np.quantile(brightest, 0.98), 1))
    first, last = (film.frame_interval * x for x in (-0.5, film.frames - 0.5))
    ax.imshow(
        light, extent=(film.start, film.stop, last, first), aspect="auto", interpolation="none"
    )
    ax.set_xlabel(f"← cell body        tip →\n{neurite_parts.POSITION}")
    ax.set_ylabel("Time in film (min)")
    ax.locator_params(axis="x", nbins=5)
    if comets.empty:
        ax.text(0.5, 0.5, "No comets", color="white", ha="center", transform=ax.transAxes)


def _microtubules(ax: Axes, shown: pd.DataFrame) -> None:
    shown = shown.sort_values(["is_outward", "minus_end"]).assign(row=range(len(shown)))
    for is_outward, rows in shown.groupby("is_outward"):
        colour, head = COLOURS[is_outward], ">" if is_outward else "<"
        ax.hlines(rows["row"], rows["minus_end"], rows["plus_end"], colour, linewidth=1.2)
        for is_comet, ends in rows.groupby("is_comet"):
            fill = INK if is_comet else colour
            ax.plot(ends["plus_end"], ends["row"], head, color=fill, clip_on=False, zorder=3)
    ax.set(ylim=(-1, max(len(shown), 1)), yticks=[], ylabel="Cell body")
    ax.text(1.02, 0.5, "Tip", rotation=90, va="center", transform=ax.transAxes)
    ax.spines[["left", "right"]].set(visible=True, linewidth=2.5, color=style.GREY)


def draw(
    neurite: pd.DataFrame,
    neurite_comets: pd.DataFrame,
    neurite_frames: pd.DataFrame,
    layout: Neurite,
) -> Figure:
    gamma = middle_gamma(neurite)
    figure, ((film, whole),) = style.panels(1, 2, 3.4, width_ratios=(2, 3))
    if style.columns_for(2) == 1:
        figure.set_figheight(5.6 * style.TEXT_SCALE)
    comets = select(neurite_comets, gamma=gamma, replicate=0)
    _kymograph(film, comets, layout.film)
    frames = select(neurite_frames, gamma=gamma)
    shown, present = (select(x, frame=0) for x in (thinned(frames)[0], frames))
    _microtubules(whole, shown)
    share = "all" if len(shown) == len(present) else f"{len(shown)} of"
    whole.set_title(f"First frame: {share} {len(present):,} microtubules")
    (row,) = select(neurite, gamma=gamma).itertuples()
    count = f"Comets: {comets['comet'].nunique():,} here, {row.film_comets:,.1f} on average"
    film.set_title(f"{count}\n{style.gamma_label(gamma)}{', not at steady state' * row.drifting}")
    style.letter((film, whole))
    handles = [
        key("Plus end outward", COLOURS[True], marker=">"),
        key("Plus end inward", COLOURS[False], marker="<"),
        key("Comet, in (b)", marker=">", linestyle=""),
        *neurite_parts.landmarks(whole, layout),
    ]
    style.legend_below(figure, handles, 5)
    return figure
