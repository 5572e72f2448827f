"""The one style of every figure, and how figures are saved."""

import inspect
import math
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from fontTools import subset
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mtflow.drawing import fonts, resizing
from mtflow.drawing.short_names import shortened as shortened
from mtflow.drawing.style_file import PARAM, read_style
from mtflow.jobs.result_files import UNDRAWN, arguments_with_tables, mark_for
from mtflow.jobs.script_runner import running
from mtlength.model.observables.ensemble import TAGGINGS
from mtlength.storage.files import atomic


def _given() -> mpl.RcParams:
    """The study's style. It is read on import, as scripts make constants of its colours."""
    job = getattr(sys.modules["__main__"], "snakemake", None)
    values = job.params.get(PARAM) if job else {}
    if job and values is None and (path := job.config.get("figures", {}).get("style")):
        values = {key: line.value for key, line in read_style(path).items()}  # a study's own rule
    return mpl.RcParams(values or {})


_GIVEN = _given()
WIDTH = _GIVEN.get("figure.figsize", [7.2])[0]  # inches: two journal columns
TEXT_SCALE = _GIVEN.get("font.size", 8) / 8
ROOM = WIDTH / 7.2 / TEXT_SCALE  # for text across a figure, as a share of the usual
IS_NARROW = ROOM < 0.69  # so that three panels no longer fit in a row

INK, GREY = to_hex(_GIVEN.get("text.color", "#222222")), "#8C8C8C"
# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
_OURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", INK)
_CYCLE = [to_hex(x["color"]).upper() for x in _GIVEN.get("axes.prop_cycle", ()) if "color" in x]
# A short cycle is filled up with ours, so that no two things get one colour.
PALETTE = tuple(dict.fromkeys([*_CYCLE, *_OURS[len(_CYCLE) :], *_OURS]))[: len(_OURS)]
BLUE, RED, GREEN, PURPLE, ORANGE, SKY = PALETTE[:6]
MARKERS = "os^Dv<>"

TIME, TUBULIN = "Time (min)", "Total tubulin (µm)"
GAMMA_UNIT = "µm⁻¹ min⁻¹"
LABELS = {
    "length": "Length (µm)",
    "growth_speed": "Plus-end growth speed (µm/min)",
    "growth_duration": "Plus-end growth duration (min)",
    "mean_length": "Mean length (µm)",
    "mean_growth_speed": "Growth speed (µm/min)",
    "mean_growth_duration": "Growth duration (min)",
    "mean_microtubules": "Mean number",
    "paused_fraction": "Share of time paused",
    **{x.half_time: f"Turnover half-time,\n{x.name} (min)" for x in TAGGINGS.values()},
}
DENSITY_LABELS = {
    "length": "Density (1/µm)",
    "growth_speed": "Density (min/µm)",
    "growth_duration": "Density (1/min)",
}

_RC: Any = {
    "font.family": "sans-serif",  # DejaVu Sans, which comes with Matplotlib
    **dict.fromkeys(("font.size", "axes.titlesize"), 8 * TEXT_SCALE),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize"), 7 * TEXT_SCALE),
    **dict.fromkeys(("legend.fontsize", "legend.title_fontsize"), 7 * TEXT_SCALE),
    "figure.titlesize": 9 * TEXT_SCALE,
    "axes.titlelocation": "left",
    "axes.titley": 1,  # or each title's height is searched for, at every pass over the figure
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.4,
    "pdf.fonttype": 42,  # journals want embedded TrueType
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "mtlength",  # or each drawing would have other ids
}
# Figures are drawn with these whatever the style. Its lines and markers are applied afterwards.
_HELD: Any = {
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "figure.autolayout": False,
    "figure.constrained_layout.use": True,
}


class Look(NamedTuple):
    colour: str
    marker: str
    label: str


def gamma_label(gamma: float) -> str:
    return f"γ = {gamma:.4g}"


def looks(gammas: Iterable[float]) -> dict[float, Look]:
    """Blue, red and green for the first three γ; an ordered ramp when the palette runs out."""
    ordered = sorted(set(gammas))
    colours: Sequence[str] = PALETTE
    if len(ordered) > len(PALETTE):
        colours = [to_hex(mpl.colormaps["viridis"](x)) for x in np.linspace(0, 0.9, len(ordered))]
    return {
        gamma: Look(colours[index], MARKERS[index % len(MARKERS)], gamma_label(gamma))
        for index, gamma in enumerate(ordered)
    }


def shade(colour: str, amount: float) -> str:
    """Toward white for a positive amount, up to 1, and toward black for a negative one."""
    red, green, blue = (part + abs(amount) * ((amount > 0) - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def columns_for(columns: int) -> int:
    """How many of the panels that usually share a row can do so in this style."""
    least = max(1.6, 4.9 / columns)  # inches, at the usual size of text
    return min(columns, max(int(7.2 * ROOM / least), 1)) if ROOM < 0.9 else columns


def blank(height: float) -> Figure:
    """`height` is in inches, at the usual size of text."""
    return Figure(figsize=(WIDTH, height * TEXT_SCALE))


def panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, np.ndarray]:
    """A figure and its two-dimensional array of axes. `height` is the whole, in inches.

    The array keeps its shape even if a narrow style moves the panels.
    """
    figure = blank(height)
    axes = figure.subplots(rows, columns, squeeze=False, **sharing)
    if (across := columns_for(columns)) < columns:
        # If the rows can become columns, like panels stay side by side.
        is_turned = 1 < rows <= across or (rows == 1 and columns <= 3)
        moved, across = (axes.T, rows) if is_turned else (axes, across)
        down = math.ceil(axes.size / across)
        row_height = min(height / rows, 1.9, max(8 / down, 1.4))
        figure.set_figheight(down * row_height * TEXT_SCALE)
        grid = figure.add_gridspec(down, across)
        for place, ax in enumerate(moved.flat):
            ax.set_subplotspec(grid[place])
            ax.tick_params(labelbottom=True, labelleft=True)
    return figure, axes


def wrapped_panels(
    count: int, most_in_a_row: int, row_height: float, **sharing: Any
) -> tuple[Figure, np.ndarray]:
    """A figure and its `count` axes, which fill rows of even length, or one narrow column."""
    rows = count if IS_NARROW else math.ceil(count / columns_for(most_in_a_row))
    figure = blank(row_height * rows * (0.75 if IS_NARROW else 1))
    axes = figure.subplots(rows, math.ceil(count / rows), squeeze=False, **sharing)
    for ax in axes.flat[count:]:
        ax.set_axis_off()
    return figure, axes.flat[:count]


def title_of(ax: Axes) -> str:
    return ax.get_title(mpl.rcParams["axes.titlelocation"])


def letter(axes: Iterable[Axes]) -> None:
    """Put a panel letter before each title."""
    for index, ax in enumerate(axes):
        primes, place = divmod(index, 26)
        name = ascii_lowercase[place] + "′" * primes
        ax.set_title(f"({name}) {title_of(ax)}".rstrip())


def key(label: str, colour: str = INK, **style: Any) -> Line2D:
    """A legend entry."""
    style.setdefault("color", colour)
    return Line2D([], [], label=label, **style)


def gamma_keys(styles: dict[float, Look], **style: Any) -> list[Line2D]:
    return [
        key(f"{look.label} {GAMMA_UNIT}", look.colour, **{"marker": look.marker} | style)
        for look in styles.values()
    ]


def legend_below(figure: Figure, handles: Sequence[Artist], columns: int = 4) -> None:
    """In fewer columns, if that many would not fit."""
    for rows in range(math.ceil(len(handles) / columns), len(handles) + 1):
        across = math.ceil(len(handles) / rows)
        legend = figure.legend(handles=handles, loc="outside lower center", ncols=across)
        fonts.supply_characters(legend)
        if across == 1 or legend.get_window_extent().width <= figure.bbox.width:
            break
        legend.remove()
    for label in legend.get_texts():
        resizing.wrap(label, 0.85 * figure.bbox.width)
    figure.set_figheight(figure.get_figheight() + 0.16 * rows * TEXT_SCALE)


def legend_beside(figure: Figure, ax: Axes, handles: Sequence[Artist], columns: int) -> None:
    if IS_NARROW:
        legend_below(figure, handles)
    else:
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)


def say(ax: Axes, message: str) -> None:
    """In place of a panel that has no data."""
    if ROOM < 1:
        message = textwrap.fill(message, round(110 * ROOM * ax.get_position().width) + 5)
    ax.text(0.5, 0.5, message, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set_axis_off()


def notice(message: str) -> Figure:
    """In place of a figure that has no data."""
    figure, ((ax,),) = panels(1, 1, 1.5)
    say(ax, message)
    return figure


def _use_style() -> None:
    mpl.rcdefaults()  # a user's matplotlibrc must not change a published figure
    mpl.rcParams.update({**_RC, **_GIVEN, **_HELD})
    if _GIVEN:
        fonts.find_new_fonts()
        mpl.rcParams["figure.dpi"] = 300  # text is measured too coarsely at less for a tight fit
    if (face := fonts.own_face()) != "DejaVu Sans" and "mathtext.fontset" not in _GIVEN:
        mpl.rcParams.update({**fonts.formulas_in(face), **_GIVEN, **_HELD})


def _save(figure: Figure, paths: Iterable[str], snakemake: Any) -> None:
    undrawn = fonts.supply_characters(figure)
    if _GIVEN:
        scales = (
            _GIVEN.get(x, _HELD[x]) / _HELD[x] for x in ("lines.linewidth", "lines.markersize")
        )
        resizing.scale_marks(figure, *scales)
        resizing.fit_text(figure)
    # Laid out once: it is the slowest part of drawing, and each save would repeat it.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    saving: Any = {"figure.constrained_layout.use": False}
    if not fonts.can_embed_as_truetype(figure):
        saving["pdf.fonttype"] = 3
    dpi = _GIVEN.get("savefig.dpi", min(300, 12_000 / figure.get_figheight()))
    with mpl.rc_context(saving):
        figure.set_layout_engine(None)
        for path in paths:
            mark, kind = mark_for(path, snakemake), Path(path).suffix[1:]
            about = {"Comment": mark} | ({UNDRAWN: undrawn} if undrawn else {})
            options: dict[str, Any] = {
                "pdf": {"metadata": {"CreationDate": None, "Subject": mark}},
                "png": {"metadata": about, "dpi": dpi, "pil_kwargs": {"compress_level": 3}},
                "svg": {"metadata": {"Date": None, "Description": mark}},
            }
            with atomic(path) as partial:
                figure.savefig(partial, format=kind, **options.get(kind, {}))


def _drawn(functions: Sequence[Callable], arguments: dict[str, Any]) -> Iterator[Figure]:
    for draw in functions:
        names = inspect.signature(draw).parameters if len(functions) > 1 else arguments
        drawn = draw(**{name: arguments[name] for name in names})
        yield from [drawn] if isinstance(drawn, Figure) else drawn


def save_figures(draw: Callable[..., Figure | Iterable[Figure]], *more: Callable) -> None:
    """Run a job whose functions return or yield the rule's figures, in order.

    If there are several, each gets those of the rule's inputs and params that it names.
    """
    with running() as snakemake:
        _use_style()
        # A PDF places each glyph itself, so its font needs no rules for that, which are slow to cut
        # down. This list is not public, and only saves time.
        getattr(subset.Options, "_drop_tables_default", []).extend(("GDEF", "GPOS", "GSUB", "MATH"))
        arguments = arguments_with_tables(draw, snakemake)
        arguments.pop(PARAM, None)
        figures = _drawn((draw, *more), arguments)
        files = groupby(snakemake.output, lambda path: Path(path).stem)
        for (_, paths), figure in zip(files, figures, strict=True):
            _save(figure, paths, snakemake)
