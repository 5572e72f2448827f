"""The rows that a fit contributes to each table."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from mtlength.config.keys import FASTEST, MEAN_LENGTH, SPEED_KEY, STEPS
from mtlength.config.presets import whose
from mtlength.storage.catalogue import Piece, Rows
from mtlength_lab.cell_values import config_key
from mtlength_lab.findings import CATASTROPHE, Status
from mtlength_lab.fitting import claims
from mtlength_lab.fitting.results import ConditionFit, FitResults
from mtlength_lab.kinetics.measured_targets import (
    KINETICS,
    kinetic_value,
    usable,
)
from mtlength_lab.lengths.explanation_fit import LengthFit
from mtlength_lab.lengths.gamma_interval import GammaFromLengths
from mtlength_lab.lengths.judgement import Judgement
from mtlength_lab.samples.sample import CURVES, LENGTHS
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.tables.columns import unit_of
from mtlength_lab.tables.titration_rows import titration_rows
from mtlength_lab.verdict.opening import opening
from mtlength_lab.verdict.overview import mark_of, overview
from mtlength_lab.verdict.sentences import flag_of, sentence
from mtlength_lab.verdict.statements import shared_statements, statements

_STRAY = 10  # times the length that nine in ten are under
_CURVE_POINTS = 200
_NOT_GIVEN = "You gave none, and these data do not give it."
_FITTED = (
    *("gamma", "gamma_over_speed", "gamma_without_ageing", "gamma_over_speed_without_ageing"),
    *("mean_length", "p_value", "gamma_large_cell", "cell_spread"),
    *("gamma_direct", "mean_length_turnover"),
)
_NOTES = {
    "p_value": "The test of γ = 0, against no other mechanism.",
    "gamma_large_cell": (
        "γ if the cell is far larger than `cell` says, to show how much that matters."
    ),
}


def fit_rows(results: FitResults) -> Iterator[Piece]:
    for fit in results.fits:
        for table, rows in _condition_rows(fit):
            yield table, {"condition": fit.observations.condition, **rows}
    for topic, finding in shared_statements(results):
        yield "verdict", {"condition": "", "topic": topic, "finding": finding}
    yield from (("opening", line._asdict()) for line in opening(results))
    for condition, claim, remark in overview(results):
        mark, qualifier = mark_of(claim)
        words = {"condition": condition, "mark": mark, "qualifier": qualifier, "remark": remark}
        unit = {"unit": claim.parameter and unit_of(claim.parameter)}
        about = {"mechanism": claim.mechanism, "parameter": claim.parameter}
        yield "overview", words | about | unit | claim.interval._asdict()
    yield from _comparison(results)
    if results.titration:
        yield from titration_rows(results.titration)
    yield from (("data_usage", asdict(usage)) for usage in results.reading.usage)
    yield from (("events", dict(events.items())) for events in results.reading.events)
    yield from (("track_points", dict(points.items())) for points in results.reading.points)
    yield from (("tracks_left_out", dict(rows.items())) for rows in results.reading.left_out)


def _comparison(results: FitResults) -> Iterator[Piece]:
    for each in results.ratios:
        note = sentence(each.doubt)
        if not (each.doubt or each.counts_cells):
            note = "It leaves out how cells differ."
        about = each._asdict()
        ratio, lower, upper = about.pop("interval")
        yield (
            "comparison",
            about | {"ratio": ratio, "lower": lower, "upper": upper, "note": note},
        )
    for condition, quantities in results.quantities.items():
        for name, quantity in quantities.items():
            if (means := quantity.cell_means) is not None and len(means):
                own = {"cell": means.index, "cell_mean": means.to_numpy()}
                about = {"condition": condition, "quantity": name, "unit": quantity.unit}
                yield "cell_means", about | own | quantity.interval._asdict()


def _condition_rows(result: ConditionFit) -> Iterator[Piece]:
    for estimate in result.estimates:
        numbers = {name: value for name, value in vars(estimate).items() if name != "findings"}
        flag = flag_of(estimate) or sentence(result.doubts.get(estimate.quantity))
        yield "estimates", numbers | {"flag": flag}
    yield from (("fit", row) for row in (*_fitted(result), *_given(result)))
    for topic, finding in statements(result):
        yield "verdict", {"topic": topic, "finding": finding}
    samples, judgement = result.observations.samples, result.judgement
    if LENGTHS in samples:
        limit = judgement.best.lengths.detection_limit if judgement else samples[LENGTHS].limit
        yield "fit_lengths", _histogram(samples[LENGTHS].rows["value"].to_numpy(), limit or 0)
    if judgement:
        yield from _mechanisms(judgement)
    if judgement and judgement.gamma:
        yield from _gamma(judgement.gamma, judgement.gives_rates)
    if result.direct:
        yield "catastrophe_rates", dict(result.direct.rates.items())
    if result.turnover:
        yield "fit_turnover", dict(result.turnover.table.items())
    for share, mean in result.by_stable_share.items():
        limits = {"lower": mean.lower, "upper": mean.upper, "unit": "µm"}
        yield "turnover_shares", {"stable_share": share, "mean_length": mean.estimate, **limits}
    if CURVES in samples:
        rows = samples[CURVES].rows
        yield (
            "curves",
            {"cell": rows["cell"], "time_since_tagging": rows["time"], "observed": rows["value"]},
        )
    for mechanism, draws in result.draws:
        about = {"mechanism": mechanism, "scenario": draws["gamma"][0]}
        yield "fit_draws", {**about, "draw": np.arange(len(draws["gamma"])), **draws}


def _row(name: str, source: str, note: str = "", **numbers: Any) -> Rows:
    return {"parameter": name, "unit": unit_of(name), "source": source, "note": note, **numbers}


def _typed(result: ConditionFit, name: str, key: str, value: float, note: str = "") -> Rows:
    origin = result.cell.origin(key)
    if origin.source == "derived" and not origin.preset and key != FASTEST:
        return _row(name, "derived", "From a rate that you gave, or the control.", estimate=value)
    if origin.preset or origin.is_default:
        note = note or (f"is {whose(origin.preset)}" if origin.preset else "is assumed")
        return _row(name, "default", f"You gave none; this {note}.", estimate=value)
    return _row(name, "typed", estimate=value)


def _fitted(result: ConditionFit) -> Iterator[Rows]:
    values = claims.face_values(result)
    for name in _FITTED:
        if name in values:
            yield _row(name, "fitted", _note(result, name), **values[name]._asdict())
        elif why := _why_not(result, name):
            yield _row(name, "not identified", why)
        elif name == "mean_length":
            if MEAN_LENGTH in result.cell.lacking:
                yield _row("mean_length", "not identified", _NOT_GIVEN)
            else:
                yield _typed(result, name, MEAN_LENGTH, result.targets.mean_length)


def _why_not(result: ConditionFit, name: str) -> str:
    """Empty if nobody would look for it."""
    judgement = result.judgement
    if name == "gamma":
        if judgement and judgement.gamma:
            return "It needs the growth speed; see gamma_over_speed."
        beyond = "No γ gives lengths like these; see `mechanisms`."
        return beyond if judgement else sentence(result.why_no_judgement)
    if name == "mean_length" and LENGTHS in result.observations.samples:
        return "`mechanisms` has it for each." if judgement else "`estimates` has the plain mean."
    refusals = {
        "gamma_direct": result.why_no_direct,
        "mean_length_turnover": result.why_no_turnover,
    }
    return f"Because {sentence(why)}." if (why := refusals.get(name)) else ""


def _note(result: ConditionFit, name: str) -> str:
    judgement, turnover = result.judgement, result.turnover
    if name in _NOTES:
        return _NOTES[name]
    if judgement and judgement.gamma and name not in ("gamma_direct", "mean_length_turnover"):
        return _note_on_lengths(result, judgement, name)
    if turnover and name.startswith("mean_length"):
        return sentence(result.doubt or turnover.doubt) or "From turnover."
    return sentence(result.doubt) or "From the direct test."


def _note_on_lengths(result: ConditionFit, judgement: Judgement, name: str) -> str:
    doubts = (*judgement.doubts, result.observations.samples[LENGTHS].doubt, result.doubt)
    said = [sentence(each) for each in doubts if each]
    if judgement.direct_gamma:
        said = ["The lengths show less γ than the direct test; see gamma_direct."]
    elif not said and judgement.those(Status.SUPPORTED) != [CATASTROPHE]:
        said = ["Only if length-dependent catastrophe is all that acts, which is not shown."]
    if name.endswith("_without_ageing"):
        said = ["If growing ends do not age."]
    elif name.startswith("gamma") and result.without_ageing:
        said.append("It may be too low; see the row without ageing.")
    if name.startswith("gamma_over_speed"):
        said.append("For γ, multiply this value by the plus end's growth speed.")
    elif name.startswith("gamma") and not judgement.has_speed:
        said.append("It holds only if your cell grows like the paper's.")
    return " ".join(said)


def _given(result: ConditionFit) -> Iterator[Rows]:
    targets = result.cell.with_pauses
    measured = {each.quantity: each for each in usable(result.estimates)}
    for name in KINETICS:
        if each := measured.get(name):
            limits: Any = {"estimate": each.estimate, "lower": each.lower, "upper": each.upper}
            yield _row(name, "measured", flag_of(each), **limits)
        elif config_key(name) in result.cell.lacking:
            yield _row(name, "not identified", _NOT_GIVEN)
        elif (value := kinetic_value(targets, name)) is not None:
            yield _typed(result, name, config_key(name), value)
    fastest = targets.plus.growth_speed / targets.growth_factor
    ratio = "has the paper's ratio to the mean"
    if SPEED_KEY not in result.cell.lacking:
        yield _typed(result, "max_growth_speed_plus", FASTEST, fastest, ratio)
    steps = targets.catastrophe_steps
    if result.cell.origin(STEPS).is_default and result.direct:
        yield _row("catastrophe_steps", "measured", "Fitted together with γ.", estimate=steps)
    elif steps > 1 and result.cell.origin(STEPS).is_default:
        note = "The durations' shape, rounded. It may come from length dependence instead."
        yield _row("catastrophe_steps", "measured", note, estimate=steps)
    else:
        yield _typed(result, "catastrophe_steps", STEPS, steps)
    for name in ("total_tubulin", "half_saturation", "microtubules", "tubulin_recycle_time"):
        yield _row(name, "not identified", "These data cannot give it.")


def _mechanisms(judgement: Judgement) -> Iterator[Piece]:
    for name, status in judgement.statuses.items():
        about: Rows = {"mechanism": name, "supported": status == Status.SUPPORTED, "status": status}
        if not (fit := judgement.fits.get(name)):
            yield "mechanisms", about | {"parameter": "mean_length", "unit": "µm"}
            continue
        yield (
            "mechanism_densities",
            about | {"length": _points(fit), "fitted_density": _density(fit)},
        )
        shape = judgement.deciding
        about |= {
            "log_likelihood": shape.fits[name].profile.peak,
            "delta_aic": 2 * (shape.best.score - shape.fits[name].score),
        }
        parameters = {"mean_length": fit.mean_length} | claims.sizes(judgement, name)
        if fit.likelihood.waits:
            parameters["waiting_share"] = fit.waiting_share
        if given := judgement.given(name):
            parameters[given[0]] = Interval(given[1])
        for parameter, interval in parameters.items():
            own = {"parameter": parameter, "unit": unit_of(parameter), **interval._asdict()}
            yield "mechanisms", about | own


def _bin_count(lengths: np.ndarray) -> int:
    return min(max(round(1.2 * math.sqrt(len(lengths))), 5), 60)


def _histogram(lengths: np.ndarray, detection_limit: float) -> Rows:
    """Lengths far beyond the rest share one last bin, or the rest would all be in the first."""
    usual = lengths[lengths <= _STRAY * np.quantile(lengths, 0.9)]
    edges = np.linspace(detection_limit, 1.0001 * usual.max(), _bin_count(lengths) + 1)
    counts, edges = np.histogram(lengths, np.union1d(edges, 1.0001 * lengths.max()))
    return {
        "unit": "µm",
        "bin_start": edges[:-1],
        "bin_stop": edges[1:],
        "count": counts,
        "density": counts / (len(lengths) * np.diff(edges)),
    }


def _points(fit: LengthFit) -> np.ndarray:
    return np.linspace(fit.lengths.detection_limit, 1.05 * fit.lengths.values.max(), _CURVE_POINTS)


def _density(fit: LengthFit) -> np.ndarray:
    lengths, points = fit.lengths, _points(fit)
    density = np.interp(points, lengths.centres, fit.density)
    if fit.likelihood.waits and lengths.pile:  # drawn as wide as the histogram draws the pile
        longest = lengths.values.max()
        width = (longest - lengths.detection_limit) / _bin_count(lengths.values)
        start = min(longest - width, lengths.pile.start)
        shares = np.append(0, np.cumsum(fit.density * np.diff(lengths.edges)))
        piled = np.diff(np.interp([start, longest], lengths.edges, shares)) / (longest - start)
        density = np.select([points < start, points <= longest], [density, piled], 0)
    return density


def _gamma(gamma: GammaFromLengths, gives_rates: bool) -> Iterator[Piece]:
    profile = gamma.fit.profile
    rows = np.union1d(np.arange(0, len(profile.ridge), 7), profile.top)
    ratios = profile.distances[rows] ** 2
    if gives_rates:
        gammas = gamma.gamma(profile.strengths[rows])
        yield "fit_profile", {"gamma": gammas, "likelihood_ratio": ratios}
    densities = {"fitted_density": _density(gamma.fit), "null_density": _density(gamma.null)}
    yield "fit_densities", {"length": _points(gamma.fit), **densities}
