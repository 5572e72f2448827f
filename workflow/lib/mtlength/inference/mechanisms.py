"""Which explanations a sample of lengths supports."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import pandas as pd
from scipy.special import ndtr

from mtlength.inference import diagnostics
from mtlength.inference.direct import DirectTest
from mtlength.inference.gamma import GammaFit
from mtlength.inference.lengths import LengthFit
from mtlength.inference.likelihood import Lengths
from mtlength.inference.names import CATASTROPHE, EDGE, MECHANISMS, SEVERING
from mtlength.inference.profile import Z_95, Interval
from mtlength.inference.rivals import Catastrophe, rivals
from mtlength.measurements.samples import Sample
from mtlength.model.targets import Targets

MARGIN = 3.0  # in log-likelihood below the best, or 6 in Akaike's criterion
NARROWING_THAT_MATTERS = 0.15  # of SD over mean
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
    gamma: GammaFit | None  # None if the lengths are beyond what any γ gives
    doubts: list[str]

    def those(self, *statuses: Status) -> list[str]:
        return [name for name in MECHANISMS if self.statuses[name] in statuses]

    def parameter(self, name: str) -> Interval:
        """A mechanism's own, beside the mean length."""
        return (
            self.gamma.interval if self.gamma and name == CATASTROPHE else self.fits[name].parameter
        )

    def given(self, name: str) -> tuple[str, float] | None:
        """A mechanism's parameter and its value, if the user gave that."""
        key = {EDGE: "max_length", SEVERING: "severing_rate"}.get(name, "")
        value = getattr(self.fits[name].rival.targets, key, None)
        return (key, value) if value else None

    def withheld(self) -> "Judgement":
        return replace(self, statuses=dict.fromkeys(MECHANISMS, Status.UNJUDGED))


def _status(fit: LengthFit, given: LengthFit, best: LengthFit) -> Status:
    level = best.score - MARGIN
    if fit.score < level or not fit.is_in_reach:
        return Status.EXCLUDED
    if not fit.rival.parameter or given.score < level or not given.is_in_reach:
        return Status.SUPPORTED
    # It contains a simpler explanation that fits, so it counts only if it fits where they differ.
    strongest = np.flatnonzero(fit.profile.ridge - 1 >= level)[-1]
    narrowing = 1 - fit.variation(strongest) / given.variation(0)
    return Status.SUPPORTED if narrowing > NARROWING_THAT_MATTERS else Status.WEAK


def judge_lengths(
    targets: Targets,
    sample: Sample,
    kinetic_errors: dict[str, float],
    report: Callable[[float], object] = lambda share: None,
) -> Judgement | None:
    """None if the lengths are too few, or beyond what the model can make."""
    values = sample.rows["value"].to_numpy().clip(max=targets.edge)
    if len(values) < diagnostics.FEWEST_LENGTHS or diagnostics.out_of_scale(targets, values):
        return None
    if diagnostics.strays(values) or values.std() < 0.01 * values.mean():
        return None
    lengths = Lengths(values, pd.factorize(sample.rows["cell"])[0], sample.limit or 0.0)
    targets = replace(targets, mean_length=float(values.mean()))
    given, explanations = rivals(targets, sample.sampling, values.max(), lengths.cells_differ)

    sloping = LengthFit(lengths, next(each for each in explanations if type(each) is Catastrophe))
    if sloping.is_in_reach and (limit := diagnostics.apparent_detection_limit(sloping)):
        lengths = replace(lengths, detection_limit=limit)
        sloping = LengthFit(lengths, sloping.rival)
    fits = []
    for rival in explanations:
        fits.append(sloping if rival is sloping.rival else LengthFit(lengths, rival))
        report(len(fits) / len(explanations))
    null = fits[explanations.index(given)]
    best = max(fits, key=lambda fit: (fit.is_in_reach, fit.score))
    is_bounded = sloping.profile.best < 0.98 * sloping.rival.strongest
    if not best.is_in_reach or (best is sloping and not is_bounded):
        return None

    # Of a mechanism's forms, the one that fares best stands for it.
    ranked = sorted(
        ((_status(fit, null, best), fit) for fit in fits),
        key=lambda each: (-list(Status).index(each[0]), each[1].score),
    )
    judgement = Judgement(
        fits={fit.rival.mechanism: fit for _, fit in ranked},
        statuses=dict.fromkeys(MECHANISMS, Status.KNOWN)
        | {fit.rival.mechanism: status for status, fit in ranked},
        best=best,
        gamma=GammaFit(sloping, null, kinetic_errors)
        if is_bounded and sloping.is_in_reach
        else None,
        doubts=list(diagnostics.doubts(best, fits)),
    )
    return judgement.withheld() if judgement.doubts else judgement


def with_direct_test(judgement: Judgement, direct: DirectTest) -> Judgement:
    """An edge also ends the growth of long microtubules, so the test is no evidence against one."""
    statuses, gamma = dict(judgement.statuses), judgement.gamma
    standing = judgement.those(Status.SUPPORTED, Status.WEAK)
    if direct.p_value < DIRECT_LEVEL:
        for name in standing:
            if name != EDGE:
                statuses[name] = Status.SUPPORTED if name == CATASTROPHE else Status.CONTRADICTED
    if gamma and CATASTROPHE in standing:
        # Only a rise that is too small tells against it: cells that differ hide γ in the lengths.
        error = (direct.gamma.upper - direct.gamma.estimate) / Z_95
        excess = np.maximum(gamma.gamma(gamma.strengths) - direct.gamma.estimate, 0) / error
        excess = np.sqrt(np.maximum(excess**2 - excess[0] ** 2, 0))
        if ndtr(-np.hypot(excess, np.minimum(gamma.distances, 0)).min()) < DIRECT_LEVEL:
            statuses[CATASTROPHE] = Status.CONTRADICTED
    return replace(judgement, statuses=statuses)


def gamma_without_sharing(judgement: Judgement) -> float:
    """The estimate if the cell is so large that no microtubule affects the pool."""
    fit = judgement.fits[CATASTROPHE]
    if not fit.lengths.cells_differ:
        fit = LengthFit(fit.lengths, fit.rival, shares_pool=False)
    return fit.parameter.estimate
