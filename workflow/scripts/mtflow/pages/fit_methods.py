"""The methods of a fit, in sentences made from its tables. One that gave nothing is left out."""

import re
from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from mtflow.pages import methods
from mtlength.text import listed, with_unit
from mtlength_lab import names
from mtlength_lab.findings import DIRECT_LEVEL, MARGIN, MISFIT_LEVEL

_IN_AIC = f"within {2 * MARGIN:g} of the best in Akaike's criterion"
# Keys that the table `fit` has no row for.
_OF_THE_CELL = (
    "measured.minus",
    "measured.minus.treadmilling",
    "measured.plus.paused_fraction",
    "measured.plus.pause_duration",
    "cell.max_length",
    "cell.severing_rate",
)
_OF_THE_POOL = {
    "microtubules": "",
    "total_tubulin": "µm",
    "tubulin_recycle_time": "min",
    "min_catastrophe_rate": "/min",
}


def _of_the_estimates(estimates: pd.DataFrame, conditions: int) -> Iterator[str]:
    alike: dict[str, list[str]] = {}
    for quantity, rows in estimates.dropna(subset="estimate").groupby("quantity", sort=False):
        cells = rows["cells"].dropna()
        size = f"n = {methods.span(rows['count'])}"
        size += f" from {methods.span(cells)} cells" if len(cells) == len(rows) else ""
        size += f" in each of {len(rows)} conditions" * (len(rows) > 1)
        size += " in one condition" * (len(rows) == 1 < conditions)
        # A method may count its events, which differ between conditions.
        ways = dict.fromkeys(re.sub(r"\b\d+ ", "", each) for each in rows["method"])
        alike.setdefault(f"{size}; {', or '.join(ways)}", []).append(names.in_words(quantity))
    if alike:
        parts = [f"{listed(quantities)} ({how})" for how, quantities in alike.items()]
        yield f"From these data we estimated {listed(parts)}, where n counts events or lengths."
    if estimates.dropna(subset="estimate")["quantity"].str.startswith("tracking_noise").any():
        yield (
            "The likelihood of the frames came from a switching Kalman filter, and the fit was "
            "checked against films simulated from it."
        )


def _value(name: str, values: pd.Series, unit: str, digits: int) -> str:
    return f"{methods.name_of(name)} {with_unit(methods.span(values, digits), unit)}"


def _of_the_values(parameters: pd.DataFrame, inputs: pd.DataFrame) -> Iterator[str]:
    leads = {
        "typed": "We entered these values:",
        "derived": "These followed from entered rates, or from the control:",
        "default": "These were not measured, but assumed or taken from published work:",
    }
    for source, lead in leads.items():
        own = parameters[parameters["source"] == source].groupby(["parameter", "unit"], sort=False)
        digits = 10 if source == "typed" else 4
        values = [_value(name, rows["estimate"], unit, digits) for (name, unit), rows in own]
        if values:
            yield f"{lead} {listed(values)}."
    cell = methods.in_use(inputs[inputs["key"].isin(_OF_THE_CELL)])
    for is_typed, rows in cell.groupby(cell["source"] == "typed"):
        yield f"We also {'entered' if is_typed else 'assumed'}: {methods.values_of(rows)}."


def _of_the_lengths(mechanisms: pd.DataFrame, parameters: pd.DataFrame) -> Iterator[str]:
    fitted = mechanisms.dropna(subset="log_likelihood")["mechanism"].unique()
    if not len(fitted):
        return
    yield (
        "The model's exact steady-state distribution was fitted to the lengths by maximum "
        f"likelihood under {listed([names.MECHANISMS[each] for each in fitted])}, each in turn, "
        "with profile-likelihood intervals, and checked by a Kolmogorov–Smirnov test. An "
        f"explanation was supported if it was {_IN_AIC}, unless a simpler one fitted too and it "
        "could hardly change the lengths."
    )
    kinetics = parameters[parameters["parameter"].str.match("(growth|shrink)_")]
    if kinetics["source"].isin(["default", "not identified"]).any():
        yield (
            "In judging the shape of the lengths, speeds and durations that were not known for "
            "these cells were set in fixed proportion to the mean length, and an unknown minus end "
            "was held still."
        )


def _of_the_other_fits(parameters: pd.DataFrame) -> Iterator[str]:
    said = {
        "p_value": "On the lengths, we tested γ = 0 by a one-sided likelihood-ratio test.",
        "gamma_direct": "As a direct test, the catastrophe rate of growing plus ends was fitted as "
        f"a straight line in length, and a rise was accepted at p < {DIRECT_LEVEL:g}.",
        "mean_length_turnover": "A mean length was inferred by comparing the turnover curves with "
        "the model's, with all polymer equally likely to be tagged.",
    }
    fitted = set(parameters["parameter"][parameters["source"] == "fitted"])
    yield from (sentence for name, sentence in said.items() if name in fitted)


def _of_the_titration(titration: pd.DataFrame, means: pd.DataFrame) -> Iterator[str]:
    if len(titration):
        levels = means[["level", "level_sd"]].drop_duplicates().sort_values("level").to_numpy()
        spelled = [f"{level:g}" + f" ± {sd:g} (SE)" * bool(sd) for level, sd in levels]
        held = " and then with ".join(names.HELD[each] for each in titration["held"].unique())
        yield (
            "Separately, one steady-state model, whose maximum growth speed and pool of tubulin "
            f"were free, was fitted to the means at the relative tubulin levels {listed(spelled)}, "
            f"with {held}, and with profile-likelihood intervals. A fit was accepted if a χ² test "
            f"of its misfit gave p ≥ {MISFIT_LEVEL:g} and it was {_IN_AIC}."
        )


def of_the_predictions(
    predictions: pd.DataFrame, draws: pd.DataFrame, cells: pd.DataFrame, inputs: pd.DataFrame
) -> Iterator[str]:
    if not len(predictions):
        return
    yield (
        f"Predicted lengths are exact steady states, with bands from {draws['draw'].max():,} draws "
        "from the fit's uncertainty."
    )
    if len(simulated := predictions.dropna(subset="simulation_engine")):
        sources = inputs.set_index("key")["source"].map({"typed": "entered", "derived": "derived"})
        sources = sources.fillna("not measured")
        values = [
            f"{_value(name, cells[name], unit, 4)} ({sources[f'cell.{name}']})"
            for name, unit in _OF_THE_POOL.items()
        ]
        engines = [methods.ENGINES[each] for each in simulated["simulation_engine"].unique()]
        yield (
            f"They take {listed(values)}. Beside them we simulated "
            f"{methods.replicates(simulated['replicates'])} of "
            f"{methods.span(simulated['simulation_duration'])} min at each point, by "
            f"{' or '.join(engines)}, and averaged after the first "
            f"{methods.span(simulated['simulation_burn_in'])} min."
        )


def of_the_fit(
    tables: Mapping[str, pd.DataFrame],
    overview: pd.DataFrame,
    titration_means: pd.DataFrame,
    inputs: pd.DataFrame,
    on_the_data: Iterable[str],
) -> Iterator[str]:
    """`tables` are by the names that the verdict page's rule gives them."""
    parameters = tables["parameters"]
    yield f"We analysed our data with {methods.THE_MODEL}."
    yield from on_the_data
    yield from _of_the_estimates(tables["estimates"], parameters["condition"].nunique())
    yield from _of_the_values(parameters, inputs)
    yield from _of_the_lengths(tables["mechanisms"], parameters)
    yield from _of_the_other_fits(parameters)
    yield from _of_the_titration(tables["titration"], titration_means)
    unjudged = overview[(overview["qualifier"] == names.NO_VERDICT) & (overview["mechanism"] != "")]
    if len(unjudged):
        whole = "the titration" if len(tables["titration"]) else "the lengths"
        withheld = [name or whole for name in unjudged["condition"].unique()]
        yield f"No verdict was given for {listed(withheld)}, as a check failed."
    if len(tables["comparison"]):
        yield (
            f"Each condition was compared with {tables['comparison']['control'].iloc[0]} as a "
            "ratio, by combining their intervals on a log scale."
        )
    yield "Intervals are 95 %, and do not allow for making several comparisons."
