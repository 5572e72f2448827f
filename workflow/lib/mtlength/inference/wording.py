"""What measured lengths say of the mechanisms, in words."""

import math
from collections.abc import Iterator

from mtlength.inference.diagnostics import FEWEST_LENGTHS, out_of_scale, strays
from mtlength.inference.mechanisms import Judgement, Status
from mtlength.inference.names import BIAS, CATASTROPHE, EDGE, MECHANISMS, SEVERING, TUBULIN_LIMIT
from mtlength.inference.profile import Interval
from mtlength.measurements.samples import LENGTHS, Observations, Sample
from mtlength.measurements.units import LENGTH_UNITS
from mtlength.model.targets import Targets
from mtlength.text import listed

GAMMA_UNIT = "per µm per min"
_REAL_LENGTHS = (0.3, 200)  # µm: the medians for which another unit is suggested


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "no limit"
    return f"{value:,.0f}" if 999.5 <= value < 1e9 else f"{value:.3g}"


def with_interval(interval: Interval, unit: str) -> str:
    estimate, lower, upper = map(_number, interval)
    return f"{estimate} {unit} (95 % interval {lower} to {upper})"


def p_value(value: float) -> str:
    return f"p = {value:.2g}" if value > 1e-300 else "p < 1e-300"


def _named(judgement: Judgement, names: list[str]) -> str:
    return listed([MECHANISMS[name] + " alone" * bool(judgement.given(name)) for name in names])


def why_no_gamma(observations: Observations, targets: Targets) -> str:
    if LENGTHS not in observations.samples:
        return (
            "γ is not identified, and no mechanism can be judged, since no lengths were given. "
            "Speeds, durations and turnover barely tell mechanisms apart. That needs a sample of "
            "lengths, or each microtubule's length as its growth starts."
        )
    sample = observations.samples[LENGTHS]
    lengths = sample.rows["value"].to_numpy()
    if problem := out_of_scale(targets, lengths):
        return f"γ is not identified: {_unit_looks_wrong(sample, problem)}"
    if len(lengths) < FEWEST_LENGTHS:
        return (
            f"γ is not identified: {len(lengths)} lengths are too few, and the fit needs "
            f"{FEWEST_LENGTHS}."
        )
    if doubt := strays(lengths):
        return f"No verdict, and γ is not identified: {doubt}"
    return (
        "γ is not identified: the model cannot produce lengths this short, this alike or this "
        f"scattered (mean {lengths.mean():.3g} µm, SD {lengths.std():.3g} µm) with these speeds "
        f"and durations. Check the unit, given as {sample.unit}, and that `measured` describes "
        "this cell."
    )


def _unit_looks_wrong(sample: Sample, problem: str) -> str:
    median = sample.rows["value"].median()
    medians = {unit: median / sample.scale * size for unit, size in LENGTH_UNITS.items()}
    others = [
        f"in {unit} it would be {value:.3g} µm"
        for unit, value in medians.items()
        if unit != sample.unit and _REAL_LENGTHS[0] < value < _REAL_LENGTHS[1]
    ]
    return (
        f"the unit looks wrong. With {sample.source}.unit {sample.unit}, the median length is "
        f"{_number(median)} µm, {problem}{'; ' * bool(others)}{listed(others)}. If the unit is "
        "right, correct `measured` or `cell`."
    )


def about_mechanisms(judgement: Judgement, has_direct_test: bool) -> Iterator[tuple[str, str]]:
    if judgement.those(Status.UNJUDGED):
        value = "γ is not identified"
        if judgement.gamma:
            value = f"At face value, γ = {with_interval(judgement.gamma.interval, GAMMA_UNIT)}"
        yield "Mechanism", f"No verdict, for the reasons in the warnings. {value}."
        return
    supported = judgement.those(Status.SUPPORTED)
    yield "Mechanism", _verdict(judgement)
    if len(supported) > 1:
        remedies = (_remedy(judgement, name, has_direct_test) for name in supported)
        yield "To tell them apart", " ".join(remedies)
    if supported:
        yield "Mean length", _mean_lengths(judgement, supported)
    sizes = [_size(judgement, name) for name in judgement.those(Status.SUPPORTED, Status.WEAK)]
    if any(sizes):
        yield "Estimates", " ".join(filter(None, sizes))
    if supported != [TUBULIN_LIMIT]:
        yield "Limits", _limits(judgement)


def _verdict(judgement: Judgement) -> str:
    supported = judgement.those(Status.SUPPORTED)
    if not supported:
        lead = "No one explanation fits both the lengths and the direct test; several may act."
    elif len(supported) > 1:
        fitting = f"{_named(judgement, supported)} {'both' if len(supported) == 2 else 'all'} fit"
        lead = f"The data do not single out one explanation: {fitting}."
    elif supported == [TUBULIN_LIMIT]:
        lead = "Tubulin limitation alone accounts for these lengths."
    else:
        lead = f"Of the explanations tried, the data support only {_named(judgement, supported)}."
    others = {
        Status.EXCLUDED: "The lengths exclude {}.",
        Status.CONTRADICTED: "The direct test excludes {}.",
        Status.WEAK: "There is no need for {}, though a weak effect cannot be ruled out.",
    }
    said = [
        text.format(_named(judgement, names))
        for status, text in others.items()
        if (names := judgement.those(status))
    ]
    for name in filter(judgement.given, (SEVERING, EDGE)):
        said.append(f"All but tubulin limitation alone include {MECHANISMS[name]}, as you gave it.")
    if judgement.those(Status.KNOWN):
        said.append("All allow for the way that you say the microtubules were picked.")
    return " ".join((lead, *said))


def _remedy(judgement: Judgement, name: str, has_direct_test: bool) -> str:
    fit = judgement.fits[name]
    if name == CATASTROPHE:
        action = "Follow more growth events with their lengths" if has_direct_test else (
            "Record each microtubule's length as its growth starts (`start_length`)"
        )  # fmt: skip
        return (
            f"{action}: only with length-dependent catastrophe does the catastrophe rate rise "
            "steadily with length."
        )
    if name == SEVERING:
        rate = (fit.rival.targets.severing_rate or fit.parameter.estimate) * fit.profile.mean
        if not rate > 0:
            return "Film whole microtubules, and count how often they are cut."
        return (
            "Film whole microtubules and count cuts: with severing, one of the mean length is cut "
            f"about every {_number(float(f'{1 / rate:.2g}'))} min."
        )
    if name == EDGE:
        if fit.rival.targets.max_length:
            return "Compare cells of other sizes: an edge makes lengths follow the cell's size."
        return "Measure how long a microtubule the cell has room for, and give `cell.max_length`."
    if name == BIAS:
        return "Say how the microtubules were picked, with `sampling` in data.lengths."
    return "Measure more lengths: each of the others narrows their distribution."


def _mean_lengths(judgement: Judgement, supported: list[str]) -> str:
    """Only biased sampling makes the mean of all differ much from what the others find."""
    unbiased = [judgement.fits[name] for name in supported if name != BIAS]
    parts = []
    if unbiased:
        best = max(unbiased, key=lambda fit: fit.score)
        under = f" under {MECHANISMS[best.rival.mechanism]}" * (len(supported) > 1)
        parts.append(with_interval(best.mean_length, "µm") + under)
    if BIAS in supported:
        mean = judgement.fits[BIAS].mean_length
        shown = with_interval(mean, "µm")
        if not math.isfinite(mean.upper):
            shown = f"{_number(mean.lower)} µm or more"
        parts.append(f"{shown} if sampling was biased")
    return f"{', or '.join(parts)}. That includes any microtubules that the measurement misses."


def _size(judgement: Judgement, name: str) -> str:
    fit, is_weak = judgement.fits[name], judgement.statuses[name] == Status.WEAK
    value, lead = judgement.parameter(name), f"With {MECHANISMS[name]},"
    if not fit.rival.parameter:
        picked = "microtubules were picked in proportion to length, as by crossing a section"
        return f"{lead} {picked}." if name == BIAS else ""
    subject, unit = {
        "gamma": ("γ", GAMMA_UNIT),
        "severing_rate": ("the rate of cuts", GAMMA_UNIT),
        "max_length": ("the longest possible length", "µm"),
        "field": ("the field that microtubules had to lie within", "µm"),
    }[fit.rival.parameter]
    if unit == "µm" and (is_weak or not math.isfinite(value.upper)):
        return f"{lead} {subject} is at least {_number(value.lower)} µm."
    if is_weak:
        return f"{lead} {subject} is at most {_number(value.upper)} {unit}."
    return f"{lead} {subject} is {with_interval(value, unit)}."


def _limits(judgement: Judgement) -> str:
    fit = judgement.fits[EDGE]
    blur = (
        "Cells of varying size blur an edge, which can then pass for length-dependent catastrophe "
        "or severing."
    )
    if fit.rival.targets.max_length:
        blur += " Every cell was taken to have the edge that you gave."
    elif fit.lengths.cells_differ:
        blur += " So each cell was also tried with an edge of its own."
    else:
        blur += " The edge that was tried is sharp, and the same in all."
    return f"The explanations were tried one at a time, each on top of limited tubulin. {blur}"
