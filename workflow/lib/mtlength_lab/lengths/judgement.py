"""Which explanations a sample of lengths supports."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import pandas as pd
from scipy.special import ndtr

from mtlength.model.targets import Targets
from mtlength_lab.findings import Finding
from mtlength_lab.lengths import diagnostics
from mtlength_lab.lengths.direct_test import DirectTest
from mtlength_lab.lengths.explanation_fit import LengthFit
from mtlength_lab.lengths.explanations import Catastrophe, explanations_for
from mtlength_lab.lengths.gamma_interval import GammaFromLengths
from mtlength_lab.lengths.likelihood import TOLERATED_MISS, BinnedLengths
from mtlength_lab.names import BIAS, CATASTROPHE, EDGE, MECHANISMS, SEVERING, TUBULIN_LIMIT
from mtlength_lab.samples.sample import Sample
from mtlength_lab.statistics.likelihood_profile import Z_95, Interval

MARGIN = 3.0  # in log-likelihood below the best, or 6 in Akaike's criterion
NARROWING_THAT_MATTERS = 0.15  # of SD over mean
RISE_THAT_MATTERS = 0.5  # of the mean length
DIRECT_LEVEL = 0.01  # at which the direct test overrules the lengths


class Status(StrEnum):
    SUPPORTED = "supported"
    WEAK = "at most weak"  # it fits only where it is too weak to matter, and is not needed
    EXCLUDED = "excluded"
    CONTRADICTED = "excluded by the direct test"
    KNOWN = "set by sampling"
    UNJUDGED = "no verdict"


@dataclass(frozen=True)
class Judgement:
    """Each mapping is by mechanism."""

    fits: dict[str, LengthFit]
    statuses: dict[str, Status]
    best: LengthFit
    gamma: GammaFromLengths | None  # None if the lengths are beyond what any γ gives
    doubts: list[Finding]
    direct_gamma: Interval | None = None  # the direct test's, where the lengths show less of it

    def those(self, *statuses: Status) -> list[str]:
        return [name for name in MECHANISMS if self.statuses[name] in statuses]

    def parameter(self, name: str) -> Interval:
        """A mechanism's own, beside the mean length."""
        if name == CATASTROPHE and self.gamma:
            return self.direct_gamma or self.gamma.interval
        return self.fits[name].parameter

    @property
    def leading(self) -> LengthFit:
        """The best supported fit, and one with unbiased sampling if there is any."""
        names = self.those(Status.SUPPORTED)
        fits = (self.fits[name] for name in [x for x in names if x != BIAS] or names)
        return max(fits, key=lambda fit: fit.score, default=self.best)

    def given(self, name: str) -> tuple[str, float] | None:
        """A mechanism's parameter and its value, if the user gave that."""
        key = {EDGE: "max_length", SEVERING: "severing_rate"}.get(name, "")
        value = key and getattr(self.fits[name].explanation.targets, key)
        return (key, value) if value else None

    @property
    def rests_on_run(self) -> bool:
        """Whether tubulin limitation fails for the lengths' size, and not only for their shape."""
        alone = self.fits[TUBULIN_LIMIT]
        is_stretched = alone.explanation.miss(*alone.point).item() > TOLERATED_MISS / 2
        return is_stretched and self.statuses[TUBULIN_LIMIT] == Status.EXCLUDED

    def withheld(self, *doubts: Finding) -> "Judgement":
        statuses = dict.fromkeys(MECHANISMS, Status.UNJUDGED)
        return replace(self, statuses=statuses, doubts=[*self.doubts, *doubts])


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
    """Raises NoVerdict if the lengths are too few, or beyond what the model can make."""
    values = sample.rows["value"].to_numpy().clip(max=min(targets.edge, sample.sampling.field))
    diagnostics.require_fittable(targets, sample, values)
    lengths = BinnedLengths(values, pd.factorize(sample.rows["cell"])[0], sample.limit or 0.0)
    targets = replace(targets, mean_length=float(values.mean()))
    given, explanations = explanations_for(
        targets, sample.sampling, values.max(), lengths.cells_differ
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
        statuses=dict.fromkeys(MECHANISMS, Status.KNOWN)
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
    statuses, gamma = dict(judgement.statuses), judgement.gamma
    standing = judgement.those(Status.SUPPORTED, Status.WEAK)
    if direct.p_value < DIRECT_LEVEL:
        for name in standing:
            if name != EDGE or judgement.given(EDGE):
                statuses[name] = Status.SUPPORTED if name == CATASTROPHE else Status.CONTRADICTED
    if not (gamma and CATASTROPHE in standing):
        return replace(judgement, statuses=statuses)
    # The two disagree if no γ is near both.
    error = (direct.gamma.upper - direct.gamma.estimate) / Z_95
    scores = (gamma.gamma(gamma.strengths) - max(direct.gamma.estimate, 0)) / error
    clash = ndtr(-np.hypot(scores, gamma.distances).min()) < DIRECT_LEVEL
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
