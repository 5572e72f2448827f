"""One model for all tubulin levels, with the number of microtubules or else nucleation held."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mtlength.config import keys
from mtlength.config.titration import Level
from mtlength.model.targets import Targets
from mtlength_lab.cell_values import CellValues
from mtlength_lab.findings import MARGIN, MISFIT_LEVEL, Check, Finding, NoVerdict
from mtlength_lab.kinetics.estimates import doubt_about_growth
from mtlength_lab.kinetics.measured_targets import MeasuredCondition
from mtlength_lab.samples.sample import CURVES, LENGTHS
from mtlength_lab.statistics.likelihood_profile import Z_95, Interval
from mtlength_lab.titration.experiment import (
    Experiment,
    control_among,
    reference_for,
    typed_for_the_control,
)
from mtlength_lab.titration.held_fit import PARAMETERS, HeldFit
from mtlength_lab.titration.measurements import (
    DURATION,
    SPEED,
    Measurement,
    from_turnover,
    means_of,
    typed_values,
    with_steadier_errors,
)
from mtlength_lab.turnover.mean_length import fit_turnover

LEVEL = "tubulin_level"  # as a quantity that may disagree
_BLAMED_SHARE = 0.25  # of the deviance


@dataclass(frozen=True)
class JointFit:
    """Mappings are by what is held. With any doubt there are no intervals, and no verdict."""

    experiment: Experiment
    fits: dict[str, HeldFit]
    supported: list[str]  # the best first
    doubts: list[Finding]
    intervals: dict[str, dict[str, Interval]]
    unused_curves: list[str]  # by condition

    @property
    def leading(self) -> str:
        return min(self.supported or self.fits, key=lambda held: self.fits[held].best.deviance)

    def overall(self, parameter: str) -> Interval:
        """The best estimate, within limits that cover whatever is supported."""
        limits = np.array([self.intervals[held][parameter][1:] for held in self.supported])
        estimate = self.intervals[self.leading][parameter].estimate
        return Interval(estimate, limits[:, 0].min(), limits[:, 1].max())


def fit_levels(
    measured: list[MeasuredCondition],
    levels: Mapping[str, Level],
    control: str,
    given: CellValues,
    report: Callable[[float], object] = lambda share: None,
) -> JointFit:
    """Raises NoVerdict if nothing was measured at two levels."""
    if len({level.value for level in levels.values()}) < 2:
        raise NoVerdict(Check.ONE_LEVEL)
    by_name = {each.observations.condition: each for each in measured}
    conditions = {name: by_name[name] for name in sorted(levels, key=lambda x: levels[x].value)}
    control = control_among(levels, control)
    reference = reference_for(conditions, control, given)
    means = [x for name, each in conditions.items() for x in means_of(each, name == control)]
    typed = dict(typed_for_the_control(given))
    knows_recycling = not given.origin(keys.RECYCLE_TIME).is_default

    def with_curves(curves: Mapping[str, Measurement]) -> Experiment:
        found = [*means, *curves.values()]
        found = with_steadier_errors([*found, *typed_values(control, typed, found)])
        own = {name: levels[name] for name in conditions}
        return Experiment(reference, control, own, found, knows_recycling)

    with_turnover = [x for x, each in conditions.items() if CURVES in each.observations.samples]
    growth = {name: _measured_growth(name, means) for name in with_turnover if not given.paused}
    curves = dict(_turnover(conditions, reference, growth))
    experiment = with_curves(curves)
    experiment.require_a_response()
    if any(len(growth[name]) < 2 for name in curves):
        # Curves give a length only at known speeds, so they are read again at the fitted ones.
        first = HeldFit(experiment, experiment.may_hold[0])
        fitted = {name: first.growth_in(name) for name in curves if len(growth[name]) < 2}
        experiment = with_curves(curves | dict(_turnover(conditions, reference, fitted)))
    unused = [name for name in with_turnover if name not in curves]
    return fit_experiment(experiment, list(_doubts(conditions)), unused, report)


def fit_experiment(
    experiment: Experiment,
    doubts: list[Finding],
    unused_curves: list[str],
    report: Callable[[float], object] = lambda share: None,
) -> JointFit:
    fits = {held: HeldFit(experiment, held) for held in experiment.may_hold}
    report(0.2)
    fitting = [held for held, fit in fits.items() if fit.misfit_p_value >= MISFIT_LEVEL]
    if not fitting:
        doubts = [_disagreement(min(fits.values(), key=lambda fit: fit.best.deviance)), *doubts]
    if doubts:
        return JointFit(experiment, fits, [], doubts, {}, unused_curves)
    intervals = {}
    for held, fit in fits.items():
        intervals[held] = {name: fit.interval(name) for name in PARAMETERS}
        report(0.2 + 0.8 * len(intervals) / len(fits))
    deviances = {held: fits[held].best.deviance for held in fitting}
    supported = [x for x in fitting if deviances[x] <= min(deviances.values()) + 2 * MARGIN]
    supported.sort(key=deviances.__getitem__)
    return JointFit(experiment, fits, supported, [], intervals, unused_curves)


def _measured_growth(condition: str, means: list[Measurement]) -> dict[str, float]:
    names = {SPEED: "growth_speed", DURATION: "growth_duration"}
    own = (each for each in means if each.condition == condition and each.quantity in names)
    return {names[each.quantity]: each.interval.estimate for each in own}


def _turnover(
    conditions: Mapping[str, MeasuredCondition],
    reference: Targets,
    growth: Mapping[str, Mapping[str, float]],
) -> Iterator[tuple[str, Measurement]]:
    """For each condition in `growth` whose curves give a sound length with that growth."""
    for name, own in growth.items():
        assumed = replace(reference, plus=reference.plus._replace(**own))
        with suppress(NoVerdict):
            fit = fit_turnover(assumed, conditions[name].observations.samples[CURVES], {})
            if not fit.doubt:
                yield from ((name, each) for each in from_turnover(name, fit, assumed))


def _doubts(conditions: Mapping[str, MeasuredCondition]) -> Iterator[Finding]:
    """The first, if any condition has an unsound number. One that was withheld is not used."""
    for name, each in conditions.items():
        cause = doubt_about_growth(each.observations, each.estimates) or each.doubts.get(LENGTHS)
        if cause:
            yield Finding(Check.LEVEL_IN_DOUBT, condition=name, cause=cause)
            return


def _disagreement(fit: HeldFit) -> Finding:
    experiment, squares = fit.likelihood.experiment, fit.best.residuals**2
    measurements = experiment.measurements
    quantities = [each.quantity for each in measurements] + [LEVEL] * len(experiment.level_errors)
    shares: Counter[str] = Counter()
    for quantity, square in zip(quantities, squares / squares.sum(), strict=True):
        shares[quantity] += square
    (first, _), *others = shares.most_common()
    blamed = [first, *(name for name, share in others if share > _BLAMED_SHARE)]
    rows = [row for row, each in enumerate(measurements) if each.quantity in blamed]
    worst = max(rows or range(len(measurements)), key=squares.__getitem__)
    return Finding(
        Check.NO_SHARED_MODEL,
        quantities=blamed,
        p_value=fit.misfit_p_value,
        worst=measurements[worst],
        fitted=fit.likelihood.fitted(fit.best.values)[worst],
        durations_rise=DURATION in blamed and _trend(experiment, DURATION) > Z_95,
        speeds_fall=_trend(experiment, SPEED) < -Z_95,
    )


def _trend(experiment: Experiment, quantity: str) -> float:
    """The slope of a straight line through the logs, in standard errors."""
    if not experiment.spans_levels(quantity):
        return 0.0
    own = [each for each in experiment.measurements if each.quantity == quantity]
    (slope, _), covariance = np.polyfit(
        np.log([experiment.factor(each.condition) for each in own]),
        np.log([each.interval.estimate for each in own]),
        1,
        w=[1 / each.error for each in own],
        cov="unscaled",
    )
    return float(slope / math.sqrt(covariance[0, 0]))
