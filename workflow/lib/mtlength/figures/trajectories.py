"""Figure 3: one replicate's trajectories."""

import pandas as pd
from matplotlib.figure import Figure

from mtlength.figures import style
from mtlength.figures.marks import TARGET_LINE, band, select
from mtlength.figures.style import BLUE, GREY, INK, ORANGE, RED, key


def sample(
    positions: pd.DataFrame, zeros: pd.DataFrame, calibration: pd.DataFrame, example: str
) -> Figure:
    positions = select(positions, example=example)
    figure, ((ends, lengths),) = style.panels(1, 2, 2.7)

    first = select(positions, microtubule=0)
    arrivals = select(zeros, example=example, microtubule=0)
    ends.fill_between(first["time"], first["minus_end"], first["plus_end"], color="0.93", lw=0)
    ends.plot(first["time"], first["plus_end"], color=BLUE, linewidth=1)
    ends.plot(first["time"], first["minus_end"], color=ORANGE, linewidth=1)
    ends.plot(arrivals["time"], arrivals["position"], "o", color=INK, markersize=2.5)
    ends.set(xlabel=style.TIME, ylabel="Position (µm)", title="The ends of one microtubule")

    each = positions.pivot(index="time", columns="microtubule", values="length")
    lengths.plot(each.iloc[:, :100], color=GREY, linewidth=0.35, alpha=0.55, zorder=0)
    quartiles = each.quantile([0.25, 0.75], axis=1).to_numpy()
    band(lengths, each.index, each.mean(axis=1), quartiles[0], quartiles[1], RED)
    lengths.axhline(calibration["target_length"].iloc[0], **TARGET_LINE)
    lengths.set(xlabel=style.TIME, ylabel=style.LABELS["length"], ylim=(0, None))
    lengths.set_title(f"Lengths, N = {each.shape[1]}")
    for ax in (ends, lengths):
        ax.set_xlim(0, each.index[-1])

    gamma, tubulin = positions[["gamma", "total_tubulin"]].iloc[0]
    figure.suptitle(
        "No length regulation: γ = 0, unlimited tubulin, assumed rescue rates"
        if example == "unregulated"
        else f"Regulated: {style.gamma_label(gamma)} {style.GAMMA_UNIT}, {tubulin:g} µm of tubulin"
    )
    handles = [
        key("Plus end", BLUE),
        key("Minus end", ORANGE),
        key("Length zero", marker="o", linestyle="", markersize=2.5),
        key("Each length", GREY, linewidth=0.6),
        key("Mean, quartiles", RED),
        key("Target", **TARGET_LINE),
    ]
    style.legend_below(figure, handles, columns=6)
    return figure
