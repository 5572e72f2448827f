"""Making a figure that was designed at one size fit a style's width and lines."""

import textwrap
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import StepPatch
from matplotlib.text import Text

_WIDEST_LINE = 2  # points; anything wider is a bar


def scale_marks(figure: Figure, lines: float, markers: float) -> None:
    """All in proportion, since a line's weight may have a meaning."""
    drawn = [line for ax in figure.axes for line in ax.lines]
    drawn += [line for legend in figure.findobj(Legend) for line in legend.get_lines()]
    for line in drawn:
        line.set_markersize(markers * line.get_markersize())
    for each in (*drawn, *figure.findobj(StepPatch), *figure.findobj(LineCollection)):
        widths = each.get_linewidth()
        width = widths[0] if isinstance(each, LineCollection) else widths
        if width <= _WIDEST_LINE:
            each.set_linewidth(lines * width)


def wrap(text: Text, room: float) -> None:
    """Break its lines until it is no longer than `room`, in pixels."""
    words = text.get_text()
    if "$" in words.replace(r"\$", ""):  # a formula cannot be broken
        return
    for letters in range(len(words), 5, -1):
        box = text.get_window_extent()
        if (box.height if text.get_rotation() == 90 else box.width) <= room:
            return
        text.set_text(textwrap.fill(words, letters, break_long_words=False, break_on_hyphens=False))


def _turn_crowded_ticks(ax: Axes) -> None:
    low, high = sorted(ax.get_xlim())
    labels = [x for x in ax.get_xticklabels() if low <= x.get_position()[0] <= high]
    boxes = [x.get_window_extent().padded(1) for x in labels if not x.get_rotation()]
    if any(one.overlaps(other) for one, other in pairwise(boxes)):
        ax.tick_params(axis="x", labelrotation=90)


def fit_text(figure: Figure) -> None:
    """Matplotlib's layout makes room for the thickness of a title or label, but not its length."""
    if not (engine := figure.get_layout_engine()):
        return
    for part in (figure, *figure.subfigs):
        for heading in part.texts:
            wrap(heading, 0.97 * part.bbox.width)
    for _ in range(3):  # each wrapped label leaves its panel a little smaller
        engine.execute(figure)
        for ax in figure.axes:
            titles = [x for x in ax.get_children() if isinstance(x, Text) and x not in ax.texts]
            for title in titles:
                wrap(title, ax.bbox.width + 0.03 * figure.dpi)
            wrap(ax.xaxis.label, ax.bbox.width + 0.06 * figure.dpi)
            wrap(ax.yaxis.label, ax.bbox.height + 0.2 * figure.dpi)
            _turn_crowded_ticks(ax)
