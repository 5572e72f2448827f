"""What measured lengths say of the mechanisms, in words."""

import math
from collections.abc import Iterator

from mtlength.text import listed
from mtlength_lab.findings import BIAS, CATASTROPHE, EDGE, SEVERING, TUBULIN_LIMIT, Status
from mtlength_lab.fitting import claims
from mtlength_lab.fitting.claims import FitClaim
from mtlength_lab.fitting.results import ConditionFit
from mtlength_lab.lengths.explanation_fit import LengthFit
from mtlength_lab.lengths.explanations import OwnEdges
from mtlength_lab.lengths.judgement import Judgement
from mtlength_lab.names import MECHANISMS, Remedy, Topic
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.verdict.sentences import GAMMA_UNIT, number, rough_mean, sentence, with_interval

_FAR_CUT = 4  # mean lengths; a cut beyond this leaves the mean within 2 %
_TO_COMPLETE = (
    "The verdict rests on the shape of the lengths, which needs no speeds. Lengths give γ and the "
    "severing rate only over the plus end's growth speed: measure that, and multiply by it. Give "
    "it as `measured.plus.growth_speed` or in `data`. Predictions for your cell also need its "
    "growth duration and shrink speed."
)
_NONE_FITS = "No one explanation fits both the lengths and the direct test; several may act."
_NOT_SCARCE = (
    "The lengths are about exponential. Plain dynamic instability gives such lengths too, so they "
    "do not show that tubulin is scarce."
)
_OTHER_CAUSES = (
    "Two things that were not tried can also exclude tubulin limitation alone, and pass for any of "
    "the other explanations. One is a stable subpopulation whose lengths are alike; a turnover "
    "curve that levels off would show it. The other is detection that fades in gradually, so that "
    "some short microtubules are missed. To check that, raise `detection_limit` to a length at "
    "which you miss none, and fit again."
)
_NOT_THE_PRODUCT = (
    " The values for the paper's cell differ from that product, as they allow for its moving minus "
    "end and its other speeds."
)
_EXCLUDING = {
    Status.EXCLUDED: "The lengths exclude {}.",
    Status.CONTRADICTED: "The direct test excludes {}.",
    Status.WEAKER_THAN_NEEDED: (
        "The direct test excludes {} as strong as these lengths would need."
    ),
}
_PARAMETERS = {
    "gamma": "γ",
    "severing_rate": "the rate of cuts",
    "max_length": "the longest possible length",
    "field": "the field that microtubules had to lie within",
}


def gamma_in_words(judgement: Judgement) -> str:
    """From the lengths alone."""
    gammas = claims.gammas(judgement)
    if gamma := gammas.get("gamma_over_speed"):
        return f"γ over the growth speed is {with_interval(gamma, 'per µm²')}"
    if judgement.has_speed and gammas:
        return f"γ = {with_interval(gammas['gamma'], GAMMA_UNIT)}"
    return "γ is not identified"


def _waiting(fit: LengthFit) -> str:
    share = Interval(*(100 * x for x in fit.waiting_share))
    return (
        f"Lengths pile up at {fit.explanation.longest:.3g} µm, as when ends wait at the cell's "
        f"edge. The share that waits is {with_interval(share, '%')}. Lengths that were cut off by "
        "the image's border would look the same. The mean length includes those that wait, but any "
        "predictions are for the others, since the model's ends do not wait."
    )


def _explanations(judgement: Judgement, names: list[str]) -> list[str]:
    """What the user gave is in every fit, so its own fit is of that and no more."""
    given = [MECHANISMS[name] for name in names if judgement.given(name)]
    others = [MECHANISMS[name] for name in names if not judgement.given(name)]
    return [*others, f"{' with '.join(given)} by itself"] if given else others


def about_mechanisms(fit: ConditionFit, judgement: Judgement) -> Iterator[tuple[str, str]]:
    """What follows from the verdict, if there is one."""
    if judgement.those(Status.UNJUDGED):
        return
    supported = judgement.those(Status.SUPPORTED)
    yield from ((Topic.TO_TELL_APART, text) for text in remedies(fit).values())
    if supported:
        yield Topic.MEAN_LENGTH, _mean_lengths(judgement, supported)
    if fit.mean_at_odds:
        yield Topic.MEAN_AND_GROWTH, sentence(fit.mean_at_odds)
    if supported and judgement.leading.likelihood.waits:
        yield Topic.WAITING, _waiting(judgement.leading)
    for name in supported:
        if math.isnan(judgement.fits[name].mean_length.upper):
            yield (
                Topic.NO_PREDICTIONS,
                f"Under {MECHANISMS[name]}, the mean length has no upper limit.",
            )
    left = judgement.those(Status.SUPPORTED, Status.WEAK)
    sizes = [_size(judgement, claims.from_lengths(judgement, name)) for name in left]
    if any(sizes):
        yield Topic.ESTIMATES, " ".join(filter(None, sizes))
    if not judgement.has_speed and {CATASTROPHE, SEVERING} - {*judgement.those(Status.EXCLUDED)}:
        yield Topic.TO_COMPLETE, _TO_COMPLETE + _NOT_THE_PRODUCT * judgement.gives_rates
    if judgement.statuses[TUBULIN_LIMIT] is Status.EXCLUDED:
        yield Topic.OTHER_CAUSES, _OTHER_CAUSES
    if supported != [TUBULIN_LIMIT]:
        yield Topic.LIMITS, _limits(judgement)


def verdict(judgement: Judgement) -> str:
    if judgement.those(Status.UNJUDGED):
        value = "γ is not identified"
        if judgement.gamma:
            value = f"At face value, {gamma_in_words(judgement)}"
        return f"No verdict, for the reasons in the warnings. {value}."

    def named(names: list[str]) -> str:
        return listed(_explanations(judgement, names))

    supported = judgement.those(Status.SUPPORTED)
    count = len(_explanations(judgement, supported))
    if not supported:
        said = [_NONE_FITS]
    elif count > 1:
        fitting = f"{named(supported)} {'both' if count == 2 else 'all'} fit"
        said = [f"The data do not single out one explanation: {fitting}."]
    elif supported == [TUBULIN_LIMIT]:
        said = [f"Tubulin limitation alone accounts for these lengths. {_NOT_SCARCE}"]
    else:
        said = [f"Of the explanations tried, the data support only {named(supported)}."]

    found = [claims.from_lengths(judgement, name) for name in MECHANISMS]
    for status, text in _EXCLUDING.items():
        if names := [claim.mechanism for claim in found if claim.status is status]:
            said.append(text.format(named(names)))
    if weak := _explanations(judgement, judgement.those(Status.WEAK)):
        either = " or ".join(filter(None, (", ".join(weak[:-1]), weak[-1])))
        said.append(f"There is no need for {either}, though a weak effect cannot be ruled out.")
    if EDGE not in supported and {CATASTROPHE, SEVERING} & {*supported}:
        said.append(
            "Only a sharp edge was tried, and a blurred one can pass for either "
            "catastrophe or severing."
        )
    said += _about_given(judgement)
    if judgement.those(Status.KNOWN):
        said.append("Each fit allows for how you say the microtubules were picked.")
    return " ".join(said)


def _about_given(judgement: Judgement) -> Iterator[str]:
    if given := [MECHANISMS[name] for name in (SEVERING, EDGE) if judgement.given(name)]:
        yield f"All but tubulin limitation alone include {listed(given)}, as you gave it."


def cautions(judgement: Judgement) -> str:
    """What a reader of the bare marks must also be told."""
    supported, said = judgement.those(Status.SUPPORTED), []
    if not supported:
        said = [_NONE_FITS]
    elif len(_explanations(judgement, supported)) > 1:
        said = ["More than one explanation fits, so do not quote any one as the cause."]
    elif supported == [TUBULIN_LIMIT]:
        said = [_NOT_SCARCE]
    return " ".join([*said, *_about_given(judgement)])


def remedies(fit: ConditionFit) -> dict[Remedy, str]:
    """One for each explanation in a tie."""
    judgement = fit.judgement
    supported = judgement.those(Status.SUPPORTED) if judgement else []
    if not judgement or len(_explanations(judgement, supported)) < 2:
        return {}
    return dict(_remedy(fit, judgement, name) for name in supported)


def _remedy(condition: ConditionFit, judgement: Judgement, name: str) -> tuple[Remedy, str]:
    fit = judgement.fits[name]
    if name == CATASTROPHE:
        action = "Record each microtubule's length as its growth starts (`start_length`)"
        if condition.direct:
            action = "Follow more growth events with their lengths"
        elif condition.why_no_direct:
            action = "Put right what stops the direct test"
        return Remedy.START_LENGTHS, (
            f"{action}: length-dependent catastrophe makes the catastrophe rate rise with "
            "length, which severing and biased sampling cannot."
        )
    if name == SEVERING:
        rate = (fit.explanation.targets.severing_rate or fit.parameter.estimate) * fit.profile.mean
        rate /= condition.cell.slowing
        if not (rate > 0 and judgement.has_speed) or condition.cell.are_pauses_lost:
            return Remedy.CUTS, "Film whole microtubules and count cuts."
        return Remedy.CUTS, (
            "Film whole microtubules and count cuts: with severing, one of the mean length is cut "
            f"about every {number(float(f'{1 / rate:.2g}'))} min."
        )
    if name == EDGE:
        if judgement.given(EDGE) or isinstance(fit.explanation, OwnEdges):
            sizes = "Compare cells of other sizes: an edge makes lengths follow the cell's size."
            return Remedy.OTHER_CELLS, sizes
        room = "Measure how long a microtubule the cell has room for, and give `cell.max_length`."
        return Remedy.ROOM, room
    if name == BIAS:
        return (
            Remedy.SAMPLING,
            "Say how the microtubules were picked, with `sampling` in data.lengths.",
        )
    more = "Measure more lengths: any mechanism beyond tubulin narrows their distribution."
    return Remedy.MORE_LENGTHS, more


def _distinct_means(judgement: Judgement) -> list[tuple[str, str]]:
    """The leading explanation's, and any other's that differs from it by over 5 %."""
    leading, parts, supported = judgement.leading, [], judgement.those(Status.SUPPORTED)
    for fit in sorted((judgement.fits[name] for name in supported), key=lambda x: x is not leading):
        mean = fit.mean_length
        if fit is leading or abs(mean.estimate / leading.mean_length.estimate - 1) > 0.05:
            shown = rough_mean(mean) if math.isnan(mean.upper) else with_interval(mean, "µm")
            parts.append((shown, f" under {MECHANISMS[fit.explanation.mechanism]}"))
    return parts


def other_mean_lengths(judgement: Judgement) -> str:
    """Beside the leading explanation's; empty if they are all alike."""
    (_, leading), *others = _distinct_means(judgement)
    if not others:
        return ""
    return f"The mean length given is that{leading}; it is {', or '.join(map(''.join, others))}."


def _mean_lengths(judgement: Judgement, supported: list[str]) -> str:
    leading, parts = judgement.leading, _distinct_means(judgement)
    text = ", or ".join(shown + under if len(parts) > 1 else shown for shown, under in parts)
    sampling, limit = leading.explanation.sampling, leading.lengths.detection_limit
    longest = min(sampling.field, leading.lengths.upper_limit)
    misses = limit or sampling.crossing or longest < math.inf or BIAS in supported
    text += ". That allows for the microtubules that were missed." if misses else "."
    if leading.lengths.upper_limit < _FAR_CUT * leading.mean_length.estimate:
        text += (
            " Those that `where` cut off are inferred from the model, so a wrong "
            "`cell.microtubules` can move it by 5 % or more."
        )
    return text


def _size(judgement: Judgement, claim: FitClaim) -> str:
    name, parameter, value = claim.mechanism, claim.parameter, claim.interval
    explanation, lead = judgement.fits[name].explanation, f"With {MECHANISMS[name]},"
    if not explanation.parameter:
        picked = "microtubules were picked in proportion to length, as by crossing a section"
        return f"{lead} {picked}." if name == BIAS else ""
    subject = _PARAMETERS[explanation.parameter]
    if isinstance(explanation, OwnEdges):
        subject = "each cell has its own longest possible length, and the mean of those"

    def size(interval: Interval, unit: str) -> str:
        if claim.status is Status.WEAK:
            return f"at most {number(interval.upper)} {unit}"
        return with_interval(interval, unit)

    if explanation.parameter not in claims.RATES:
        if math.isnan(value.upper):
            return f"{lead} {subject} is at least {number(value.lower)} µm."
        return f"{lead} {subject} is {with_interval(value, 'µm')}."
    if parameter in claims.RATES:
        return f"{lead} {subject} is {size(value, GAMMA_UNIT)}."
    text = f"{lead} {subject} over the growth speed is {size(value, 'per µm²')}."
    if rate := claims.sizes(judgement, name).get(explanation.parameter):
        papers = size(rate, GAMMA_UNIT)
        text += f" In a cell that grows like the paper's, {subject} would be {papers}."
    return text


def _limits(judgement: Judgement) -> str:
    fit = judgement.fits[EDGE]
    blur = (
        "Cells of varying size blur an edge, and so does room that varies within a cell. That "
        "narrows lengths and raises the catastrophe rate of long microtubules, just as γ does."
    )
    if judgement.given(EDGE):
        blur += " Every cell was taken to have the edge that you gave."
    elif fit.lengths.cells_differ:
        blur += " Each cell was tried with an edge of its own, but a sharp one."
    else:
        blur += " The edge that was tried is sharp, and the same in every cell."
    return f"The explanations were tried one at a time, each on top of limited tubulin. {blur}"
