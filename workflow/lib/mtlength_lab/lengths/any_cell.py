"""A verdict on lengths that rests on their shape, and on nothing of another cell."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mtlength.config import keys
from mtlength.config.presets import FLY, preset_named
from mtlength.config.proportions import USUAL_RUNS, USUAL_SPEED_RATIO
from mtlength.model.targets import MeasuredEnd, Targets
from mtlength_lab.findings import Check, Finding, NoVerdict
from mtlength_lab.kinetics.measured_targets import kinetic_value, longest_duration
from mtlength_lab.lengths.diagnostics import require_fittable
from mtlength_lab.lengths.judgement import Judgement, Status, judge_lengths
from mtlength_lab.samples.sample import Sample
from mtlength_lab.statistics.likelihood_profile import Z_95

_RUN = {keys.SPEED_KEY, keys.DURATION}
_MINUS_RUN = {f"{keys.MINUS}.growth_speed", keys.MINUS_DURATION}
_ALIKE = 2  # a plus end within this factor of the paper's may be of such a cell
_FEWEST_RUNS, _MOST_RUNS = 0.4, 200  # past these, shapes stay the same and only get hard to solve


def _keeps_run(targets: Targets, borrowed: set[str]) -> bool:
    """A severing rate that the user gives means something only beside the config's growth."""
    return bool(targets.severing_rate) or not _RUN & borrowed


def with_stand_ins(targets: Targets, borrowed: set[str]) -> Targets:
    """What is borrowed gives way to values in proportion to the mean length, the speed apart."""
    mean, (speed, duration, shrink_speed) = targets.mean_length, targets.plus
    is_own, run = _keeps_run(targets, borrowed), mean / USUAL_RUNS
    if is_own:
        run = min(max(targets.run, mean / _MOST_RUNS), mean / _FEWEST_RUNS)
    stretch = run / targets.run
    if keys.SHRINK_SPEED in borrowed:
        shrink_speed = USUAL_SPEED_RATIO * speed
    minus = targets.minus if is_own and not _MINUS_RUN & borrowed else None
    own = replace(
        targets,
        plus=MeasuredEnd(speed, duration * stretch, shrink_speed),
        minus=minus and minus._replace(growth_duration=minus.growth_duration * stretch),
        min_catastrophe_rate=targets.min_catastrophe_rate / stretch,
    )
    if keys.FLOOR in borrowed or not is_own:
        own = replace(own, min_catastrophe_rate=0.1 / longest_duration(own))
    if keys.RECYCLE_TIME in borrowed or not is_own:
        own = replace(own, tubulin_recycle_time=own.plus.growth_duration / 2)
    if keys.TUBULIN in borrowed or not is_own:
        own = replace(own, total_tubulin=1.5 * own.microtubules * mean)
    return own


def borrowing_suits(targets: Targets, borrowed: set[str]) -> bool:
    """Whether the borrowed values could be those of a cell with these lengths and this growth."""
    mean, papers = targets.mean_length, preset_named(FLY).values
    ratios = np.divide(targets.plus[:2], [papers[keys.SPEED_KEY], papers[keys.DURATION]])
    is_alike = mean > targets.run and np.abs(np.log(ratios)).max() < math.log(_ALIKE)
    holds = keys.TUBULIN not in borrowed or targets.microtubules * mean < targets.total_tubulin
    is_solvable = _FEWEST_RUNS < mean / targets.run < _MOST_RUNS
    return holds and is_solvable and (is_alike or not {*keys.KINETICS} & borrowed)


def judge_any_cell(
    targets: Targets,
    sample: Sample,
    errors: dict[str, float],
    borrowed: set[str],
    stand_ins: set[str],
    report: Callable[[float], object] = lambda share: None,
) -> Judgement:
    """`borrowed` are the keys that are not the user's. Of those, `stand_ins` are of no real cell.

    Raises NoVerdict. Where the paper's values suit the lengths, the estimates are made with them.
    """
    targets = replace(targets, mean_length=float(sample.rows["value"].mean()))
    suits = not stand_ins and borrowing_suits(targets, borrowed)
    if _RUN & borrowed and not suits:
        targets = replace(targets, severing_rate=0.0)
    require_fittable(targets, sample, _keeps_run(targets, borrowed))
    if suits and not {*keys.KINETICS} & borrowed:
        return judge_lengths(targets, sample, errors, report)

    own = with_stand_ins(targets, borrowed)
    kept = {
        name: error
        for name, error in errors.items()
        if kinetic_value(own, name) == kinetic_value(targets, name)
    }
    shape = judge_lengths(own, sample, kept, lambda share: report(share / (1 + suits)))
    if suits and not shape.doubts:
        with suppress(NoVerdict):
            fits = judge_lengths(targets, sample, errors, lambda share: report((1 + share) / 2))
            if not fits.doubts:
                shape = replace(fits, statuses=shape.statuses, by_shape=shape)
    return replace(
        shape,
        has_speed=keys.SPEED_KEY not in borrowed,
        has_run=not _RUN & borrowed,
        has_stand_ins=True,
    )


def mean_disagreement(
    judgement: Judgement, targets: Targets, errors: dict[str, float]
) -> Finding | None:
    """Whether, under any supported explanation, the user's growth gives longer microtubules."""
    relative = [errors.get(f"{x}_plus", 0) / getattr(targets.plus, x) for x in MeasuredEnd._fields]
    shortest = targets.run * math.exp(-Z_95 * math.hypot(*relative[:2]))
    supported, at_odds = judgement.those(Status.SUPPORTED), {}
    for name in supported:
        fit = judgement.deciding.fits[name]
        upper = fit.profile.mean_interval(fit.mean_critical).upper
        if upper > 0 and fit.longest_run(upper) < shortest:
            at_odds[name] = fit
    if not at_odds:
        return None
    fit = max(at_odds.values(), key=lambda each: each.score)
    return Finding(
        Check.MEAN_TOO_SHORT,
        run=targets.run,
        mean=fit.mean_length.estimate,
        longest=fit.longest_run(fit.profile.mean),
        mechanism=fit.explanation.mechanism,
        others=[name for name in supported if name not in at_odds],
    )
