"""Figures 1, 2 and 10, which show the model rather than its results."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Patch, Rectangle

from mtflow.drawing.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    ROOM,
    TEXT_SCALE,
    WIDTH,
    save_figures,
    shade,
)
from mtlength.model.targets import Targets

Position = tuple[float, float]
_IS_STACKED = ROOM < 0.9  # a diagram cannot be squeezed as far as a plot


def _canvas(width: float, height: float) -> tuple[Figure, Axes]:
    """Coordinates are inches from the lower left, before the whole is scaled to the style."""
    scale = min(WIDTH / width, max(TEXT_SCALE, 1)) if _IS_STACKED else WIDTH / 7.2
    figure = Figure(figsize=(scale * width, scale * height))
    figure.set_layout_engine("none")
    return figure, _view(figure, (0, 0, 1, 1), (0, width), (0, height))


def _view(
    figure: Figure, place: tuple[float, float, float, float], x: Position, y: Position
) -> Axes:
    ax = figure.add_axes(place, xlim=x, ylim=y)
    ax.set_axis_off()
    return ax


def _points(ax: Axes, size: float) -> float:
    """The style's size of text, unless that would outgrow the drawing."""
    left, right = ax.get_xlim()
    return size * min(TEXT_SCALE, ax.bbox.width / ax.figure.dpi / (right - left))


def _text(ax: Axes, at: Position, text: str, size: float = 8, **style: Any) -> None:
    centred: dict[str, Any] = {"ha": "center", "va": "center", "linespacing": 1.45}
    ax.text(*at, text, size=_points(ax, size), **centred | style)


def _box(ax: Axes, centre: Position, size: Position, colour: str, text: str = "") -> None:
    corner = (centre[0] - size[0] / 2, centre[1] - size[1] / 2)
    outline = "round,pad=0,rounding_size=0.07"
    ax.add_patch(FancyBboxPatch(corner, *size, boxstyle=outline, fc=shade(colour, 0.87), ec=colour))
    _text(ax, centre, text)


def _arrow(ax: Axes, start: Position, end: Position, colour: str = INK, head: str = "-|>") -> None:
    style = {"arrowstyle": head, "color": colour, "linewidth": 1.1, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=style)


def _simple_minus_end(ax: Axes, x: float, treadmilling: float) -> None:
    if treadmilling:
        _arrow(ax, (x - 0.55, 3.08), (x - 0.1, 3.08), RED)
        at, side = ((0.1, 2.7), "left") if _IS_STACKED else ((x - 0.62, 3.08), "right")
        _text(ax, at, f"always shrinks,\n{treadmilling:.3g} µm/min", ha=side)
    else:
        _text(ax, (x - 0.1, 3.08), "fixed", ha="right")


def _microtubule(ax: Axes, cell: Targets, with_values: bool) -> None:
    count = cell.microtubules if with_values and not cell.number_varies else "N"
    _text(ax, (0.1, 4.1 if _IS_STACKED else 3.75), f"(a) One of {count} microtubules", ha="left")
    left, right = (0.72, 2.88) if _IS_STACKED else (1.92, 5.28)
    for column in range(round((right - left) / 0.12)):
        for row in range(3):
            colour = shade(BLUE, 0.45 if (column + row) % 2 else 0.75)
            ax.add_patch(
                Rectangle((left + 0.12 * column, 2.95 + 0.09 * row), 0.12, 0.09, fc=colour)
            )
    below = 0.45 * _IS_STACKED  # there, the speeds lie above and below their arrows
    _arrow(ax, (left, 2.82 - below), (right, 2.82 - below), head="<|-|>")
    length = "Length $L = x_+ - x_-$"
    length += f", on average {cell.mean_length:.3g} µm" if with_values else ""
    gap = "\n" if _IS_STACKED else " "
    length += f";{gap}an edge stops it at {cell.edge:g} µm" if cell.max_length else ""
    _text(ax, ((left + right) / 2, 2.68 - 1.15 * below), length)
    ends = (left, -1, "Minus", "-", cell.minus), (right, 1, "Plus", "+", cell.plus)
    for x, outward, name, sign, end in ends:
        _text(ax, (x - outward * below, 3.4 - below / 9), f"{name} end, $x_{sign}$")
        if end is None:
            _simple_minus_end(ax, x, cell.treadmilling)
            continue
        near, far = x + 0.1 * outward, x + 0.55 * outward
        _arrow(ax, (near, 3.18), (far, 3.18), GREEN)
        _arrow(ax, (far, 2.98), (near, 2.98), RED)
        side = "left" if (outward > 0) != _IS_STACKED else "right"
        growth, shrinkage = f"grows at $v_g^{sign}\\,f$", f"shrinks at $v_s^{sign}$"
        if with_values:
            growth = f"{growth},\nabout {end.growth_speed:.3g} µm/min"
            shrinkage = f"{shrinkage},\n{end.shrink_speed:.3g} µm/min"
        apart = 0.08 * with_values
        high, low = (3.65, 2.7) if _IS_STACKED else (3.18 + apart, 2.96 - apart)
        _text(ax, (far + 0.07 * outward, high), growth, ha=side)
        _text(ax, (far + 0.07 * outward, low), shrinkage, ha=side)


def _two_states(ax: Axes, catastrophe: str, sign: str) -> None:
    _box(ax, (0.62, 1.25), (0.95, 0.6), GREEN, "Growing")
    _box(ax, (2.78, 1.25), (0.95, 0.6), RED, "Shrinking")
    _arrow(ax, (1.14, 1.38), (2.26, 1.38))
    _arrow(ax, (2.26, 1.12), (1.14, 1.12))
    _text(ax, (1.7, 1.5), "catastrophe")
    _text(ax, (1.7, 1.8), catastrophe)
    _text(ax, (1.7, 1.0), "rescue")
    _text(ax, (1.7, 0.76), rf"$\lambda_{{s\to g}}^{sign}$")


def _three_states(ax: Axes, catastrophe: str) -> None:
    _box(ax, (0.62, 1.7), (0.95, 0.36), GREEN, "Growing")
    _box(ax, (2.78, 1.7), (0.95, 0.36), RED, "Shrinking")
    _box(ax, (1.7, 0.87), (0.95, 0.36), GREY, "Paused")
    _arrow(ax, (1.14, 1.77), (2.26, 1.77), RED)
    _arrow(ax, (2.26, 1.63), (1.14, 1.63), GREEN)
    _arrow(ax, (2.23, 0.87), (2.83, 1.47), RED)
    _arrow(ax, (2.63, 1.47), (2.23, 1.07), GREEN)
    _arrow(ax, (0.57, 1.47), (1.17, 0.87))
    _arrow(ax, (1.17, 1.07), (0.77, 1.47))
    _text(ax, (1.7, 2.06), f"catastrophe, {catastrophe}", color=RED)
    _text(ax, (2.62, 1.05), "catastrophe", color=RED, ha="left")
    _text(ax, (1.7, 1.51), "rescue", color=GREEN)
    _text(ax, (2.33, 1.28), "rescue", color=GREEN, ha="right")


def _states(ax: Axes, cell: Targets, with_values: bool) -> None:
    sign = r"\pm" if cell.minus else "+"
    rise = r"L_0\,\varphi(L/L_0)" if cell.catastrophe_shape else "(L - L_0)"
    catastrophe = rf"$\max(\lambda_{{\min}},\ \lambda_{{g\to s}}^{sign} + \gamma\,{rise})$"
    end = "each" if cell.minus else "the plus"
    if cell.has_pauses:
        _three_states(ax, catastrophe)
        if not (cell.pauses_plus and cell.pauses_minus):
            end = "the plus" if cell.pauses_plus else "the minus"
    else:
        _two_states(ax, catastrophe, sign)
    count = "three" if cell.has_pauses else "two"
    _text(ax, (0.1, 2.3), f"(b) The {count} states of {end} end", ha="left")
    if with_values:
        grow = "grow or pause" if cell.pauses_plus else "grow"
        _text(
            ax, (1.7, 0.47), f"Plus ends {grow} for {cell.plus.growth_duration:.3g} min on average."
        )
    _text(ax, (1.7, 0.25), "With γ > 0, longer microtubules collapse sooner.", style="italic")


def model(cell: Targets, with_values: bool) -> Figure:
    if _IS_STACKED:  # the three parts are stacked
        figure, ax = _canvas(3.6, 7.2)
        top = _view(figure, (0, 2 / 3, 1, 1 / 3), (0, 3.6), (1.9, 4.3))
        middle = _view(figure, (0, 1 / 3, 1, 1 / 3), (-0.05, 3.55), (0.05, 2.45))
        ax = _view(figure, (0, 0, 1, 1 / 3), (3.6, 7.2), (0.05, 2.45))
    else:
        figure, ax = _canvas(7.2, 3.9)
        top = middle = ax
    _microtubule(top, cell, with_values)
    _states(middle, cell, with_values)
    if with_values:
        _text(ax, (5.4, 0.45), f"The model is calibrated at a total of {cell.total_tubulin:g} µm.")
    _text(ax, (3.75, 2.3), "(c) The three pools of tubulin", ha="left")
    _box(ax, (5.4, 1.8), (1.5, 0.42), BLUE, "In microtubules, $M$")
    _box(ax, (4.25, 0.8), (0.95, 0.42), GREEN, "Free, $F$")
    _box(ax, (6.5, 0.8), (1.15, 0.42), ORANGE, "Unavailable, $U$")
    _arrow(ax, (4.45, 1.05), (5.0, 1.55))
    _arrow(ax, (5.8, 1.55), (6.35, 1.05))
    _arrow(ax, (5.88, 0.8), (4.77, 0.8))
    _text(ax, (4.5, 1.38), "growth\n$f = F/(F_{1/2} + F)$", ha="right")
    _text(ax, (6.2, 1.38), "shrinkage", ha="left")
    _text(ax, (5.33, 0.94), "recycling")
    _text(ax, (5.33, 0.66), r"$U/\tau_{\mathrm{tub}}$")
    _text(
        ax,
        (5.4, 0.25),
        r"$M + F + U = T_{\mathrm{tot}}$: scarce tubulin slows growth.",
        style="italic",
    )
    return figure


def roadmap(method: str, with_values: bool) -> Figure:
    figure, ax = _canvas(4.4, 5.5) if _IS_STACKED else _canvas(7.2, 3.7)
    size = (1.95, 1.45)
    # A narrow style turns the steps downward, and the two lanes into columns.
    left, middle, right = (4.7, 2.75, 0.8) if _IS_STACKED else (1.05, 3.6, 6.15)
    top, bottom = (1.0, 3.4) if _IS_STACKED else (2.85, 0.85)

    def at(step: float, lane: float) -> Position:
        return (lane, step) if _IS_STACKED else (step, lane)

    theory = "Mean-field ODE at steady state" if method == "paper" else "Exact steady state"
    boxes: dict[Position, tuple[str, ...]] = {
        (left, top): (ORANGE, "Measured in the cell", "mean and maximum growth speed",
                      "growth duration", "shrinking speed", "mean length"),
        (left, bottom): (GREY, "Prescribed", "number of microtubules, N", "total tubulin",
                         "length dependence, γ", "recycle time, catastrophe floor"),
        (middle, top): (BLUE, theory, "(C1) length → rescue rates",
                        "(C2) speed → F½", "(C3) duration → catastrophe rates"),
        (middle, bottom): (BLUE, "Stochastic model", "ends that switch at random",
                           "one shared tubulin pool", "calibration held in titrations"),
        (right, top): (ORANGE, "Checked against the targets", "mean length", "mean growth speed",
                       "mean growth duration"),
        (right, bottom): (GREEN, "Predicted", "length and speed distributions",
                          "tubulin allocation", "movement of the ends", "photoconversion turnover"),
    }  # fmt: skip
    if with_values:
        given = "both speeds", "growth duration or catastrophe rate", "mean length or rescue rate"
        rest = "maximum growth speed", "N, and total tubulin", *boxes[left, bottom][-2:]
        boxes[left, top] = ORANGE, "Given for the cell", *given
        boxes[left, bottom] = GREY, "Given, or else assumed", *rest
    for place, (colour, title, *lines) in boxes.items():
        x, y = at(*place)
        _box(ax, (x, y), size, colour)
        _text(ax, (x, y + 0.52), title, weight="bold", size=7.3)
        _text(ax, (x, y - 0.13), "\n".join(lines), size=7.3, linespacing=1.7)

    # From a box's centre: to its edge toward the next step, and toward the top lane.
    on, up = (
        (-size[1] / 2 - 0.04, -size[0] / 2 - 0.04)
        if _IS_STACKED
        else (size[0] / 2 + 0.04, size[1] / 2 + 0.04)
    )
    slant = math.copysign(0.55, up)
    _arrow(ax, at(left + on, top), at(middle - on, top))
    _arrow(ax, at(middle, top - up), at(middle, bottom + up))
    for start, end in ((left, middle), (middle, right)):
        _arrow(ax, at(start + on, bottom + slant), at(end - on, top - slant))
        _arrow(ax, at(start + on, bottom), at(end - on, bottom))
    if _IS_STACKED:
        _text(ax, (2.2, middle + 0.4), "implied\nparameters", size=7.3, rotation=90)
    else:
        _text(ax, (middle + 0.07, (top + bottom) / 2), "implied\nparameters", ha="left", size=7.3)
    return figure


def within_step() -> Figure:
    # For each case: its phases as (growing, share of the step), its condition, its exit state.
    cases: tuple[tuple[list[tuple[bool, float]], str, str], ...] = (
        ([(False, 1)], r"$t_s > \Delta t$", "shrinking"),
        ([(False, 0.4), (True, 0.6)], r"$t_s < \Delta t$", "growing"),
        ([(True, 0.55), (False, 0.45)], r"$t_g < \Delta t < t_g + t_s$", "shrinking"),
        ([(True, 1)], r"$t_g > \Delta t$", "growing"),
        ([(True, 0.3), (False, 0.35), (True, 0.35)], r"$t_g + t_s < \Delta t$", "growing"),
    )
    growing: dict[str, Any] = {"fc": shade(GREEN, 0.45), "ec": GREEN}
    shrinking: dict[str, Any] = {"fc": shade(RED, 0.6), "ec": RED, "hatch": "////"}
    start, length = 1.25, 0.8 if _IS_STACKED else 2.0
    figure, ax = _canvas(3.4 + length, 2.9)
    for x, heading in ((0.78, "Enters"), (1.72 + length, "Leaves"), (2.75 + length, "When")):
        _text(ax, (x, 2.72), heading, weight="bold")
    for index, (phases, condition, leaves) in enumerate(cases):
        y, x = 2.4 - 0.38 * index, start
        _text(ax, (0.2, y), f"({'abcde'[index]})")
        _text(ax, (0.78, y), "growing" if phases[0][0] else "shrinking")
        _text(ax, (1.72 + length, y), leaves)
        _text(ax, (2.75 + length, y), condition)
        for grows, share in phases:
            look = growing if grows else shrinking
            ax.add_patch(Rectangle((x, y - 0.11), share * length, 0.22, **look))
            x += share * length
    for x, label in ((start, "$t$"), (start + length, r"$t + \Delta t$")):
        ax.plot([x, x], [0.65, 2.62], color=INK, linewidth=0.7)
        _text(ax, (x, 0.53), label)
    handles = [
        Patch(label="Growth; $t_g$ is the drawn time to catastrophe", **growing),
        Patch(label="Shrinkage; $t_s$ is the drawn time to rescue", **shrinking),
    ]
    ax.legend(
        handles=handles,
        loc="lower center",
        ncols=2 - _IS_STACKED,
        columnspacing=1,
        fontsize=_points(ax, 7),
    )
    return figure


if __name__ == "__main__":
    save_figures(model, roadmap, within_step)
