"""The rows that a fit contributes to each table."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from mtlength.inference.fit import Fit
from mtlength.inference.kinetics import KINETICS, MAX_SPEED, config_key, kinetic_value, usable
from mtlength.inference.lengths import LengthFit
from mtlength.inference.verdict import shared_findings, why_no_gamma
from mtlength.measurements.samples import CURVES, LENGTHS, Reading
from mtlength.storage.catalogue import Piece, Rows
from mtlength.storage.columns import column


def fit_rows(reading: Reading, fits: list[Fit]) -> Iterator[Piece]:
    for fit in fits:
        for table, rows in _condition_rows(fit):
            yield table, {"condition": fit.observations.condition, **rows}
    for topic, finding in shared_findings(reading):
        yield "verdict", {"condition": "", "topic": topic, "finding": finding}
    yield from (("data_usage", asdict(usage)) for usage in reading.usage)
    yield from (("events", dict(events.items())) for events in reading.events)
    yield from (("track_points", dict(points.items())) for points in reading.points)


def _condition_rows(result: Fit) -> Iterator[Piece]:
    yield from (("estimates", asdict(row)) for row in result.estimates)
    yield from (("fit", row) for row in _parameters(result))
    for topic, finding in result.findings:
        yield "verdict", {"topic": topic, "finding": finding}
    samples = result.observations.samples
    if LENGTHS in samples:
        lengths = samples[LENGTHS].rows["value"].to_numpy()
        yield "fit_lengths", _histogram(lengths, result.judgement.detection_limit)
        if result.lengths:
            yield "fit_profile", _profile(result.lengths)
            yield "fit_densities", _densities(result.lengths, lengths)
    if CURVES in samples:
        rows = samples[CURVES].rows
        yield (
            "curves",
            {"cell": rows["cell"], "time_since_tagging": rows["time"], "observed": rows["value"]},
        )
    for gamma, sets in result.draws.items():
        for number, values in enumerate(sets):
            yield "fit_draws", {"scenario": gamma, "draw": number, **values}


def _parameters(result: Fit) -> Iterator[Rows]:
    def row(name: str, source: str, note: str = "", like: str = "", **numbers: Any) -> Rows:
        unit = column(like or name).unit
        return {"parameter": name, "unit": unit, "source": source, "note": note, **numbers}

    def given(name: str, key: str, value: float, note: str = "is the paper's") -> Rows:
        if key in result.defaults:
            return row(name, "default", f"You gave none; this {note}.", estimate=value)
        return row(name, "typed", estimate=value)

    targets = result.targets
    if fit := result.lengths:
        doubts = [*result.judgement.doubts, result.observations.samples[LENGTHS].doubt]
        doubt = " ".join(doubts).strip()
        yield row("gamma", "fitted", doubt, **fit.gamma._asdict())
        yield row("mean_length", "fitted", doubt, **fit.mean_length._asdict())
        yield row("p_value", "fitted", "The test of γ = 0.", estimate=fit.p_value)
        yield row(
            "gamma_large_cell",
            "fitted",
            "γ if the cell is far larger than `cell` says, to show how much that matters.",
            like="gamma",
            estimate=result.gamma_large_cell,
        )
    else:
        yield row("gamma", "not identified", why_no_gamma(result.observations, targets))
        if LENGTHS not in result.observations.samples:
            yield given("mean_length", "measured.mean_length", targets.mean_length)
        else:
            yield row("mean_length", "not identified", "`estimates` has the plain mean.")

    measured = {each.quantity: each for each in usable(result.estimates)}
    for name in KINETICS:
        if each := measured.get(name):
            limits: Any = {"estimate": each.estimate, "lower": each.lower, "upper": each.upper}
            yield row(name, "measured", each.flag, **limits)
        elif (value := kinetic_value(targets, name)) is not None:
            yield given(name, config_key(name), value)
    fastest = targets.plus.growth_speed / targets.growth_factor
    yield given("max_growth_speed_plus", MAX_SPEED, fastest, "has the paper's ratio to the mean")
    for name in ("total_tubulin", "half_saturation", "microtubules", "tubulin_recycle_time"):
        yield row(name, "not identified", "These data cannot give it.")


def _histogram(lengths: np.ndarray, detection_limit: float) -> Rows:
    bins = min(max(round(1.2 * math.sqrt(len(lengths))), 5), 60)
    counts, edges = np.histogram(lengths, bins, (detection_limit, 1.0001 * lengths.max()))
    return {
        "unit": "µm",
        "bin_start": edges[:-1],
        "bin_stop": edges[1:],
        "count": counts,
        "density": counts / (len(lengths) * np.diff(edges)),
    }


def _profile(fit: LengthFit) -> Rows:
    profile = fit.profile
    highest = profile.strength_at(3.0)
    highest = highest if math.isfinite(highest) else profile.best + 1
    strengths = np.union1d(np.linspace(profile.strength_at(-3.0), highest, 25), [profile.best])
    ratios = np.array([profile.likelihood_ratio(strength) for strength in strengths])
    return {
        "gamma": [profile.gamma(strength) for strength in strengths],
        "likelihood_ratio": np.where(np.isfinite(ratios), ratios, np.nan),
    }


def _densities(fit: LengthFit, lengths: np.ndarray) -> Rows:
    likelihood = fit.profile.likelihood
    points = np.linspace(likelihood.detection_limit, 1.05 * lengths.max(), 300)
    rows = {"length": points}
    curves = {
        "fitted_density": (fit.gamma.estimate, fit.mean_length.estimate),
        "null_density": (0.0, math.exp(fit.profile.log_mean_at(0.0))),
    }
    for name, parameters in curves.items():
        if (logs := likelihood.log_density(*parameters)) is not None:
            rows[name] = np.exp(np.interp(points, likelihood.centres, logs))
    return rows
