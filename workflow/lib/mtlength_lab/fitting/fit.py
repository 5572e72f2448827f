"""From a lab's tables to estimates, fitted mechanisms and a comparison of its conditions."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from tqdm import tqdm

from mtlength.config.data import Data
from mtlength.errors import InputError
from mtlength.model.streams import derived_seed
from mtlength.model.targets import Targets
from mtlength_lab.findings import Check, Finding, NoVerdict
from mtlength_lab.fitting.comparison import compare, control_of
from mtlength_lab.fitting.conditions import by_condition, read_data
from mtlength_lab.fitting.draws import Draws, Sampler
from mtlength_lab.fitting.results import ConditionFit, FitResults
from mtlength_lab.kinetics.estimates import estimate
from mtlength_lab.kinetics.measured_targets import (
    config_key,
    kinetic_errors,
    measured_targets,
    usable,
)
from mtlength_lab.lengths.direct_test import DirectTest, direct_test
from mtlength_lab.lengths.judgement import Judgement, Status, judge_lengths, with_direct_test
from mtlength_lab.names import CATASTROPHE
from mtlength_lab.samples.sample import CURVES, LENGTHS, Observations, Reading, Sample
from mtlength_lab.statistics.intervals import Estimate
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.turnover.mean_length import fit_turnover

_PAST_THE_EDGE = 1.03  # a length may pass it by this factor, as an error of measurement

Found = TypeVar("Found")


def fit_measurements(
    typed: Targets,
    defaults: Collection[str],
    data: Data,
    control: str | None,
    assumed_gammas: tuple[float, ...],
    draws: int,
    seed: int,
    progress: bool | None = None,
) -> FitResults:
    if not data.tables():
        raise InputError("There is nothing to fit. Name your tables in the config's data section.")
    reading = read_data(data)
    measured = measure_conditions(typed, defaults, reading, control)
    hidden, fits = None if progress is None else not progress, []
    shape = "{desc}{percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=len(measured), delay=not progress, disable=hidden, bar_format=shape) as bar:
        for done, each in enumerate(measured):

            def report(share: float, done: int = done) -> None:
                bar.set_description(f"Fitting {done + 1} of {len(measured)}", refresh=False)
                bar.update(done + share - bar.n)

            fits.append(_fit(*each, defaults, assumed_gammas, draws, seed, report))
    found = {fit.observations.condition: fit.quantities() for fit in fits}
    control = control_of(list(found), control)
    quantities = {control: found[control]} | found
    return FitResults(reading, fits, quantities, list(compare(quantities, control)))


def measure_conditions(
    typed: Targets, defaults: Collection[str], reading: Reading, control: str | None
) -> list[tuple[Observations, list[Estimate], Targets]]:
    """The quick part of a fit, which meets all that it would refuse."""
    measured, conditions = [], by_condition(reading)
    control_of([each.condition for each in conditions], control)
    for observations in conditions:
        _check_edge(observations, typed.edge)
        estimates = estimate(observations)
        measured.append((observations, estimates, measured_targets(typed, estimates, defaults)))
    return measured


def _check_edge(observations: Observations, edge: float) -> None:
    sample = observations.samples.get(LENGTHS)
    if sample and (over := sample.rows["value"] > _PAST_THE_EDGE * edge).any():
        raise InputError(
            f"cell.max_length is {edge:g} µm, but {over.sum():,} of {sample.source} are longer, up "
            f"to {sample.rows['value'].max():.4g} µm. Check them and their unit, or raise it. If "
            "cells differ in size, leave it out and give `cell`."
        )


def _fit(
    observations: Observations,
    estimates: list[Estimate],
    targets: Targets,
    defaults: Collection[str],
    assumed_gammas: tuple[float, ...],
    draws: int,
    seed: int,
    report: Callable[[float], None],
) -> ConditionFit:
    samples, errors = observations.samples, kinetic_errors(estimates)
    doubt = _doubt_about_growth(observations, estimates)

    direct = why_no_direct = turnover = why_no_turnover = None
    growth = samples.get("growth_duration_plus")
    if growth and "start_length" in growth.rows:
        direct, why_no_direct = _attempt(_own_direct_test, growth, targets, observations)
    judgement, why_no_judgement = _attempt(_judged, observations, targets, errors, report)
    if judgement and (doubt or samples[LENGTHS].doubt):
        judgement = judgement.withheld()
    elif judgement and judgement.rests_on_run and _run_is_default(estimates, defaults):
        judgement = judgement.withheld(Finding(Check.RUN_IS_THE_PAPERS, run=targets.run))
    elif judgement and direct:
        judgement = with_direct_test(judgement, direct)
    if CURVES in samples:
        turnover, why_no_turnover = _attempt(fit_turnover, targets, samples[CURVES], errors)
    report(1)

    fit = ConditionFit(
        observations=observations,
        estimates=estimates,
        targets=targets,
        defaults=defaults,
        doubt=doubt,
        judgement=judgement,
        why_no_judgement=why_no_judgement,
        direct=direct,
        why_no_direct=why_no_direct,
        turnover=turnover,
        why_no_turnover=why_no_turnover,
        draws=[],
    )
    sampler = Sampler(targets, errors, draws, derived_seed(seed, "draws"))
    if LENGTHS in samples:  # if they cannot be fitted, they contradict any other mean
        return replace(fit, draws=_fitted_draws(judgement, sampler) if judgement else [])
    return replace(fit, draws=_draws_without_lengths(fit, assumed_gammas, sampler))


def _attempt(part: Callable[..., Found], *arguments: Any) -> tuple[Found | None, Finding | None]:
    """Its result, or why there is none."""
    try:
        return part(*arguments), None
    except NoVerdict as refusal:
        return None, refusal.finding


def _doubt_about_growth(observations: Observations, estimates: list[Estimate]) -> Finding | None:
    findings = (finding for row in estimates for finding in row.findings)
    causes = [each for each in findings if each.check is Check.IMPLAUSIBLE_SPEED]
    samples = observations.samples
    causes += [each.doubt for name, each in samples.items() if each.doubt and name != LENGTHS]
    return Finding(Check.GROWTH_IN_DOUBT, cause=causes[0]) if causes else None


def _own_direct_test(growth: Sample, targets: Targets, observations: Observations) -> DirectTest:
    if growth.section in observations.shared:
        raise NoVerdict(Check.EVENTS_OF_NO_CONDITION, source=growth.source)
    return direct_test(growth, targets, observations.samples.get(LENGTHS))


def _judged(
    observations: Observations,
    targets: Targets,
    errors: dict[str, float],
    report: Callable[[float], None],
) -> Judgement:
    if LENGTHS not in observations.samples:
        raise NoVerdict(Check.NO_LENGTHS)
    return judge_lengths(targets, observations.samples[LENGTHS], errors, lambda x: report(0.7 * x))


def _run_is_default(estimates: list[Estimate], defaults: Collection[str]) -> bool:
    guessed = {"growth_speed_plus", "growth_duration_plus"}
    guessed -= {row.quantity for row in usable(estimates)}
    return any(config_key(quantity) in defaults for quantity in guessed)


def _fitted_draws(judgement: Judgement, sampler: Sampler) -> list[tuple[str, Draws]]:
    """With no verdict, for γ at face value."""
    names, found = judgement.those(Status.SUPPORTED), []
    for name in [CATASTROPHE] if judgement.those(Status.UNJUDGED) and judgement.gamma else names:
        fit = judgement.fits[name]
        if name == CATASTROPHE and judgement.direct_gamma:
            found.append((name, sampler.of_intervals(judgement.direct_gamma, fit.mean_length)))
        elif not math.isnan(fit.mean_length.upper):
            found.append((name, sampler.of_fit(fit, judgement.gamma)))
    return found


def _draws_without_lengths(
    fit: ConditionFit, assumed_gammas: tuple[float, ...], sampler: Sampler
) -> list[tuple[str, Draws]]:
    scenarios, found = [("", Interval(gamma)) for gamma in assumed_gammas], []
    if fit.direct:
        scenarios = [(CATASTROPHE, fit.direct.gamma)]
    for name, gamma in scenarios:
        mean = Interval(fit.targets.mean_length)
        if turnover := fit.turnover:
            at_gamma = np.interp(gamma.estimate, turnover.gammas, turnover.means)
            mean = Interval(*np.multiply(turnover.mean_length, at_gamma / turnover.mean_length[0]))
        found.append((name, sampler.of_intervals(gamma, mean)))
    return found
