"""The fit across tubulin levels, in words."""

import math
from collections.abc import Iterator

from mtlength.text import listed
from mtlength_lab.findings import CATASTROPHE, TUBULIN_LIMIT, Status
from mtlength_lab.fitting import claims
from mtlength_lab.fitting.claims import FitClaim
from mtlength_lab.fitting.results import ConditionFit
from mtlength_lab.names import HELD, MECHANISMS, Topic
from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.titration.experiment import Experiment
from mtlength_lab.titration.held_fit import GAMMA, POLYMER
from mtlength_lab.titration.joint_fit import JointFit
from mtlength_lab.titration.measurements import DURATION, RESPONDING, TURNOVER
from mtlength_lab.titration.shared_model import LONGEST_RECYCLING
from mtlength_lab.verdict.leaving import leaving_could_explain
from mtlength_lab.verdict.sentences import (
    GAMMA_UNIT,
    amount,
    number,
    quantity_in_words,
    sentence,
    with_interval,
)


def about_tubulin(claim: FitClaim, control: str) -> str:
    estimate, lower, upper = claim.interval
    if claim.status is Status.UNTESTED:
        most = f"up to {upper:.2f} times as long" if upper < 100 else "far longer"
        return (
            f"The data do not show whether tubulin is limiting in {control}: twice as much might "
            f"hardly change microtubules, or might make them {most}."
        )
    limits, change = f"is limiting in {control}", f"at most {upper:.2f} times as long"
    if claim.status is Status.EXCLUDED:
        limits = f"hardly limits length in {control}"
    elif claim.status is Status.WEAK:
        limits = f"is at most weakly limiting in {control}"
    elif math.isnan(upper):
        change = f"at least {lower:.2f} times as long, and perhaps far longer"
    elif math.isnan(estimate):
        change = f"{lower:.2f} to {upper:.2f} times as long (95 % interval)"
    else:
        change = f"{estimate:.2f} times as long (95 % interval {lower:.2f} to {upper:.2f})"
    if claim.status is Status.SUPPORTED and upper < claims.WEAK_RISE:
        limits += ", but only weakly"
    return f"Tubulin {limits}: twice as much would make microtubules {change}."


def _size_of_gamma(gamma: Interval) -> str:
    if not math.isnan(gamma.estimate):
        return f"γ = {with_interval(gamma, GAMMA_UNIT)}"
    limits = [] if math.isnan(gamma.lower) else [f"at least {number(gamma.lower)}"]
    limits += [f"at most {number(gamma.upper)}"] if gamma.upper > 0 else []
    known = f" ({listed(limits)} {GAMMA_UNIT})" if limits else ""
    return f"γ is above 0, but the titration does not give its size{known}"


def about_gamma(claim: FitClaim, fit: JointFit) -> str:
    if claim.status is Status.SUPPORTED and claim.parameter:
        edge = "" if fit.experiment.reference.max_length else ", unless the cell's edge mimics it"
        return f"Length-dependent catastrophe is needed{edge}: {_size_of_gamma(claim.interval)}."
    if claim.status is Status.SUPPORTED:
        (needing,) = claims.needing_gamma(fit)
        (other,) = {*fit.supported} - {needing}
        return (
            f"Length-dependent catastrophe is needed with {HELD[needing]}, but not with "
            f"{HELD[other]}, and the data allow both."
        )
    most = fit.overall(GAMMA).upper
    allowed = f"allow γ up to {number(most)} {GAMMA_UNIT}" if most > 0 else "set no limit to γ"
    if claim.status is not Status.UNTESTED:
        return f"The data do not need length-dependent catastrophe, but {allowed}."
    return f"The data cannot tell whether length-dependent catastrophe is needed, and {allowed}."


def _about_what_is_held(fit: JointFit) -> str:
    best, *others = fit.supported
    if others:
        return (
            f"The data fit with {HELD[best]} and with {HELD[others[0]]}, so the verdict covers "
            "both. Counting microtubules at each level would tell them apart."
        )
    (other,) = HELD.keys() - {best}
    if other not in fit.fits:
        return f"Cuts make new microtubules, so the model is fitted only with {HELD[best]}."
    return f"The data support the model with {HELD[best]}, and not with {HELD[other]}."


def _used(experiment: Experiment, left_out: list[str]) -> str:
    levels = [f"{name} ({level.value:g})" for name, level in experiment.levels.items()]
    measured = (each.quantity for each in experiment.measurements if not each.is_typed)
    text = (
        f"One model is fitted to {listed(levels)}, which share every rate and differ only in total "
        f"tubulin. It uses their {listed(list(map(quantity_in_words, dict.fromkeys(measured))))}."
    )
    if left_out:
        text += f" It leaves out {listed(left_out)}, for which fit.tubulin has no level."
    return text


def _assumed(experiment: Experiment) -> str:
    reference = experiment.reference
    severing, edge = "nothing is severed", "no edge stops growth"
    if reference.severing_rate:
        severing = f"the severing rate is {reference.severing_rate:g} {GAMMA_UNIT} at every level"
    if reference.max_length:
        edge = f"the cell's edge is at {reference.max_length:g} µm"
    text = f"It assumes that {severing}, and that {edge}."
    if not reference.max_length:
        text += (
            " An edge also ends growth sooner when there is more tubulin. It would be taken for γ, "
            "and would make the predicted rise in length with twice the tubulin too large. If you "
            "know of one, give `cell.max_length`."
        )
    if not reference.severing_rate:
        text += " Severing is not tested for; if you know its rate, give `cell.severing_rate`."
    return f"{text} A treatment that also changed the catastrophe rate could pass for γ unnoticed."


def _taken(experiment: Experiment) -> str:
    reference = experiment.reference
    minus = "a fixed minus end"
    if reference.minus:
        ratio = reference.minus.growth_speed / reference.plus.growth_speed
        minus = f"a minus end that grows {ratio:.2g} times as fast as the plus end"
    shrinkage = reference.plus.shrink_speed / reference.plus.growth_speed
    return (
        f"The control is taken to have {minus} (`measured.minus`), shrinkage {shrinkage:.2g} times "
        "as fast as growth (`measured.plus.shrink_speed`), and a catastrophe rate of at least "
        f"{reference.min_catastrophe_rate:.2g} /min (`cell.min_catastrophe_rate`). Any of these "
        "that you did not give is assumed."
    )


def _limits(fit: JointFit) -> Iterator[str]:
    experiment = fit.experiment
    yield _taken(experiment)
    for each in experiment.measurements:
        if each.is_typed:
            yield (
                f"The {quantity_in_words(each.quantity, True)} of {each.condition} is held at "
                f"{amount(each.quantity, each.interval.estimate)}, so the intervals leave out any "
                "error in that. If it is only a guess, take it out of `measured`."
            )
    yield from reach(experiment)


def reach(experiment: Experiment) -> Iterator[str]:
    """Where the predicted rise in length goes beyond the data."""
    if not any(map(experiment.spans_levels, (LENGTHS, TURNOVER))):
        yield "The response of lengths to tubulin was not measured. It follows from the model."
    if max(map(experiment.factor, experiment.levels)) < 1.9:
        yield "No condition has twice the control's tubulin, so that prediction extrapolates."


def to_narrow(experiment: Experiment) -> Iterator[str]:
    if not experiment.has_length:
        yield (
            "The size of γ and the response of lengths depend on how long the microtubules are, "
            "which is not known. Lengths or a turnover curve of one condition would narrow both, "
            "and so would the control's `measured.mean_length`, if you know it."
        )
    elif not any(map(experiment.spans_levels, (LENGTHS, TURNOVER))):
        yield "Lengths or turnover curves at every level would narrow the intervals."
    if not experiment.spans_levels(DURATION):
        yield "Measure growth durations at every level, since γ shows most clearly in those."


def second_opinions(fit: JointFit, conditions: list[ConditionFit]) -> Iterator[tuple[str, str]]:
    """Each condition whose shape of lengths or direct test disagrees, and how."""
    joint = fit.overall(GAMMA)
    expected = CATASTROPHE if joint.lower > 0 else TUBULIN_LIMIT
    for each in conditions:
        name, judgement, gammas = each.observations.condition, each.judgement, {}
        if name not in fit.experiment.levels:
            continue
        if judgement and (supported := judgement.those(Status.SUPPORTED)):
            shape = f"the shape of the lengths in {name}"
            if expected not in judgement.those(Status.SUPPORTED, Status.WEAK):
                others = listed([MECHANISMS[x] for x in supported])
                yield name, f"{shape} excludes {MECHANISMS[expected]}, and supports {others}"
            elif CATASTROPHE in supported and judgement.gamma and judgement.has_speed:
                gammas[shape] = judgement.gamma.interval
        if each.direct and not each.doubt:
            gammas[f"the direct test in {name}"] = each.direct.gamma
        for source, gamma in gammas.items():
            is_apart = gamma.lower > joint.upper or gamma.upper < joint.lower
            if is_apart or (gamma.lower > 0 and not joint.lower):
                yield name, f"{source} gives γ = {with_interval(gamma, GAMMA_UNIT)}"


def _second_opinions(fit: JointFit, conditions: list[ConditionFit]) -> Iterator[str]:
    if disagreeing := [text for _, text in second_opinions(fit, conditions)]:
        yield (
            "The titration does not use these findings, which differ from its own: "
            f"{'; '.join(disagreeing)}. Weigh them before you quote the verdict on γ."
        )


def lacks_cells(fit: JointFit) -> list[str]:
    """The conditions whose errors leave out how cells differ, unless no count would help."""
    if any(doubt.facts.get("durations_rise") for doubt in fit.doubts):
        return []
    means = (x for x in fit.experiment.measurements if x.quantity in RESPONDING and not x.is_typed)
    return list(dict.fromkeys(each.condition for each in means if (each.cells or 0) < 2))


def _about_cells(fit: JointFit) -> str:
    if not (uncounted := lacks_cells(fit)):
        return ""
    danger = "so it may be far too sure" if fit.supported else "which can look like a misfit"
    return (
        f"The fit leaves out how the cells of {listed(uncounted)} differ, {danger}. Give `cell` in "
        "each table, with several cells of each condition."
    )


def blamed_on_leaving(fit: JointFit) -> str:
    """More tubulin makes comets faster, so leaving shortens their durations just as γ does."""
    experiment = fit.experiment
    may_have_left = any(each.may_have_left for each in experiment.measurements)
    if not (may_have_left and experiment.spans_levels(DURATION)):
        return ""
    if fit.supported:
        return "the need for γ" if claims.needing_gamma(fit) else ""
    facts = fit.doubts[0].facts
    is_blamed = DURATION in facts.get("quantities", ()) and not facts["durations_rise"]
    return "the misfit of the durations" if is_blamed else ""


def cautions(fit: JointFit) -> str:
    blamed = blamed_on_leaving(fit)
    return f"{blamed and leaving_could_explain(blamed)} {_about_cells(fit)}".strip()


def conclusions(fit: JointFit) -> list[str]:
    if not fit.supported:
        return ["No verdict.", *map(sentence, fit.doubts)]
    tubulin = about_tubulin(claims.of_tubulin(fit), fit.experiment.control)
    return [tubulin, about_gamma(claims.across_levels(fit)[CATASTROPHE], fit)]


def answer(fit: JointFit) -> str:
    return " ".join(filter(None, [*conclusions(fit), cautions(fit)]))


def about_titration(
    fit: JointFit, conditions: list[ConditionFit], names: list[str]
) -> Iterator[tuple[str, str]]:
    """`names` are those of all conditions."""
    experiment = fit.experiment
    yield Topic.TITRATION, answer(fit)
    used = _used(experiment, [name for name in names if name not in experiment.levels])
    limits = [f"{used} {_assumed(experiment)}"]
    if fit.unused_curves:
        limits.append(f"The curves of {listed(fit.unused_curves)} give it no sound length to use.")
    if fit.supported:
        yield from ((Topic.SECOND_OPINION, text) for text in _second_opinions(fit, conditions))
        yield Topic.WHAT_IS_HELD, _about_what_is_held(fit)
        yield from ((Topic.TO_NARROW, text) for text in to_narrow(experiment))
        limits += _limits(fit)
    yield from ((Topic.TITRATION_LIMITS, text) for text in limits)


def not_identified(fit: JointFit) -> str:
    polymer = fit.overall(POLYMER)
    share = f"The polymer share of tubulin is from {polymer.lower:.0%} to {polymer.upper:.0%}"
    share = f"{share.replace('%', ' %')}, with 95 % confidence."
    if not claims.is_identified(POLYMER, polymer):
        share = "The share of tubulin that is polymer is not identified either."
    recycling = f", and the recycle time over 0 to {LONGEST_RECYCLING:g} growth phases"
    return (
        "The titration does not identify F½, the maximum growth speed, the amount of tubulin or "
        "the number of microtubules. Its intervals are profiled over all values of those"
        f"{'' if fit.experiment.knows_recycling else recycling}. {share} Each condition's own "
        "predictions still assume the values in `cell`."
    )
