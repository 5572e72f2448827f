"""The methods of a study of one cell, in sentences made from its inputs and tables."""

import re
from collections.abc import Iterator, Mapping

import pandas as pd

from mtflow.pages import methods
from mtflow.pages.neurite_methods import neurite_methods
from mtlength.model.observables.ensemble import TAGGINGS, Tagging
from mtlength.model.observables.statistics import AGAINST_THE_THEORY, MATTERS, SIGNIFICANCE
from mtlength.model.parameters import Protocol
from mtlength.model.schedule import schedule
from mtlength.text import listed, with_unit

_AT_ZERO = {
    "reseed": "began to grow again at once",
    "wait": "waited for a rescue, and meanwhile counted as zero in the mean length",
    "remove": "was lost, so that their number varied",
}
_CALIBRATIONS = {
    "paper": "the authors' steady-state equations",
    "matched": "matching the stochastic model itself to those values",
}


def _of_the_cell(inputs: pd.DataFrame, has_data: bool) -> Iterator[str]:
    rows = methods.in_use(inputs[inputs["key"].str.match(r"(measured|cell)\.")])
    typed, presets, derived, assumed = (
        rows[rows["source"] == source] for source in ("typed", "preset", "derived", "assumed")
    )
    is_measured = typed["key"].str.startswith("measured.")
    by_source = presets.groupby(["citation", "note"], sort=False)
    cited = "; ".join(
        methods.values_of(each) + methods.aside(*source) for source, each in by_source
    )
    origin = "derived from these, or estimated from our data" if has_data else "derived from these"
    sentences = {
        "We entered these measurements:": methods.values_of(typed[is_measured]),
        "We described the cell by these values:": methods.values_of(typed[~is_measured]),
        "We took these values from published work:": cited,
        "We assumed the following:": methods.values_of(assumed),
        f"Other values were {origin}:": methods.values_of(derived),
    }
    yield from (f"{lead} {values}." for lead, values in sentences.items() if values)


def _extensions(cell: pd.Series) -> Iterator[str]:
    used = {
        "pauses": cell[["growth_to_pause_plus", "growth_to_pause_minus"]].notna().any(),
        "treadmilling": cell["treadmilling"] > 0,
        "severing": cell["severing_rate"] > 0,
        "an edge to the cell": cell["max_length"] > 0,
        "ageing of growing ends": cell["catastrophe_steps"] > 1,
        "another shape for the catastrophe rate": pd.notna(cell["catastrophe_shape"]),
        "nucleation": cell["nucleation_rate"] > 0,
    }
    if names := [name for name, is_used in used.items() if is_used]:
        yield f"We extended it with {listed(names)}."
    yield f"A microtubule that shrank to nothing {_AT_ZERO[cell['at_zero_length']]}."


def _of_the_runs(
    cells: pd.DataFrame, summary: pd.DataFrame, protocol: Protocol, tagging: Tagging
) -> Iterator[str]:
    gammas, levels = [f"{x:g}" for x in cells["gamma"]], summary["total_tubulin"].unique()
    plan, count = schedule(protocol), f"{len(levels)} levels from " * (len(levels) > 1)
    yield (
        f"The model was calibrated at γ = {listed(gammas)} /(µm·min), by "
        f"{_CALIBRATIONS[cells['method'].iloc[0]]}. Each calibration was then held, with total "
        f"tubulin at {count}{methods.span(levels)} µm."
    )
    engine = methods.ENGINES[protocol.engine]
    engine += f" with steps of {protocol.time_step_s:g} s" * (protocol.engine == "fixed_step")
    start = "no polymer" if protocol.start == "empty" else "the theory's steady state"
    yield (
        f"At each point we simulated {methods.replicates([protocol.replicates])} of "
        f"{protocol.duration:,.10g} min by {engine}, starting from {start}. We "
        f"sampled every {plan.interval:.4g} min and averaged after the first "
        f"{protocol.burn_in:,.10g} min; errors are standard errors between replicates."
    )
    tagged = f"the {protocol.window:g} µm window that held the most polymer"
    tagged = tagged if tagging == TAGGINGS["fullest"] else "all polymer evenly"
    yield f"To follow turnover, we tagged {tagged} at {plan.tagging_time:,.6g} min."


def _of_the_tests(tables: Mapping[str, pd.DataFrame], start: str) -> str:
    kinds = {"summary": "on the grid", "perturbations": "with a changed parameter"}
    counts = [
        f"{tables[name]['drifting'].sum()} of {len(tables[name])} {words}"
        for name, words in kinds.items()
        if name in tables
    ]
    levels, by_theory = f"p < {AGAINST_THE_THEORY:.5f}", ""
    if start == "empty":
        levels = f"p < {SIGNIFICANCE:g}, or {levels} where the theory had settled"
        by_theory = f", or if the theory put either over {100 * MATTERS:g} % from its steady value"
    return (
        "We compared the simulations with the model's exact theory for many microtubules. A point "
        f"counted as unsettled if its mean length or number changed by over {200 * MATTERS:g} % "
        f"while it was averaged (t test, {levels}){by_theory}. "
        f"That was so for {listed(counts)}."
    )


def _rows_under(inputs: pd.DataFrame, section: str) -> pd.DataFrame:
    rows = inputs[inputs["key"].str.startswith(f"{section}.")]
    return rows.assign(key=rows["key"].str.removeprefix(f"{section}."))


def _of_the_changes(inputs: pd.DataFrame) -> Iterator[str]:
    sweeps = [
        f"{row.key} ({with_unit(row.text, row.unit)})"
        for row in _rows_under(inputs, "perturbations").itertuples()
    ]
    if sweeps:
        yield f"With each calibration held, we varied one parameter at a time: {listed(sweeps)}."
    courses = _rows_under(inputs, "interventions").groupby("key", sort=False)["text"]
    if named := [f"{name} ({'; '.join(steps)})" for name, steps in courses]:
        yield (
            "We also changed parameters during the runs, with each factor on the calibrated value: "
            f"{listed(named)}."
        )


def _of_the_predictions(inputs: pd.DataFrame, treatments: pd.DataFrame) -> Iterator[str]:
    lines: dict[str, list[str]] = {}
    for row in _rows_under(inputs, "treatments").itertuples():
        if found := re.fullmatch(r"(?s)(.*?)\.((?:plus|minus)[a-z_.]*|mean_length)", row.key):
            lines.setdefault(found[1], []).append(methods.value_of(row, found[2]))
    yield from (f"For {name} we entered {listed(values)}." for name, values in lines.items())
    if lines:
        yield "Treatments were compared by their exact steady states, each at its own growth speed."
    if draws := treatments["draws"].max():
        yield (
            f"The 95 % limits come from {draws:,} quasi-random draws of the entered errors, taken "
            "as independent and log-normal, of which some were solved and the rest interpolated."
        )
    yield "To find their influence on the steady state, assumed values were varied one at a time."


def simulation_methods(
    inputs: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    protocol: Protocol,
    tagging: Tagging,
    has_data: bool,
) -> Iterator[str]:
    cells, summary = tables["calibration"], tables["summary"]
    yield f"We simulated {methods.THE_MODEL}."
    yield from _extensions(cells.iloc[0])
    yield from _of_the_cell(inputs, has_data)
    yield from _of_the_runs(cells, summary, protocol, tagging)
    yield _of_the_tests(tables, protocol.start)
    yield from _of_the_changes(inputs)
    if "treatments" in tables:
        yield from _of_the_predictions(inputs, tables["treatments"])
    if "neurite" in tables:
        yield from neurite_methods(inputs, tables["neurite"])
