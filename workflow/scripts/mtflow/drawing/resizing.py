"""Making a figure that was designed at one size fit a style's width and lines."""

import re
from itertools import pairwise
from textwrap import TextWrapper
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import StepPatch
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, FixedLocator

_WIDEST_LINE = 2  # points; anything wider is a bar
_TIED = re.compile(r"(?<=[=×]) | (?==)|(?<=\d) (?=µm|min|%)|(?<=⁻¹) (?=min)")  # never broken


def scale_marks(figure: Figure, lines: float, markers: float) -> None:
    """All in proportion, since a line's weight may have a meaning."""
    drawn = [line for ax in figure.axes for line in ax.lines]
    drawn += [line for legend in figure.findobj(Legend) for line in legend.get_lines()]
    for line in drawn:
        line.set_markersize(markers * line.get_markersize())
    strokes: list[Any] = [*drawn, *figure.findobj(StepPatch), *figure.findobj(LineCollection)]
    for each in strokes:
        if (width := np.max(each.get_linewidth())) <= _WIDEST_LINE:
            each.set_linewidth(lines * width)


def _length(text: Text) -> float:
    box = text.get_window_extent()
    return box.height if text.get_rotation() == 90 else box.width


def wrap(text: Text, room: float, keeps_breaks: bool = True) -> None:
    """Break its lines until it is no longer than `room`, in pixels. Failing that, shrink it."""
    if not text.get_text() or _length(text) <= room:
        return
    words = _TIED.sub("\N{NO-BREAK SPACE}", text.get_text())
    lines = words.splitlines() if keeps_breaks else [words]
    has_formula = "$" in words.replace(r"\$", "")
    for letters in () if has_formula else range(len(words), 9, -1):
        wrapper = TextWrapper(letters, break_long_words=False, break_on_hyphens=False)
        text.set_text("\n".join(map(wrapper.fill, lines)).replace("\N{NO-BREAK SPACE}", " "))
        if _length(text) <= room:
            return
    text.set_fontsize(float(text.get_fontsize()) * max(room / _length(text), 0.7))


def _turn_crowded_ticks(ax: Axes) -> None:
    low, high = sorted(ax.get_xlim())
    labels = [x for x in ax.get_xticklabels() if low <= x.get_position()[0] <= high]
    boxes = [
        x.get_window_extent().padded(0.01 * ax.figure.dpi) for x in labels if not x.get_rotation()
    ]
    if any(one.overlaps(other) for one, other in pairwise(boxes)):
        ax.tick_params(axis="x", labelrotation=90)


def fit_text(figure: Figure) -> None:
    """Matplotlib's layout makes room for the thickness of a title or label, but not its length."""
    if not (engine := figure.get_layout_engine()):
        return
    for heading in (text for part in (figure, *figure.subfigs) for text in part.texts):
        wrap(heading, 0.97 * figure.bbox.width)
    # A panel's titles are those of its texts that nobody added.
    titles = {
        x: ax
        for ax in figure.axes
        for x in ax.get_children()
        if type(x) is Text and x not in ax.texts
    }
    labels = [axis.label for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
    whole = {x: {"text": x.get_text(), "fontsize": x.get_fontsize()} for x in (*titles, *labels)}
    for _ in range(3):  # each wrapped label changes the size of its panel
        engine.execute(figure)
        for text, original in whole.items():
            text.update(original)
        for title, ax in titles.items():
            wrap(title, ax.bbox.width + 0.02 * figure.dpi)
        for ax in figure.axes:
            wrap(ax.xaxis.label, ax.bbox.width + 0.04 * figure.dpi, keeps_breaks=False)
            wrap(ax.yaxis.label, ax.bbox.height + 0.25 * figure.dpi, keeps_breaks=False)
            _turn_crowded_ticks(ax)
    for ax in figure.axes:  # or the last layout could bring other numbers, with no room for them
        if isinstance(ax.yaxis.get_major_locator(), AutoLocator):
            ax.yaxis.set_major_locator(FixedLocator(list(ax.get_yticks())))
