"""What a fit claims, and which numbers may be quoted. Tables, sentences and proofs only show it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mtlength_lab.findings import CATASTROPHE, DIRECT_LEVEL, EXPLANATIONS, TUBULIN_LIMIT, Status
from mtlength_lab.fitting.results import ConditionFit
from mtlength_lab.lengths.judgement import Judgement, gamma_without_sharing
from mtlength_lab.samples.sample import CURVES, LENGTHS
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.titration.held_fit import DOUBLING, GAMMA, POLYMER
from mtlength_lab.titration.joint_fit import JointFit
from mtlength_lab.titration.measurements import DURATION, SPEED, TURNOVER

RATES = (GAMMA, "severing_rate")  # a mechanism's parameter is one of these, or else a length
# Of the length with twice the tubulin: a rise that counts, one that hardly does, and a weak one.
_CLEAR_RISE, _SLIGHT_RISE, WEAK_RISE = 1.05, 1.1, 1.3
_VAGUE = 3  # the upper limit over the lower, past which the estimate is not worth quoting
_VAGUE_GAMMA = 20
_NONE = Interval(math.nan)


class FitClaim(NamedTuple):
    """About an explanation, or else about the key number that `parameter` names."""

    mechanism: str
    status: Status
    parameter: str = ""
    interval: Interval = _NONE  # only what may be quoted; the rest is NaN
    is_given: bool = False  # by the user, so it is in every fit, and its own is of that alone


def sizes(judgement: Judgement, name: str) -> dict[str, Interval]:
    """A mechanism's parameter, in each form that is known. The last assumes the least."""
    fit, found = judgement.fits[name], {}
    parameter = "max_length" if judgement.found_pile(name) else fit.explanation.parameter
    if parameter and (judgement.gives_rates or parameter not in RATES):
        found[parameter] = judgement.parameter(name)
    if parameter in RATES and not judgement.has_speed:
        found[f"{parameter}_over_speed"] = judgement.per_speed(name)
    return found


def from_lengths(judgement: Judgement, name: str) -> FitClaim:
    status = judgement.statuses[name]
    if (name, status) == (TUBULIN_LIMIT, Status.SUPPORTED):
        return FitClaim(name, Status.SCARCITY_NOT_SHOWN)
    if (name, status) == (CATASTROPHE, Status.CONTRADICTED):
        return FitClaim(name, Status.WEAKER_THAN_NEEDED)
    claim = FitClaim(name, status, is_given=bool(judgement.given(name)))
    if status not in (Status.SUPPORTED, Status.WEAK) or not (forms := sizes(judgement, name)):
        return claim
    parameter, interval = forms.popitem()
    if parameter.startswith(RATES):
        if status == Status.WEAK:
            interval = _NONE._replace(upper=interval.upper)
    elif status == Status.WEAK or not math.isfinite(interval.upper):
        interval = _NONE._replace(lower=interval.lower)  # an edge or a field is weak if far off
    return claim._replace(parameter=parameter, interval=interval)


def _all(status: Status) -> dict[str, FitClaim]:
    return {name: FitClaim(name, status) for name in EXPLANATIONS}


def of_explanations(fit: ConditionFit) -> dict[str, FitClaim]:
    judgement, direct = fit.judgement, fit.direct
    if judgement and not judgement.those(Status.UNJUDGED):
        return {name: from_lengths(judgement, name) for name in EXPLANATIONS}
    has_lengths = LENGTHS in fit.observations.samples
    claims = _all(Status.UNJUDGED if has_lengths else Status.NO_LENGTHS)
    if not judgement and direct and not fit.doubt and direct.p_value < DIRECT_LEVEL:
        claims[CATASTROPHE] = FitClaim(CATASTROPHE, Status.SEEN_DIRECTLY, GAMMA, direct.gamma)
    elif direct and not (has_lengths or fit.doubt):
        claims[CATASTROPHE] = FitClaim(CATASTROPHE, Status.NOT_SEEN_DIRECTLY)
    return claims


def key_numbers(fit: ConditionFit) -> Iterator[FitClaim]:
    if fit.judgement and fit.judgement.those(Status.SUPPORTED):
        mean = fit.judgement.leading.mean_length
        if math.isnan(mean.upper):
            mean = _NONE._replace(lower=mean.lower)
        status = Status.UNDOING_BIAS if fit.judgement.undoes_bias else Status.SUPPORTED
        yield FitClaim("", status, "mean_length", mean)
    if fit.turnover and not (fit.doubt or fit.turnover.doubt):
        yield FitClaim("", Status.SUPPORTED, TURNOVER, fit.turnover.mean_length)
    elif CURVES in fit.observations.samples:
        yield FitClaim("", Status.UNJUDGED, TURNOVER)
    for row in fit.estimates:
        if row.quantity in (SPEED, DURATION) and (row.estimate > 0 or row.quantity in fit.doubts):
            status = Status.IN_DOUBT if row.quantity in fit.doubts else Status.SUPPORTED
            yield FitClaim("", status, row.quantity, Interval(row.estimate, row.lower, row.upper))


def gammas(judgement: Judgement) -> dict[str, Interval]:
    """By the lengths alone: a rate if there is a speed to use, and over it if it is not known."""
    found = {}
    if judgement.gamma and judgement.gives_rates:
        found[GAMMA] = judgement.gamma.interval
    if judgement.deciding.gamma and not judgement.has_speed:
        found["gamma_over_speed"] = judgement.over_speed(judgement.deciding.gamma.interval)
    return found


def face_values(fit: ConditionFit) -> dict[str, Interval]:
    """By parameter, if only length-dependent catastrophe acts, and whatever is in doubt.

    Without lengths, `gamma` is the direct test's, and `mean_length` is from turnover.
    """
    judgement, found = fit.judgement, {}
    if judgement and (gamma := judgement.gamma):
        found = gammas(judgement)
        if fit.without_ageing:
            found |= {f"{name}_without_ageing": x for name, x in gammas(fit.without_ageing).items()}
        found |= {"mean_length": gamma.fit.mean_length, "p_value": Interval(gamma.p_value)}
        if judgement.gives_rates:
            found["gamma_large_cell"] = Interval(gamma_without_sharing(judgement))
        if gamma.fit.lengths.cell_count > 1:
            found["cell_spread"] = Interval(gamma.fit.spread)
    elif fit.direct:
        estimate, lower, upper = fit.direct.gamma
        found[GAMMA] = Interval(max(estimate, 0), max(lower, 0), upper - min(estimate, 0))
    if fit.direct:
        found["gamma_direct"] = fit.direct.gamma
    if fit.turnover:
        found[TURNOVER] = fit.turnover.mean_length
        if LENGTHS not in fit.observations.samples:
            found["mean_length"] = fit.turnover.mean_length
    return found


def needing_gamma(fit: JointFit) -> list[str]:
    return [held for held in fit.supported if fit.fits[held].needs_gamma]


def across_levels(fit: JointFit) -> dict[str, FitClaim]:
    """Where γ is needed with only one of the things held, both explanations stand."""
    if not fit.supported:
        return _all(Status.UNJUDGED)
    claims, gamma = _all(Status.UNTESTED), fit.overall(GAMMA)
    alone, catastrophe = (FitClaim(x, Status.SUPPORTED) for x in (TUBULIN_LIMIT, CATASTROPHE))
    rise = fit.overall(DOUBLING).lower
    # γ shows in durations, and only if the lengths change.
    would_show = fit.experiment.spans_levels(DURATION) and rise >= _CLEAR_RISE
    if (needing := needing_gamma(fit)) == fit.supported:
        alone = FitClaim(TUBULIN_LIMIT, Status.EXCLUDED)
        catastrophe = FitClaim(CATASTROPHE, Status.SUPPORTED, GAMMA, _quotable_gamma(fit))
    elif not needing:
        if not would_show:
            return claims
        if not gamma.upper > 0:
            return claims | {CATASTROPHE: FitClaim(CATASTROPHE, Status.UNNEEDED)}
        limit = _NONE._replace(upper=gamma.upper)
        catastrophe = FitClaim(CATASTROPHE, Status.WEAK, GAMMA, limit)
    return claims | {TUBULIN_LIMIT: alone, CATASTROPHE: catastrophe}


def _quotable_gamma(fit: JointFit) -> Interval:
    gamma = fit.overall(GAMMA)
    if fit.experiment.has_length and gamma.upper < _VAGUE_GAMMA * gamma.lower:
        return gamma
    has_floor = not any(fit.fits[held].limits[GAMMA, -1].is_open for held in fit.supported)
    lower = gamma.lower if has_floor and fit.experiment.has_length else math.nan
    return Interval(math.nan, lower, gamma.upper)


def of_tubulin(fit: JointFit) -> FitClaim:
    """Whether twice the control's tubulin would make its microtubules longer."""
    _, lower, upper = ratio = fit.overall(DOUBLING)
    status, interval = Status.SUPPORTED, ratio
    if upper < _SLIGHT_RISE:
        status, interval = Status.EXCLUDED, _NONE._replace(upper=upper)
    elif lower < _CLEAR_RISE:
        status = Status.WEAK if upper < WEAK_RISE else Status.UNTESTED
        interval = _NONE._replace(upper=upper)
    elif not upper < _VAGUE * lower:
        interval = _NONE._replace(lower=lower)
    elif not fit.experiment.has_length:
        interval = Interval(math.nan, lower, upper)
    return FitClaim("", status, DOUBLING, interval)


def is_identified(parameter: str, interval: Interval) -> bool:
    """Whether a titration limits it on either side."""
    if parameter == POLYMER:
        return interval.lower > 0 or interval.upper < 0.95
    return interval.lower > (1 if parameter == DOUBLING else 0) or not math.isnan(interval.upper)
