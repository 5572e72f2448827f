"""The summary page's controls and empty plots, and the data that its scripts draw in them."""

from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

import pandas as pd

from mtflow.pages import plotted
from mtflow.pages.markup import element, embedded, heading, paragraph
from mtlength.model.observables.ensemble import TAGGINGS, Tagging
from mtlength.storage.catalogue import FOLLOWED
from mtlength.storage.columns import COLUMNS

_NAMES = {
    "mean_length": "Mean length",
    "stationary_length": "Mean length, exact theory",
    "sd_length": "SD of length",
    "mean_growth_speed": "Growth speed",
    "mean_growth_duration": "Growth duration",
    **{each.half_time: f"Half-time, {each.name}" for each in TAGGINGS.values()},
    "mean_lifetime": "Mean lifetime",
    "drift_speed": "Drift toward the plus end",
    "paused_fraction": "Share of time paused",
    "mean_nonzero_length": "Mean of nonzero lengths",
    "zero_length_fraction": "Share waiting at length zero",
    "mean_microtubules": "Number of microtubules",
    "mean_polymer": "Tubulin in microtubules",
    "mean_free": "Free tubulin",
    "mean_unavailable": "Unavailable tubulin",
    "microtubules": "Number of microtubules",
    "growing_plus_ends": "Growing plus ends",
    "polymer": "Tubulin in microtubules",
    "free": "Free tubulin",
    "unavailable": "Unavailable tubulin",
}
_THROUGH_TIME = ("mean_length", *FOLLOWED)
_TAGGED = {
    TAGGINGS["fullest"]: "The window that held the most polymer was tagged.",
    TAGGINGS["anywhere"]: "All polymer was tagged evenly, as by a window placed anywhere.",
}
_ON_ZEROS = (
    " Microtubules that wait at length zero are not drawn, but count in the total, so the area is "
    "below 1. The CSV file has these bars as `density_of_all`, beside the table's own `density`."
)


def _plot(name: str, title: str, note: str) -> str:
    return element(
        "section",
        heading(title, 2),
        element("div", id=name, class_="plot", role="img", aria_label=title),
        paragraph(note, class_="note"),
        class_=name,
    )


def slider(name: str, label: str, count: int, start: int) -> str:
    shown = element("output", id=f"{name}-value", for_=name)
    limits = {"min": 0, "max": count - 1, "value": start} | ({} if count > 1 else {"disabled": ""})
    return element(
        "div",
        element("label", escape(label), for_=name),
        shown,
        element("input", type="range", id=name, autocomplete="off", **limits),
    )


def button(name: str, label: str) -> str:
    return element("button", escape(label), type="button", id=name)


def _choice(name: str, label: str, options: Mapping[Any, str]) -> str:
    listed = (element("option", escape(text), value=value) for value, text in options.items())
    # Or after Back, the browser would restore a choice that has not been drawn.
    menu = element("select", *listed, id=name, autocomplete="off")
    return element("label", f"{escape(label)} ", menu)


def _experiments(
    name: str, label: str, note: str, experiments: list[dict[str, Any]], quantities: tuple[str, ...]
) -> Iterator[str]:
    yield heading(name.capitalize(), id=f"{name}-heading")
    yield paragraph(note)
    yield element(
        "div",
        _choice(f"{name}-choice", label, dict(enumerate(each["name"] for each in experiments))),
        _choice(f"{name}-quantity", "Show", {each: _NAMES[each] for each in quantities}),
        button(f"{name}-save", "Save as CSV"),
        class_="choices",
    )
    yield element("ol", id=f"{name}-steps", class_="steps")
    yield element("div", id=name, class_="plot wide", role="img", aria_label=name.capitalize())
    yield element("p", id=f"{name}-thinned", class_="note")
    yield element(
        "div",
        slider(f"{name}-place", "Read the values at", 1, 0),
        element("p", id=f"{name}-values"),
        class_="reader",
    )


def _key(grid: pd.DataFrame, cell: pd.Series, start: str, has_target: bool) -> Iterator[str]:
    """To the titration."""
    yield (
        "Points are simulations, and lines are the exact theory. Bars are only the simulation's "
        "own noise (one standard error), not the uncertainty of the prediction. γ is how steeply "
        "the catastrophe rate rises with length. Tubulin is counted as the µm of microtubule that "
        "it could make."
    )
    if has_target:
        yield "The target is the mean length that the calibration aimed at."
    else:
        yield "Every γ has the measured rates, so the curves need not meet at the cell's tubulin."
    if grid["drifting"].any():
        yield "Unsettled runs had not reached steady state."
    if start == "steady":
        yield "These runs began in the theory's state, so they are no independent check of it."
    if cell["max_length"] > 0:
        yield f"The cell's edge, at {cell['max_length']:g} µm, also limits length."
    if cell["severing_rate"] > 0:
        yield "Severing also limits length."


def _thinning(grid: pd.DataFrame, gammas: list[float], levels: list[float]) -> Iterator[str]:
    if len(gammas) * len(levels) < len(grid):
        yield paragraph(
            f"To keep this file small, the plots show {len(gammas)} of the grid's "
            f"{grid['gamma'].nunique()} values of γ and {len(levels)} of its "
            f"{grid['total_tubulin'].nunique()} tubulin levels, evenly spaced along it. The "
            "Parquet tables hold every point.",
            class_="note",
        )


def _outcomes(grid: pd.DataFrame, cell: pd.Series, tagging: Tagging) -> Iterator[str]:
    """The simulated means that say something of this cell."""
    yield from ("mean_length", "mean_growth_speed", "mean_growth_duration", tagging.half_time)
    yield from ("mean_lifetime", "drift_speed")
    if (grid["paused_fraction"] > 0).any():
        yield "paused_fraction"
    if cell["at_zero_length"] == "remove":
        yield "mean_microtubules"
    if cell["at_zero_length"] == "wait":
        yield from ("zero_length_fraction", "mean_nonzero_length")


def explorer(
    grid: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    start: str,
    tagging: Tagging,
    steps: Mapping[str, Any],
    remedy: str,
) -> Iterator[str]:
    """`grid` has the columns of `summary` and `steady_state`. `remedy` is for unsettled runs."""
    cell = tables["calibration"].iloc[0]
    has_target = tables["calibration"]["target_length"].nunique() == 1
    own_tubulin, outcomes = cell["total_tubulin"], tuple(_outcomes(grid, cell, tagging))
    gammas, levels = plotted.settings_shown(grid, own_tubulin, "neurite" in tables)
    curves = (tables[name] for name in ("distributions", "theory_distributions", "turnover"))
    do_ends_wait = cell["at_zero_length"] == "wait"
    data = {
        "points": plotted.points(
            gammas, levels, outcomes, tagging.curve, do_ends_wait, grid, *curves
        ),
        "own_tubulin": float(own_tubulin),
        "target_length": float(cell["target_length"]) if has_target else None,
        "outcomes": outcomes,
        "tagging": tagging._asdict(),
        "quantities": {x: {"name": name, "unit": COLUMNS[x].unit} for x, name in _NAMES.items()},
    }
    controls = element(
        "div",
        slider("gamma", "Length dependence, γ", len(gammas), 0),
        slider("tubulin", "Total tubulin", len(levels), plotted.nearest(levels, own_tubulin)),
        element("div", button("pin", "Pin for comparison"), button("save", "Save as CSV")),
        class_="controls",
    )
    status = element("p", id="unsettled", role="status")
    readout = element("table", id="values"), element("div", status, remedy, id="warning")
    about_lengths = "Bars are simulated, and the line is the theory." + _ON_ZEROS * do_ends_wait
    about_curve = f"{_TAGGED[tagging]} The band around the mean is simulation noise only."
    if tables["turnover"]["time_since_tagging"].nunique() > plotted.MOST_CURVE_TIMES:
        about_curve += " Only some of the curve's times are shown and saved."
    about_pools = (
        "Shed tubulin is unavailable until recycled. Error bars are simulation noise only."
    )
    yield element(
        "div",
        _plot(
            "titration",
            "Mean length against total tubulin",
            " ".join(_key(grid, cell, start, has_target)),
        ),
        controls,
        _plot("lengths", "Length distribution", about_lengths),
        _plot("turnover", "Photoconversion", about_curve),
        _plot("pools", "Tubulin pools", about_pools),
        element("div", *readout, class_="readout"),
        class_="explorer",
    )
    yield from _thinning(grid, gammas, levels)

    if "perturbations" in tables:
        data["perturbations"] = sweeps = plotted.sweeps(tables["perturbations"], outcomes, gammas)
        note = (
            "One parameter is changed at a time, and the cell is not calibrated again. Points are "
            "means, and bars are simulation noise only."
        )
        yield from _experiments("perturbations", "Parameter", note, sweeps, outcomes)
    if "interventions" in tables:
        courses = plotted.courses(tables["interventions"], steps, _THROUGH_TIME, gammas)
        data["interventions"] = courses
        note = (
            "Parameters change during the run, at the vertical lines. Each × is a factor on the "
            "calibrated value, not on the step before. Curves are means, and bands are simulation "
            "noise only."
        )
        if start != "steady":
            note += " Each run starts with no polymer, which causes the first rise."
        yield from _experiments("interventions", "Intervention", note, courses, _THROUGH_TIME)
    yield embedded(data, "data")
