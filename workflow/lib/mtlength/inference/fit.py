"""From a lab's tables to estimates, fitted mechanisms and a comparison of its conditions."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from mtlength.errors import InputError
from mtlength.inference.comparison import compare, control_of
from mtlength.inference.direct import DirectTest, direct_test
from mtlength.inference.draws import Draws, Sampler
from mtlength.inference.kinetics import config_key, kinetic_errors, measured_targets, usable
from mtlength.inference.mechanisms import Judgement, Status, judge_lengths, with_direct_test
from mtlength.inference.names import CATASTROPHE
from mtlength.inference.profile import Interval
from mtlength.inference.results import Fit, Study
from mtlength.inference.turnover import TurnoverFit, fit_turnover
from mtlength.measurements.estimates import IMPLAUSIBLE, estimate
from mtlength.measurements.intervals import Estimate
from mtlength.measurements.observations import by_condition, read_data
from mtlength.measurements.samples import CURVES, LENGTHS, Observations, Reading
from mtlength.measurements.sources import Data
from mtlength.model.streams import derived_seed
from mtlength.model.targets import Targets

_PAST_THE_EDGE = 1.03  # a length may pass it by this factor, as an error of measurement


def fit_measurements(
    typed: Targets,
    defaults: Collection[str],
    data: Data,
    control: str | None,
    assumed_gammas: tuple[float, ...],
    draws: int,
    seed: int,
    progress: bool | None = None,
) -> Study:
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
    return Study(reading, fits, quantities, list(compare(quantities, control)))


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
) -> Fit:
    samples, errors = observations.samples, kinetic_errors(estimates)
    doubts = [row.flag for row in estimates if IMPLAUSIBLE in row.flag]
    doubts += [each.doubt for name, each in samples.items() if each.doubt and name != LENGTHS]
    doubt = f"The measured growth is in doubt: {doubts[0]}." if doubts else ""

    judgement = turnover = None
    direct: DirectTest | str | None = None
    growth = samples.get("growth_duration_plus")
    if growth and "start_length" in growth.rows:
        direct = f"{growth.source} does not say whose its events are. Add `condition` to it"
        if growth.source.partition("[")[0] not in observations.shared:
            direct = direct_test(growth, targets, samples.get(LENGTHS))
    if LENGTHS in samples:
        judgement = judge_lengths(targets, samples[LENGTHS], errors, lambda x: report(0.7 * x))
    if judgement and (doubt or samples[LENGTHS].doubt):
        judgement = judgement.withheld()
    elif judgement and judgement.rests_on_run and _run_is_default(estimates, defaults):
        judgement = judgement.withheld(
            f"The lengths are short beside the {targets.run:.3g} µm that a plus end grows in one "
            "phase, which alone would call for some mechanism. But that distance rests on the "
            "paper's values. Measure or type measured.plus.growth_speed and growth_duration."
        )
    elif judgement and isinstance(direct, DirectTest):
        judgement = with_direct_test(judgement, direct)
    if CURVES in samples:
        turnover = fit_turnover(targets, samples[CURVES], errors)
    report(1)

    fit = Fit(observations, estimates, targets, defaults, doubt, judgement, direct, turnover, [])
    sampler = Sampler(targets, errors, draws, derived_seed(seed, "draws"))
    if LENGTHS in samples:  # if they cannot be fitted, they contradict any other mean
        return replace(fit, draws=_fitted_draws(judgement, sampler) if judgement else [])
    return replace(fit, draws=_draws_without_lengths(fit, assumed_gammas, sampler))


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
    fit: Fit, assumed_gammas: tuple[float, ...], sampler: Sampler
) -> list[tuple[str, Draws]]:
    scenarios, found = [("", Interval(gamma)) for gamma in assumed_gammas], []
    if isinstance(fit.direct, DirectTest):
        scenarios = [(CATASTROPHE, fit.direct.gamma)]
    for name, gamma in scenarios:
        mean = Interval(fit.targets.mean_length)
        if isinstance(turnover := fit.turnover, TurnoverFit):
            at_gamma = np.interp(gamma.estimate, turnover.gammas, turnover.means)
            mean = Interval(*np.multiply(turnover.mean_length, at_gamma / turnover.mean_length[0]))
        found.append((name, sampler.of_intervals(gamma, mean)))
    return found
