"""From a lab's tables to estimates, a fit and a verdict for each condition."""

from collections.abc import Collection
from dataclasses import dataclass

from mtlength.errors import InputError
from mtlength.inference import verdict
from mtlength.inference.diagnostics import Judgement, judge_lengths
from mtlength.inference.draws import draw_parameters
from mtlength.inference.kinetics import measured_targets, usable
from mtlength.inference.lengths import LengthFit, fit_lengths, gamma_without_sharing, worth_of
from mtlength.measurements.estimates import estimate
from mtlength.measurements.intervals import Estimate
from mtlength.measurements.observations import by_condition, read_data
from mtlength.measurements.samples import LENGTHS, Observations, Reading
from mtlength.measurements.sources import Data
from mtlength.model.streams import derived_seed
from mtlength.model.targets import Targets


@dataclass(frozen=True)
class Fit:
    """Of one condition."""

    observations: Observations
    estimates: list[Estimate]
    targets: Targets  # the typed ones, with the estimates put in
    defaults: Collection[str]  # the config's keys that the user never gave
    judgement: Judgement
    lengths: LengthFit | None
    gamma_large_cell: float | None
    findings: list[tuple[str, str]]
    draws: dict[float, list[dict[str, float | None]]]  # parameter sets for each γ to predict at


def fit_measurements(
    typed: Targets,
    defaults: Collection[str],
    data: Data,
    assumed_gammas: tuple[float, ...],
    draws: int,
    seed: int,
) -> tuple[Reading, list[Fit]]:
    if not data.tables():
        raise InputError("There is nothing to fit. Name your tables in the config's data section.")
    reading = read_data(data)
    return reading, [
        _fit(*each, defaults, assumed_gammas, draws, seed)
        for each in measure_conditions(typed, defaults, reading)
    ]


def measure_conditions(
    typed: Targets, defaults: Collection[str], reading: Reading
) -> list[tuple[Observations, list[Estimate], Targets]]:
    """The quick part of a fit, which meets all that it would refuse."""
    measured = []
    for observations in by_condition(reading):
        estimates = estimate(observations)
        measured.append((observations, estimates, measured_targets(typed, estimates, defaults)))
    return measured


def _fit(
    observations: Observations,
    estimates: list[Estimate],
    targets: Targets,
    defaults: Collection[str],
    assumed_gammas: tuple[float, ...],
    draws: int,
    seed: int,
) -> Fit:
    errors = {
        row.quantity: row.standard_error for row in usable(estimates) if row.standard_error > 0
    }
    judgement = Judgement(None, 0.0, [])
    fit, large_cell, scenarios = None, None, assumed_gammas
    if sample := observations.samples.get(LENGTHS):
        lengths = sample.rows["value"].to_numpy()
        judgement = judge_lengths(targets, lengths, sample.limit or 0.0, worth_of(sample.rows))
        scenarios = ()  # lengths that cannot be fitted contradict the typed mean
        if judgement.profile:
            fit = fit_lengths(judgement.profile, errors)
            large_cell = gamma_without_sharing(targets, lengths, judgement.detection_limit)
            scenarios = (fit.gamma.estimate,)

    findings = list(verdict.findings(observations, estimates, targets, defaults, fit, judgement))
    drawn = {
        gamma: draw_parameters(targets, errors, fit, gamma, draws, derived_seed(seed, "draws"))
        for gamma in scenarios
    }
    return Fit(
        observations, estimates, targets, defaults, judgement, fit, large_cell, findings, drawn
    )
