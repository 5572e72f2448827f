"""The methods of a fit, in sentences made from its tables. One that gave nothing is left out."""

import re
from collections.abc import Iterator, Mapping

import pandas as pd

from mtflow.pages import methods
from mtlength.text import listed
from mtlength_lab import names
from mtlength_lab.findings import MARGIN, MISFIT_LEVEL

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
        # A method may count its events, which differ between conditions.
        ways = dict.fromkeys(re.sub(r"\b\d+ ", "", each) for each in rows["method"])
        alike.setdefault(f"{size}; {', or '.join(ways)}", []).append(names.in_words(quantity))
    if alike:
        parts = [f"{listed(quantities)} ({how})" for how, quantities in alike.items()]
        where = f" in each of {conditions} conditions," * (conditions > 1)
        yield f"From our measurements{where} we estimated {listed(parts)}."
    if estimates.dropna(subset="estimate")["quantity"].str.startswith("tracking_noise").any():
        yield (
            "The likelihood of the frames came from a switching Kalman filter, and the fit was "
            "checked against films simulated from it."
        )


def _of_the_values(parameters: pd.DataFrame, inputs: pd.DataFrame) -> Iterator[str]:
    leads = {
        "typed": "We entered these values:",
        "derived": "These followed from entered rates, or from the control:",
        "default": "These were not measured, but assumed or taken from published work:",
    }
    for source, lead in leads.items():
        own = parameters[parameters["source"] == source].groupby(["parameter", "unit"], sort=False)
        values = [
            f"{methods.name_of(name)} {methods.with_unit(methods.span(x['estimate'], '.4g'), unit)}"
            for (name, unit), x in own
        ]
        if values:
            yield f"{lead} {listed(values)}."
    if cell := methods.values_of(methods.in_use(inputs[inputs["key"].isin(_OF_THE_CELL)])):
        yield f"The cell was described as follows: {cell}."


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
            "For this, any speed or duration that was missing, or was the published fly neuron's, "
            "gave way to a fixed minus end and fixed proportions to the mean length."
        )


def _of_the_other_fits(parameters: pd.DataFrame) -> Iterator[str]:
    said = {
        "p_value": "On the lengths, we tested γ = 0 by a one-sided likelihood-ratio test.",
        "gamma_direct": "As a direct test, the catastrophe rate of growing plus ends was fitted as "
        "a straight line in length.",
        "mean_length_turnover": "A mean length was inferred by comparing the turnover curves with "
        "the model's, with all polymer equally likely to be tagged.",
    }
    fitted = set(parameters["parameter"][parameters["source"] == "fitted"])
    yield from (sentence for name, sentence in said.items() if name in fitted)


def _of_the_titration(titration: pd.DataFrame, means: pd.DataFrame) -> Iterator[str]:
    if len(titration):
        levels = means[["level", "level_sd"]].drop_duplicates().sort_values("level").to_numpy()
        spelled = [f"{level:g}" + f" ± {sd:g} (SD)" * bool(sd) for level, sd in levels]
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
        typed = set(inputs["key"][inputs["source"] == "typed"])
        values = [
            f"{methods.name_of(name)} {methods.with_unit(methods.span(cells[name], '.4g'), unit)} "
            f"({'entered' if f'cell.{name}' in typed else 'not measured'})"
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
    tables: Mapping[str, pd.DataFrame], titration_means: pd.DataFrame, inputs: pd.DataFrame
) -> Iterator[str]:
    """`tables` are by the names that the verdict page's rule gives them."""
    parameters = tables["parameters"]
    yield f"We analysed our data with {methods.THE_MODEL}."
    yield from _of_the_estimates(tables["estimates"], parameters["condition"].nunique())
    yield from _of_the_values(parameters, inputs)
    yield from _of_the_lengths(tables["mechanisms"], parameters)
    yield from _of_the_other_fits(parameters)
    yield from _of_the_titration(tables["titration"], titration_means)
    if len(tables["comparison"]):
        yield (
            f"Each condition was compared with {tables['comparison']['control'].iloc[0]} as a "
            "ratio, by combining their intervals on a log scale."
        )
    yield "Intervals are 95 %, and do not allow for making several comparisons."
