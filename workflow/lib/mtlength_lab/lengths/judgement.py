"""Which explanations a sample of lengths supports."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from mtlength.model.targets import Targets
from mtlength_lab.findings import (
    BIAS,
    CATASTROPHE,
    DIRECT_LEVEL,
    EDGE,
    EXPLANATIONS,
    MARGIN,
    SEVERING,
    Finding,
    Status,
)
from mtlength_lab.lengths import diagnostics
from mtlength_lab.lengths.explanation_fit import LengthFit
from mtlength_lab.lengths.explanations import Catastrophe, WaitingEdge, explanations_for
from mtlength_lab.lengths.gamma_interval import GammaFromLengths
from mtlength_lab.lengths.likelihood import BinnedLengths
from mtlength_lab.lengths.pile import pile_in
from mtlength_lab.samples.sample import DirectTest, Sample
from mtlength_lab.statistics.likelihood_profile import Z_95, Interval

NARROWING_THAT_MATTERS = 0.15  # of SD over mean
RISE_THAT_MATTERS = 0.5  # of the mean length


@dataclass(frozen=True)
class Judgement:
    """Each mapping is by mechanism."""

    fits: dict[str, LengthFit]
    statuses: dict[str, Status]
    best: LengthFit
    gamma: GammaFromLengths | None  # None if the lengths are beyond what any γ gives
    doubts: list[Finding]
    direct_gamma: Interval | None = None  # the direct test's, where the lengths show less of it
    # Where a verdict rests on shape alone and these fits on borrowed values, the fits behind it.
    by_shape: "Judgement | None" = None
    has_speed: bool = True  # the user's own
    has_run: bool = True  # the distance grown in one phase, likewise
    has_stand_ins: bool = False  # in `deciding`, for values that were not the user's

    @property
    def deciding(self) -> "Judgement":
        return self.by_shape or self

    @property
    def gives_rates(self) -> bool:
        return self.has_speed or self.by_shape is not None

    def over_speed(self, rate: Interval) -> Interval:
        return Interval(*(x / self.best.explanation.targets.plus.growth_speed for x in rate))

    def per_speed(self, name: str) -> Interval:
        """γ or the severing rate over the growth speed, from the shape alone."""
        shape = replace(self.deciding, direct_gamma=self.direct_gamma)
        return self.over_speed(shape.parameter(name))

    def those(self, *statuses: Status) -> list[str]:
        return [name for name in EXPLANATIONS if self.statuses[name] in statuses]

    def parameter(self, name: str) -> Interval:
        """A mechanism's own, beside the mean length."""
        if name == CATASTROPHE and self.gamma:
            return self.direct_gamma or self.gamma.interval
        fit = self.fits[name]
        return (
            fit.lengths.pile.place if self.found_pile(name) and fit.lengths.pile else fit.parameter
        )

    def found_pile(self, name: str) -> bool:
        """Whether this mechanism is an edge that the lengths themselves show."""
        return isinstance(self.fits[name].explanation, WaitingEdge)

    @property
    def leading(self) -> LengthFit:
        """The best supported fit, and one with unbiased sampling if there is any."""
        names = self.those(Status.SUPPORTED)
        fits = (self.fits[name] for name in [x for x in names if x != BIAS] or names)
        return max(fits, key=lambda fit: fit.score, default=self.best)

    @property
    def undoes_bias(self) -> bool:
        """Whether the leading fit's mean is far from that of the lengths as they were picked."""
        return self.those(Status.SUPPORTED) == [BIAS]

    def given(self, name: str) -> tuple[str, float] | None:
        """A mechanism's parameter and its value, if the user gave that."""
        key = {EDGE: "max_length", SEVERING: "severing_rate"}.get(name, "")
        value = key and getattr(self.fits[name].explanation.targets, key)
        return (key, value) if value and not self.found_pile(name) else None

    def withheld(self) -> "Judgement":
        return replace(self, statuses=dict.fromkeys(EXPLANATIONS, Status.UNJUDGED))


def _status(fit: LengthFit, simpler: LengthFit | None, best: LengthFit) -> Status:
    """`simpler` is the explanation that this one adds to."""
    level = best.score - MARGIN
    if fit.score < level or not fit.is_in_reach:
        return Status.EXCLUDED
    if simpler is None or simpler.score < level or not simpler.is_in_reach:
        return Status.SUPPORTED
    # The simpler one fits too, so this counts only if it fits where the two differ.
    strongest = np.flatnonzero(fit.profile.ridge - fit.profile.peak + fit.score >= level)[-1]
    narrowing = 1 - fit.variation(strongest) / simpler.variation(0)
    # A field hardly changes the shape of the lengths, but it hides the longer ones.
    rise = math.exp(fit.profile.ridge_log_means[strongest]) / simpler.profile.mean - 1
    matters = narrowing > NARROWING_THAT_MATTERS or rise > RISE_THAT_MATTERS
    return Status.SUPPORTED if matters else Status.WEAK


def judge_lengths(
    targets: Targets,
    sample: Sample,
    kinetic_errors: dict[str, float],
    report: Callable[[float], object] = lambda share: None,
) -> Judgement:
    """Raises NoVerdict if the lengths are beyond what the model can make."""
    values = sample.rows["value"].to_numpy().clip(max=min(targets.edge, sample.sampling.field))
    if pile := pile_in(values):
        values = pile.evened(values)
    cells = pd.factorize(sample.rows["cell"])[0]
    lengths = BinnedLengths(values, cells, sample.limit or 0.0, pile, sample.upper_limit)
    targets = replace(targets, mean_length=float(values.mean()))
    given, explanations = explanations_for(
        targets, sample.sampling, values.max(), lengths.cells_differ, bool(pile)
    )

    sloping = LengthFit(lengths, next(each for each in explanations if type(each) is Catastrophe))
    if sloping.is_in_reach and (limit := diagnostics.apparent_detection_limit(sloping)):
        lengths = replace(lengths, detection_limit=limit)
        sloping = LengthFit(lengths, sloping.explanation)
    fits = []
    for explanation in explanations:
        fits.append(
            sloping if explanation is sloping.explanation else LengthFit(lengths, explanation)
        )
        report(len(fits) / len(explanations))
    null = fits[explanations.index(given)]
    best = max(fits, key=lambda fit: (fit.is_in_reach, fit.score))
    is_bounded = sloping.profile.best < 0.98 * sloping.explanation.strongest
    if not best.is_in_reach or (best is sloping and not is_bounded):
        raise diagnostics.out_of_reach(sample)

    def simpler(fit: LengthFit) -> LengthFit | None:
        if fit.explanation.parameter:
            return null
        return fits[0] if fit.explanation.mechanism in (EDGE, SEVERING) else None

    # Of a mechanism's forms, the one that fares best stands for it.
    ranked = sorted(
        ((_status(fit, simpler(fit), best), fit) for fit in fits),
        key=lambda each: (-list(Status).index(each[0]), each[1].score),
    )
    judgement = Judgement(
        fits={fit.explanation.mechanism: fit for _, fit in ranked},
        statuses=dict.fromkeys(EXPLANATIONS, Status.KNOWN)
        | {fit.explanation.mechanism: status for status, fit in ranked},
        best=best,
        gamma=GammaFromLengths(sloping, null, kinetic_errors)
        if is_bounded and sloping.is_in_reach
        else None,
        doubts=list(diagnostics.doubts(best, fits)),
    )
    if judgement.doubts and not judgement.gamma:
        raise diagnostics.out_of_reach(sample)
    return judgement.withheld() if judgement.doubts else judgement


def with_direct_test(judgement: Judgement, direct: DirectTest) -> Judgement:
    """An edge also ends the growth of long microtubules, so the test cannot exclude one.

    A given edge is different, as the test leaves out its catastrophes.
    """
    statuses, gamma = dict(judgement.statuses), judgement.deciding.gamma
    standing = judgement.those(Status.SUPPORTED, Status.WEAK)
    if direct.p_value < DIRECT_LEVEL:
        for name in standing:
            if name != EDGE or judgement.given(EDGE):
                statuses[name] = Status.SUPPORTED if name == CATASTROPHE else Status.CONTRADICTED
    if not (gamma and CATASTROPHE in standing):
        return replace(judgement, statuses=statuses)
    # The two disagree if no γ is near both.
    error = (direct.gamma.upper - direct.gamma.estimate) / Z_95
    centre, profiled = max(direct.gamma.estimate, 0), gamma.gamma(gamma.strengths)
    # Either may be far the more precise, so each gives the values to try.
    tried = np.append(profiled, np.maximum(centre + error * np.linspace(-3, 3, 61), 0))
    distances = np.interp(tried, profiled, gamma.distances)
    clash = ndtr(-np.hypot((tried - centre) / error, distances).min()) < DIRECT_LEVEL
    is_larger = direct.gamma.estimate > gamma.interval.estimate
    if clash and not is_larger:
        statuses[CATASTROPHE] = Status.CONTRADICTED
    # A larger rise does not tell against it, since cells that differ hide γ in the lengths.
    is_hidden = direct.p_value < DIRECT_LEVEL and is_larger and (clash or not gamma.interval.lower)
    return replace(judgement, statuses=statuses, direct_gamma=direct.gamma if is_hidden else None)


def gamma_without_sharing(judgement: Judgement) -> float:
    """The estimate if the cell is so large that no microtubule affects the pool."""
    fit = judgement.fits[CATASTROPHE]
    if not fit.lengths.cells_differ:
        fit = LengthFit(fit.lengths, fit.explanation, shares_pool=False)
    return fit.parameter.estimate
