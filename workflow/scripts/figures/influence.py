"""Figure 26: how far each assumed value moves a prediction."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtflow.drawing import plot_parts, style
from mtflow.drawing.style import Look
from mtlength.prediction import findings, sentences, spelling
from mtlength.prediction.names import RISE, TITRATED

_MOST_PANELS = 6
_STILL = 1.005  # a key that moves a quantity less gets only the mark of its assumed value
_LOW: dict[str, Any] = {"marker": "o", "markerfacecolor": "white", "linestyle": ""}
_HIGH: dict[str, Any] = {"marker": "o", "linestyle": ""}
_ASSUMED: dict[str, Any] = {"marker": "|", "markersize": 6, "mew": 1.3, "linestyle": ""}


def _tornado(ax: Axes, rows: pd.DataFrame, keys: list[str], looks: dict[float, Look]) -> None:
    values = rows[["at_low", "estimate", "at_high"]]
    plot_parts.log_axis(ax, values.min(axis=None), values.max(axis=None))
    for row, (_, ends) in zip(rows.itertuples(), values.iterrows(), strict=True):
        y = keys.index(row.key) + (list(looks).index(row.gamma) + 1) / (len(looks) + 1) - 0.5
        look = looks[row.gamma]
        ax.plot(row.estimate, y, color=look.colour, **_ASSUMED)
        if not row.fold < _STILL or ends.isna().any():
            ax.plot([ends.min(), ends.max()], [y, y], color=look.colour)
            ax.plot(row.at_low, y, color=look.colour, marker=look.marker, markerfacecolor="white")
            ax.plot(row.at_high, y, color=look.colour, marker=look.marker)
    ax.set_ylim(len(keys) - 0.5, -0.5)


def _label(rows: pd.DataFrame) -> str:
    first = next(rows.itertuples())
    what = sentences.quantity_in(first).removeprefix("the ")
    return f"{what[0].upper()}{what[1:]}" + f" ({first.unit})" * bool(first.unit)


def draw(influence: pd.DataFrame, all_looks: dict[float, Look]) -> Figure:
    """A quantity that no assumed value moves is left out."""
    if influence.empty:
        return style.notice("No value that these predictions rest on was assumed.")
    gammas = influence["gamma"].unique()
    looks = {gamma: all_looks[gamma] for gamma in gammas[[0, len(gammas) // 2, -1]]}
    wanted = {*influence["quantity"]} - {RISE} | {*findings.of_the_titration(influence)["quantity"]}
    rows = influence[influence["gamma"].isin(list(looks)) & influence["quantity"].isin(wanted)]
    folds = rows.groupby("quantity")["fold"].max().sort_values(ascending=False)
    shown = [x for x in folds.index if folds[x] > findings.SAME or x == TITRATED][:_MOST_PANELS]
    rows = rows[rows["quantity"].isin(shown or folds.index[:1])]
    by_key = rows.sort_values("fold", ascending=False, kind="stable").drop_duplicates("key")
    keys, quantities = list(by_key["key"]), [x for x in folds.index if x in set(rows["quantity"])]
    pitch = 0.47 if style.IS_NARROW else 0.38
    figure, axes = style.wrapped_panels(len(quantities), 3, 0.75 + pitch * len(keys), sharey=True)
    panels = [plot_parts.select(rows, quantity=quantity) for quantity in quantities]
    for ax, own in zip(axes, panels, strict=True):
        _tornado(ax, own, keys, looks)
        ax.set_xlabel(textwrap.fill(style.shortened(_label(own), 80, map(_label, panels)), 30))
    labels = [
        f"{row.meaning.capitalize()}\n{spelling.range_in(row)}" for row in by_key.itertuples()
    ]
    axes[0].set_yticks(range(len(keys)), labels)
    if len(axes) > 1:
        style.letter(axes)
    marks = {"Low end of the range": _LOW, "As assumed": _ASSUMED, "High end": _HIGH}
    handles = [style.key(label, **each) for label, each in marks.items()]
    style.legend_below(figure, [*style.gamma_keys(looks), *handles], columns=3)
    return figure
