"""From a lab's tables to estimates, a fit and a verdict."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from mtlength.data.estimates import Estimate, estimate
from mtlength.data.observations import Observations, read_observations
from mtlength.data.sources import Data
from mtlength.errors import InputError
from mtlength.inference import diagnostics, verdict
from mtlength.inference.draws import draw_parameters
from mtlength.inference.kinetics import KINETICS, kinetic_value, measured_targets, usable
from mtlength.inference.lengths import (
    FEWEST_LENGTHS,
    LengthFit,
    fit_lengths,
    gamma_without_sharing,
    profile_of,
)
from mtlength.parameters import Targets
from mtlength.streams import derived_seed
from mtlength.tables.catalogue import Piece, Rows
from mtlength.tables.columns import column

NAMES = (
    "fit",
    "estimates",
    "data_usage",
    "verdict",
    "fit_profile",
    "fit_lengths",
    "fit_densities",
    "fit_draws",
)


def tables(
    typed: Targets, data: Data, assumed_gammas: tuple[float, ...], draws: int, seed: int
) -> Iterator[Piece]:
    if not data.files():
        raise InputError("There is nothing to fit. Name your tables in the config's data section.")
    observations = read_observations(data)
    estimates = estimate(observations)
    targets = measured_targets(typed, estimates)
    errors = {row.quantity: row.standard_error for row in usable(estimates) if row.standard_error}
    lengths, limit, fit, doubts = observations.lengths, observations.detection_limit, None, []
    if lengths is not None and len(lengths) >= FEWEST_LENGTHS:
        first = profile_of(targets, lengths, limit)
        if first.is_interior:
            limit = diagnostics.apparent_detection_limit(first, lengths) or limit
            fit = fit_lengths(targets, lengths, limit, errors)
        doubts = list(diagnostics.doubts(targets, fit.profile, lengths)) if fit else []

    yield from (("data_usage", asdict(usage)) for usage in observations.usage)
    yield from (("estimates", asdict(row)) for row in estimates)
    yield from (("fit", row) for row in _parameters(targets, observations, estimates, fit, doubts))
    for topic, finding in verdict.findings(observations, estimates, fit, doubts):
        yield "verdict", {"topic": topic, "finding": finding}
    if lengths is not None:
        yield "fit_lengths", _histogram(lengths, limit)
    if fit and lengths is not None:
        yield "fit_profile", _profile(fit)
        yield "fit_densities", _densities(fit, lengths)

    # Lengths that could not be fitted contradict the typed mean, so nothing is predicted.
    scenarios = [fit.gamma.estimate] if fit else assumed_gammas if lengths is None else []
    for gamma in scenarios:
        sets = draw_parameters(targets, errors, fit, gamma, draws, derived_seed(seed, "draws"))
        for number, values in enumerate(sets):
            yield "fit_draws", {"scenario": gamma, "draw": number, **values}


def _parameters(
    targets: Targets,
    observations: Observations,
    estimates: list[Estimate],
    fit: LengthFit | None,
    doubts: list[str],
) -> Iterator[Rows]:
    def row(name: str, source: str, note: str = "", like: str = "", **numbers: Any) -> Rows:
        unit = column(like or name).unit
        return {"parameter": name, "unit": unit, "source": source, "note": note, **numbers}

    if fit and observations.lengths is not None:
        doubt = " ".join(doubts)
        yield row("gamma", "fitted", doubt, **fit.gamma._asdict())
        yield row("mean_length", "fitted", doubt, **fit.mean_length._asdict())
        yield row("p_value", "fitted", "The test of γ = 0.", estimate=fit.p_value)
        yield row(
            "gamma_large_cell",
            "fitted",
            "γ if the cell is far larger than `cell` says, to show how much that matters.",
            like="gamma",
            estimate=gamma_without_sharing(
                targets, observations.lengths, fit.profile.likelihood.detection_limit
            ),
        )
    else:
        yield row("gamma", "not identified", verdict.why_no_gamma(observations))
        if observations.lengths is None:
            yield row("mean_length", "typed", estimate=targets.mean_length)
        else:
            yield row("mean_length", "not identified", "`estimates` has the plain mean.")

    measured = {each.quantity: each for each in usable(estimates)}
    for name in KINETICS:
        if each := measured.get(name):
            limits: Any = {"estimate": each.estimate, "lower": each.lower, "upper": each.upper}
            yield row(name, "measured", each.flag, **limits)
        elif (value := kinetic_value(targets, name)) is not None:
            yield row(name, "typed", estimate=value)
    for name in ("total_tubulin", "half_saturation", "microtubules", "tubulin_recycle_time"):
        yield row(name, "not identified", "One condition cannot give it.")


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
