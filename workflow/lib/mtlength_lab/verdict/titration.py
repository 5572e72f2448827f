"""The fit across tubulin levels, in words."""

import math
from collections.abc import Iterator

from mtlength.text import listed
from mtlength_lab.fitting.results import ConditionFit
from mtlength_lab.lengths.judgement import Status
from mtlength_lab.names import CATASTROPHE, HELD, MECHANISMS, TUBULIN_LIMIT
from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.titration.experiment import Experiment
from mtlength_lab.titration.held_fit import DOUBLING, GAMMA, POLYMER
from mtlength_lab.titration.joint_fit import JointFit
from mtlength_lab.titration.measurements import DURATION, RESPONDING, TURNOVER
from mtlength_lab.titration.shared_model import LONGEST_RECYCLING
from mtlength_lab.verdict.disagreement import amount, quantity_in_words
from mtlength_lab.verdict.quantities import GAMMA_UNIT, number, with_interval
from mtlength_lab.verdict.sentences import sentence

TITRATION, WHAT_IS_HELD, TITRATION_LIMITS = "Titration", "What is held", "Limits of the titration"
# Of the length with twice the tubulin: a rise that counts, one that hardly does, and a weak one.
_CLEAR_RISE, _SLIGHT_RISE, _WEAK_RISE = 1.05, 1.1, 1.3
_VAGUE = 3  # the upper limit over the lower, past which the estimate is not worth quoting
_VAGUE_GAMMA = 20


def _about_tubulin(fit: JointFit) -> str:
    doubling, control = fit.overall(DOUBLING), fit.experiment.control
    _, lower, upper = doubling
    change = with_interval(doubling, "times as long")
    if not upper < _VAGUE * lower:
        change = f"at least {number(lower)} times as long, and perhaps far longer"
    elif not fit.experiment.has_length:
        change = f"{number(lower)} to {number(upper)} times as long (95 % interval)"
    change = f"twice as much would make microtubules {change}"
    if upper < _SLIGHT_RISE:
        return f"Tubulin hardly limits length in {control}: {change}."
    if lower < _CLEAR_RISE:
        most = f"up to {number(upper)} times as long" if upper < math.inf else "far longer"
        return (
            f"These data do not show whether tubulin is limiting in {control}: twice as much might "
            f"hardly change microtubules, or might make them {most}."
        )
    weakly = ", but only weakly" if upper < _WEAK_RISE else ""
    return f"Tubulin is limiting in {control}{weakly}: {change}."


def _about_gamma(fit: JointFit) -> str:
    gamma = fit.overall(GAMMA)
    needing = [held for held in fit.supported if fit.fits[held].needs_gamma]
    most = f"{number(gamma.upper)} {GAMMA_UNIT}"
    if needing == fit.supported:
        size = f"γ = {with_interval(gamma, GAMMA_UNIT)}"
        if not (fit.experiment.has_length and gamma.upper < _VAGUE_GAMMA * gamma.lower):
            size = "γ is above 0, but these data do not give its size"
            size += f" (at most {most})" if gamma.upper > 0 else ""
        edge = "" if fit.experiment.reference.max_length else ", unless the cell's edge mimics it"
        return f"Length-dependent catastrophe is needed{edge}: {size}."
    if needing:
        (other,) = {*fit.supported} - {*needing}
        return (
            f"Length-dependent catastrophe is needed with {HELD[needing[0]]}, but not with "
            f"{HELD[other]}, and the data allow both."
        )
    allowed = f", and allow γ up to {most}" if gamma.upper > 0 else ""
    # γ shows in durations, and only if the lengths change.
    if fit.experiment.spans_levels(DURATION) and fit.overall(DOUBLING).lower >= _CLEAR_RISE:
        allowed = allowed.replace("and", "but", 1)
        return f"The data do not need length-dependent catastrophe{allowed}."
    return f"The data cannot tell whether length-dependent catastrophe is needed{allowed}."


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
            " An edge also ends growth sooner when there is more tubulin, and would be taken for γ;"
            " if you know of one, give `cell.max_length`."
        )
    if not reference.severing_rate:
        text += " Severing is not tested for; if you know its rate, give `cell.severing_rate`."
    minus = "minus ends are fixed"
    if reference.minus:
        minus = f"minus ends grow at {reference.minus.growth_speed:.3g} µm/min in the control"
    return (
        f"{text} It takes it that plus ends shrink at {reference.plus.shrink_speed:.3g} µm/min, "
        f"that {minus}, and that the catastrophe rate is never under "
        f"{reference.min_catastrophe_rate:.2g} /min; type your own values if these are wrong. A "
        "treatment that also changed the catastrophe rate could pass for γ unnoticed."
    )


def _limits(fit: JointFit) -> Iterator[str]:
    experiment = fit.experiment
    for each in experiment.measurements:
        if each.is_typed:
            yield (
                f"The {quantity_in_words(each.quantity, True)} of {each.condition} is held at "
                f"{amount(each.quantity, each.interval.estimate)}, so the intervals leave out any "
                "error in that. If it is only a guess, take it out of `measured`."
            )
    if not any(map(experiment.spans_levels, (LENGTHS, TURNOVER))):
        yield "Lengths were not measured at two levels, so their response follows from the model."
    if not experiment.has_length:
        yield (
            "Comets can show that γ is above 0, but its size and the response of lengths depend on "
            "how long the microtubules are. Lengths or a turnover curve of one condition would "
            "narrow both, and so would the control's `measured.mean_length`, if you know it."
        )
    if max(map(experiment.factor, experiment.levels)) < 1.9:
        yield "No condition has twice the control's tubulin, so that prediction extrapolates."


def _against_the_shapes(fit: JointFit, conditions: list[ConditionFit]) -> Iterator[str]:
    """The titration uses only the mean of lengths, so their shape is a second opinion."""
    is_needed = all(fit.fits[held].needs_gamma for held in fit.supported)
    expected = CATASTROPHE if is_needed else TUBULIN_LIMIT
    for each in conditions:
        name, judgement = each.observations.condition, each.judgement
        if name in fit.experiment.levels and judgement:
            supported = judgement.those(Status.SUPPORTED)
            if supported and expected not in judgement.those(Status.SUPPORTED, Status.WEAK):
                yield (
                    f"The shape of the lengths in {name} excludes {MECHANISMS[expected]}, and "
                    f"supports {listed([MECHANISMS[x] for x in supported])}. The titration uses "
                    "only their mean, so read the two verdicts together."
                )


def _uncounted(experiment: Experiment) -> list[str]:
    """The conditions whose errors leave out how cells differ."""
    means = (x for x in experiment.measurements if x.quantity in RESPONDING and not x.is_typed)
    return list(dict.fromkeys(each.condition for each in means if (each.cells or 0) < 2))


def about_titration(
    fit: JointFit, conditions: list[ConditionFit], names: list[str]
) -> Iterator[tuple[str, str]]:
    """`names` are those of all conditions."""
    experiment = fit.experiment
    answer = " ".join(["No verdict.", *map(sentence, fit.doubts)])
    if fit.supported:
        answer = f"{_about_tubulin(fit)} {_about_gamma(fit)}"
    if uncounted := _uncounted(experiment):
        danger = "so it may be far too sure" if fit.supported else "which can look like a misfit"
        answer += (
            f" This leaves out how the cells of {listed(uncounted)} differ, {danger}. Give `cell` "
            "in each table, with several cells of each condition."
        )
    yield TITRATION, answer
    if fit.supported:
        yield WHAT_IS_HELD, _about_what_is_held(fit)
    used = _used(experiment, [name for name in names if name not in experiment.levels])
    limits = [f"{used} {_assumed(experiment)}"]
    if fit.unused_curves:
        limits.append(f"The curves of {listed(fit.unused_curves)} give it no sound length to use.")
    if fit.supported:
        limits += [*_limits(fit), *_against_the_shapes(fit, conditions)]
    yield from ((TITRATION_LIMITS, text) for text in limits)


def is_identified(parameter: str, interval: Interval) -> bool:
    """Whether the data limit it on either side."""
    if parameter == POLYMER:
        return interval.lower > 0 or interval.upper < 0.95
    return interval.lower > (1 if parameter == DOUBLING else 0) or not math.isnan(interval.upper)


def not_identified(fit: JointFit) -> str:
    polymer = fit.overall(POLYMER)
    share = f"The polymer share of tubulin is from {polymer.lower:.0%} to {polymer.upper:.0%}"
    share = f"{share.replace('%', ' %')}, with 95 % confidence."
    if not is_identified(POLYMER, polymer):
        share = "The share of tubulin that is polymer is not identified either."
    recycling = f", and the recycle time over 0 to {LONGEST_RECYCLING:g} growth phases"
    return (
        "The titration does not identify F½, the maximum growth speed, the amount of tubulin or "
        "the number of microtubules. Its intervals are profiled over all values of those"
        f"{'' if fit.experiment.knows_recycling else recycling}. {share} Each condition's own "
        "predictions still assume the values in `cell`."
    )
